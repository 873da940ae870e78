"""The rewritings that made a map, in order, and what naming has worked out about them."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ..gmap.gmap import GMap, Mark
from ..gmap.orbits import VOLUME, Orbit
from ..gmap.walks import Walks
from ..rules.application import Application

Value = TypeVar("Value")
Task = Generator[Any, Any, Value]
"""A recursive function, written to yield its inner calls, since histories outgrow the stack."""


def run_task(task: Task[Value]) -> Value:
    stack: list[Task[Any]] = [task]
    value: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(value))
            value = None
        except StopIteration as done:
            stack.pop()
            value = done.value
    return value  # type: ignore[no-any-return]


def is_large(orbit: Orbit) -> bool:
    """Whether such an orbit may hold most of the map, so that it is walked only when it must be."""
    return orbit[:3] == VOLUME


def is_rim(orbit: Orbit) -> bool:
    """Whether such an orbit is an edge or a vertex, with the faces around it."""
    return 2 in orbit and not is_large(orbit)


@dataclass(slots=True)
class StepSpan:
    """The share of one step, applied or not. A time is a number of applications done."""

    step: int
    start: int
    end: int
    found: dict[Any, Any] = field(default_factory=dict)
    """What naming worked out from the map as far as this step; it goes when the step is undone."""


class Timeline:
    def __init__(self, gmap: GMap) -> None:
        self.gmap = gmap
        self.applications: list[Application] = []
        self.periods: list[StepSpan] = []
        self.positions: dict[int, int] = {}
        """The index of each step's period."""
        self.walks = Walks(gmap)
        """Of the present map. A refused step leaves that as it was, so the next walks nothing."""
        self._dart_ends: list[int] = []
        self._entry_ends: list[int] = []

    @property
    def now(self) -> int:
        return len(self.applications)

    def append(self, step: int, applications: list[Application]) -> None:
        start = self.now
        if applications:
            self.walks.forget()
        for application in applications:
            application.step = step
            self.applications.append(application)
            self._dart_ends.append(application.after.darts)
            self._entry_ends.append(application.after.entries)
        self.periods.append(StepSpan(step, start, self.now))
        self.positions[step] = len(self.periods) - 1

    def truncate(self, periods: int) -> None:
        time = self.periods[periods - 1].end if periods else 0
        self.walks.forget()
        for period in self.periods[periods:]:
            self.positions.pop(period.step, None)
        del self.periods[periods:], self.applications[time:]
        del self._dart_ends[time:], self._entry_ends[time:]

    def mark(self, time: int) -> Mark | None:
        """Return the state of the map at a time. None stands for the present."""
        return self.applications[time].before if time < len(self.applications) else None

    def count_entries(self, time: int) -> int:
        mark = self.mark(time)
        return mark.entries if mark else self.gmap.entries

    def find_maker(self, dart: int) -> int:
        """Return the index of the application that made a dart."""
        return bisect_right(self._dart_ends, dart)

    def find_writer(self, entry: int) -> int:
        """Return the index of the application that wrote a journal entry, or else of the next."""
        return bisect_right(self._entry_ends, entry)

    def find_times(self, position: int, part: str) -> list[int]:
        """Return the indices of the applications of one part of a step."""
        period = self.periods[position]
        return [i for i in range(period.start, period.end) if self.applications[i].part == part]
