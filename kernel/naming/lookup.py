"""Finding the dart that a written name, such as `[1n5;2n6;3n0]`, stands for."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..base.errors import SpoliaError
from .timeline import Timeline


class Level(NamedTuple):
    """One level of a written name, such as `2n6`."""

    step: int
    part: str
    node: str


def look_up(timeline: Timeline, levels: Iterable[Level], dart: int | None = None) -> int:
    """Return the dart that the levels of a name lead to, from nothing or from a prefix's dart.

    Levels at which the dart was only preserved may be left out. Raises SpoliaError if a step is not
    in the timeline, if it has no such node there, or if the dart is deleted.
    """
    for step, part, node in levels:
        if step not in timeline.positions:
            raise SpoliaError(f"the name uses step {step}, which does not come before it")
        for time in timeline.find_times(timeline.positions[step], part):
            if (found := timeline.applications[time].find_named_dart(node, dart)) is not None:
                dart = found
                break
        else:
            where = "" if dart is None else " at that place"
            raise SpoliaError(f"the name is of no dart: step {step} has no node {node}{where}")
    if dart is None or timeline.gmap.alpha[0, dart] < 0:
        raise SpoliaError("the name is of a dart that an earlier step deleted")
    return dart
