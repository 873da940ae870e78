"""The applications that made a map, in order, and what naming has worked out about them."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ..base.arrays import Indices
from ..gmap.gmap import GMap, Mark
from ..gmap.orbits import VOLUME, Orbit, closure
from ..gmap.walks import Walks
from ..rules.application import Application

Value = TypeVar("Value")
Task = Generator[Any, Any, Value]
"""A recursive function, written to yield its inner calls, since histories outgrow the stack."""


def run_task(task: Task[Value]) -> Value:
    """Run a task and all the tasks that it yields, without recursion. Return its value."""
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
    """Whether such an orbit reaches across 2-links into several faces: an edge or a vertex."""
    return 2 in orbit and not is_large(orbit)


@dataclass(slots=True)
class StepSpan:
    """The times of one step: its applications are those from `start` up to `end`, if any."""

    step: int
    start: int
    end: int
    found: dict[Any, Any] = field(default_factory=dict)
    """What naming worked out from the map as far as this step; it goes when the step is undone."""


class Timeline:
    """A time is a number of applications done: application i leads from time i to time i + 1.

    A position is the index of a step's span.
    """

    def __init__(self, gmap: GMap) -> None:
        self.gmap = gmap
        self.applications: list[Application] = []
        self.spans: list[StepSpan] = []
        self.positions: dict[int, int] = {}
        """The index of each step's span."""
        self.walks = Walks(gmap)
        """Of the present map. A refused step leaves that as it was, so the next walks nothing."""

    @property
    def now(self) -> int:
        return len(self.applications)

    def append(self, step: int, applications: list[Application]) -> None:
        """Add a step, whose applications are already done on the map. There may be none."""
        start = self.now
        if applications:
            self.walks.forget()
        for application in applications:
            application.step = step
            self.applications.append(application)
        self.spans.append(StepSpan(step, start, self.now))
        self.positions[step] = len(self.spans) - 1

    def truncate(self, count: int) -> None:
        """Keep only the first `count` steps. The caller rolls the map back."""
        time = self.spans[count - 1].end if count else 0
        self.walks.forget()
        for span in self.spans[count:]:
            self.positions.pop(span.step, None)
        del self.spans[count:], self.applications[time:]

    def mark(self, time: int) -> Mark | None:
        """Return the state of the map at a time. None stands for the present."""
        return self.applications[time].before if time < len(self.applications) else None

    def count_entries(self, time: int) -> int:
        """Return the length of the map's journal at a time."""
        return (self.mark(time) or self.gmap).entries

    def close(self, orbit: Orbit, darts: Indices, time: int) -> Indices:
        """Return the sorted darts of the whole orbits that these darts lay in at a time."""
        return closure(self.gmap, orbit, darts, self.mark(time))

    def find_maker(self, dart: int) -> int:
        """Return the index of the application that made a dart."""
        return bisect_right(self.applications, dart, key=lambda each: each.after.darts)

    def find_writer(self, entry: int) -> int:
        """Return the index of the application that wrote a journal entry, or else of the next."""
        return bisect_right(self.applications, entry, key=lambda each: each.after.entries)

    def find_times(self, position: int, part: str) -> list[int]:
        """Return the indices of the applications of one part of a step."""
        span = self.spans[position]
        return [i for i in range(span.start, span.end) if self.applications[i].part == part]
