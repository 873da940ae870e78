"""The search for a rule that reproduces the examples. The package describes its stages."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

from ..base.errors import SpoliaError
from ..gmap.orbits import COMPONENT, Orbit
from ..model import Model
from ..rules.board import format_orbit
from ..rules.files.reader import read_rules
from .example import Example
from .fit.fitter import fit
from .interpretation import Candidate
from .proof import prove
from .rule_text import format_pattern, format_rule

_LARGEST_FIRST = [orbit for size in (4, 3, 2, 1) for orbit in combinations(COMPONENT, size)]
_ONE_FACE = [(0, 1, 3), (0, 1)]


def infer(
    before: Model | Sequence[Model],
    after: Model | Sequence[Model],
    name: str = "learned",
    orbit: Sequence[int] | None = None,
    corners: Any = None,
) -> str:
    """Return the text of a rule that makes `after` of `before`: two models, or two lists of them.

    `orbit` is the hook's orbit type, by default the largest that folds. `corners` names a corner
    that the two share, as ((face, vertex), (face, vertex)); for lists, a list of those.
    Raises SpoliaError unless the rule passes the checker and reproduces every example.
    """
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", name):
        raise SpoliaError(
            f"{name!r:.70} cannot be a name; use a letter, then up to 63 letters, digits or _"
        )
    orbits = _LARGEST_FIRST if orbit is None else [_parse_orbit(orbit)]
    examples = _read_examples(before, after, corners)
    if orbit is None and all(example.is_one_face for example in examples):
        orbits = _ONE_FACE + [each for each in orbits if 2 not in each and each not in _ONE_FACE]
    # Anything folds along single darts, into a rule that only repeats its example.
    least_rows = 2 if orbit is None else 1
    misfit: SpoliaError | None = None
    for each in orbits:
        for candidates in _find_agreeing(examples, each, name, least_rows):
            try:
                return _fit_and_prove(candidates)
            except SpoliaError as error:
                misfit = misfit or error
            # The links have folded along this hook, so a smaller one is not worth fitting.
            if candidates[0].joined.rewired.any():
                least_rows = max(least_rows, len(candidates[0].instance.left["n0"]))
    raise misfit or SpoliaError(_explain_failure(examples, orbits, name))


def _parse_orbit(orbit: Any) -> Orbit:
    given: list[Any] = list(orbit) if isinstance(orbit, (list, tuple, set, frozenset)) else [None]
    if not all(type(i) is int and i in COMPONENT for i in given) or len(set(given)) < len(given):
        raise SpoliaError("orbit must list different dimensions from 0 to 3, such as (0, 1, 3)")
    return tuple(sorted(given))


def _read_examples(before: Any, after: Any, corners: Any) -> list[Example]:
    if not isinstance(before, (list, tuple)) and not isinstance(after, (list, tuple)):
        return [Example(before, after, corners)]
    count = len(before) if isinstance(before, (list, tuple)) else 0
    corners = [None] * count if corners is None else corners
    for title, given in (("after", after), ("pair of corners", corners)):
        if not count or not isinstance(given, (list, tuple)) or len(given) != count:
            raise SpoliaError(f"give a list of befores, and a list with one {title} for each")
    examples = []
    for number, given in enumerate(zip(before, after, corners, strict=True), 1):
        try:
            examples.append(Example(*given))
        except SpoliaError as error:
            raise SpoliaError(f"example {number}: {error}" if count > 1 else str(error)) from None
    return examples


def _find_agreeing(
    examples: Sequence[Example], orbit: Orbit, name: str, least_rows: int
) -> Iterator[list[Candidate]]:
    """Yield a candidate for each example, all with the same two patterns."""
    for first in examples[0].find_candidates(orbit, name, least_rows):
        found = [first]
        for example in examples[1:]:
            others = example.find_candidates(orbit, name, 1)
            alike = next((c for c in others if _format_sides(c) == _format_sides(first)), None)
            if alike is None:
                break
            found.append(alike)
        else:
            yield found


def _format_sides(candidate: Candidate) -> tuple[str, str]:
    return format_pattern(candidate.rule.left), format_pattern(candidate.rule.right)


def _fit_and_prove(candidates: Sequence[Candidate]) -> str:
    rule = candidates[0].rule
    text = format_rule(rule, fit(rule, [each.instance for each in candidates]))
    (checked,) = read_rules(text, "the inferred rule")
    for candidate in candidates:
        prove(checked, candidate)
    return text


def _explain_failure(examples: Sequence[Example], orbits: Sequence[Orbit], name: str) -> str:
    for number, example in enumerate(examples, 1):
        if not any(next(example.find_candidates(orbit, name, 2), None) for orbit in orbits):
            title = f"example {number}" if len(examples) > 1 else "the example"
            if not example.obstacles:
                return f"{title} has no change that repeats along an orbit"
            orbit = max(example.obstacles, key=lambda each: example.obstacles[each][0])
            others = ", nor along another orbit type" * (len(orbits) > 1)
            return (
                f"{title} does not fold along {format_orbit(orbit)}{others}: "
                f"{example.obstacles[orbit][1]}"
            )
    return "the examples fold into different rules, so they do not show one operation"
