"""Inferring a rule from examples (Pascual, Le Gall, Belhaouari and Arnould, AFADL 2023)."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

from ..base.errors import SpoliaError
from ..gmap.orbits import COMPONENT, Orbit
from ..model import Model
from ..rules.board import orbit_text
from ..rules.files.reader import read_rules
from .example import Example
from .fit import fit
from .folded_rule import Folded
from .interpretation import Reading
from .proof import prove
from .rule_text import pattern_text, rule_text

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
    orbits = _LARGEST_FIRST if orbit is None else [_orbit_type(orbit)]
    examples = _examples(before, after, corners)
    if orbit is None and all(example.is_one_face for example in examples):
        orbits = _ONE_FACE + [each for each in orbits if 2 not in each and each not in _ONE_FACE]
    # Anything folds along single darts, into a rule that only repeats its example.
    least_rows = 2 if orbit is None else 1
    misfit: SpoliaError | None = None
    for each in orbits:
        for readings in _agreeing(examples, each, name, least_rows):
            try:
                return _proven(readings)
            except SpoliaError as error:
                misfit = misfit or error
            if readings[0].joined.rewired.any():
                least_rows = max(least_rows, len(readings[0].instance.left["n0"]))
    raise misfit or SpoliaError(_why_none_folds(examples, orbits, name))


def _orbit_type(orbit: Any) -> Orbit:
    given: list[Any] = list(orbit) if isinstance(orbit, (list, tuple, set, frozenset)) else [None]
    if not all(type(i) is int and i in COMPONENT for i in given) or len(set(given)) < len(given):
        raise SpoliaError("orbit must list different dimensions from 0 to 3, such as (0, 1, 3)")
    return tuple(sorted(given))


def _examples(before: Any, after: Any, corners: Any) -> list[Example]:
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


def _agreeing(
    examples: Sequence[Example], orbit: Orbit, name: str, least_rows: int
) -> Iterator[list[Reading]]:
    """Yield a reading of each example, all with the same two patterns."""
    for first in examples[0].readings(orbit, name, least_rows):
        found = [first]
        for example in examples[1:]:
            alike = (r for r in example.readings(orbit, name, 1) if _sides(r) == _sides(first))
            if (reading := next(alike, None)) is None:
                break
            found.append(reading)
        else:
            yield found


def _sides(reading: Reading) -> tuple[str, str]:
    return pattern_text(reading.rule.left), pattern_text(reading.rule.right)


def _proven(readings: Sequence[Reading]) -> str:
    rule = readings[0].rule
    text = rule_text(rule, fit(Folded(rule, [reading.instance for reading in readings])))
    (checked,) = read_rules(text, "the inferred rule")
    for reading in readings:
        prove(checked, reading)
    return text


def _why_none_folds(examples: Sequence[Example], orbits: Sequence[Orbit], name: str) -> str:
    for number, example in enumerate(examples, 1):
        if not any(next(example.readings(orbit, name, 2), None) for orbit in orbits):
            title = f"example {number}" if len(examples) > 1 else "the example"
            if not example.obstacles:
                return f"{title} has no change that repeats along an orbit"
            orbit = max(example.obstacles, key=lambda each: example.obstacles[each][0])
            others = ", nor along another orbit type" * (len(orbits) > 1)
            return (
                f"{title} does not fold along {orbit_text(orbit)}{others}: "
                f"{example.obstacles[orbit][1]}"
            )
    return "the examples fold into different rules, so they do not show one operation"
