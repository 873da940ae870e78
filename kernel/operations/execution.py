"""Running an operation's script: all or nothing, and with advice where a value does not fit."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

from ..base.arrays import Indices, among, union
from ..base.errors import CannotApply, CannotFollow
from ..gmap.gmap import GMap, Mark
from ..gmap.orbits import Orbit, partition
from ..rules.run import Run
from .operation import Operation

_Target = Mapping[Orbit, Indices]
"""The sorted darts of a target's matches, by orbit type."""
Targets = Sequence[_Target]

_DIGITS = 3
"""The significant digits of a suggested value."""
_TINY = 2.0**-24
"""The least share of a value that is tried."""
_MANY_DARTS = 10_000


def perform(operation: Operation, run: Run, targets: Targets) -> int:
    """Apply the operation, and return on how many places. If on none, the map is as it was.

    CannotApply is not raised, but ends up in `run.refusals`. If a refusal blames a parameter, the
    script is run many more times, to add a value that would fit to the message.
    """
    if (matches := _attempt(operation, run, targets, keep=False)) is not None:
        return matches
    given, blamed = run.parameters, run.blamed

    def fits(name: str, value: float) -> bool:
        mark = run.gmap.mark()
        run.start({**given, name: value})
        matches = _attempt(operation, run, targets, keep=True)
        run.gmap.roll_back(mark)
        return bool(matches) and not run.blamed

    hints = (_find_hint(operation, name, given[name], fits) for name in blamed if given.get(name))
    hint = next(filter(None, hints), "")
    run.start(given)
    matches = _attempt(operation, run, targets, keep=True)
    run.refusals[-1] += hint
    return matches or 0


def _attempt(operation: Operation, run: Run, targets: Targets, *, keep: bool) -> int | None:
    """Return the number of places; or, unless `keep`, undo and give None if a value is to blame."""
    gmap, mark = run.gmap, run.gmap.mark()
    picked = targets[0] if targets else {}
    # A refusal needs no count, so a large target is counted afterwards, from the journal.
    places = _list_places(gmap, picked) if sum(map(len, picked.values())) < _MANY_DARTS else None
    run.picked = targets
    whole = [next(iter(t.values())) if len(t) == 1 else union([*t.values()]) for t in targets]
    try:
        operation.script(run, *whole)
    except CannotApply as error:
        run.refusals, run.blamed, run.matches = [str(error)], error.blamed, 0
        run.is_lost = isinstance(error, CannotFollow)
    matches = run.matches
    if matches is None:
        places = _list_places(gmap, picked, mark) if places is None else places
        matches = sum(map(len, places)) if targets else 1
        if len(run.refused):
            matches -= sum(int(among(each, run.refused).sum()) for each in places)
    is_undone = bool(run.blamed) and not keep
    if is_undone or not matches:
        gmap.roll_back(mark)
        run.applications.clear()
    return None if is_undone else matches


def _list_places(gmap: GMap, target: _Target, when: Mark | None = None) -> list[Indices]:
    """Return a dart of each of a target's orbits, type by type."""
    return [darts[partition(gmap, orbit, darts, when).firsts] for orbit, darts in target.items()]


def _find_hint(
    operation: Operation, name: str, given: float, fits: Callable[[str, float], bool]
) -> str:
    """Bisect between zero and a value that does not fit. Return a hint on one that does, or ""."""
    if (parameter := operation.parameter(name)).kind == "int":
        good, bad = int(parameter.minimum or 1), int(given)
        if good >= bad or not fits(name, good):
            return ""
        while bad - good > 1:
            middle = min((good + bad) // 2, 2 * good + 1)
            good, bad = (middle, bad) if fits(name, middle) else (good, middle)
        return f"; {name}={good} would fit"
    too_much, value = given, given / 2
    while not fits(name, value):
        too_much, value = value, value / 4
        if abs(value) < abs(given) * _TINY:
            return ""
    # Counting in steps of the last digit shown makes the printed value one that was tried.
    unit = math.copysign(10.0 ** (math.floor(math.log10(abs(value))) - _DIGITS + 1), given)
    good, bad = math.floor(value / unit), math.ceil(too_much / unit)
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if fits(name, _round(middle * unit)) else (good, middle)
    return f"; {name}={_round(good * unit):g} would fit, and {_round(bad * unit):g} would not"


def _round(value: float) -> float:
    """Round as `:g` does."""
    return float(f"{value:.6g}")
