"""Following orbits through the rewritings that their reference knows nothing of."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..base.arrays import Indices, among
from ..gmap.gmap import DELETED
from ..gmap.orbits import Orbit, closure
from ..rules.application import Application
from .lineage import Lineage
from .timeline import Timeline, is_large, is_rim


class Loss(NamedTuple):
    """Why a reference leads nowhere."""

    step: int
    how: Literal["absent", "unmade", "deleted"]
    """That step is not applied before; is applied but makes no such thing; or took it away."""


@dataclass(slots=True, eq=False)
class Tracked:
    """One level of a reevaluation DAG: the orbits that a lineage stands for at a time."""

    orbit: Orbit
    darts: Indices
    """Whole orbits; of a large type, at least one dart of each."""
    time: int
    parents: tuple[Tracked, ...] = ()
    lineage: Lineage | None = None
    """The level of the evaluation DAG that this one answers, if any."""
    application: Application | None = None
    """None where the level's rewriting is gone."""
    loss: Loss | None = None
    is_floor: bool = False
    """Picked as the floor under an extrusion, which it stays under any other."""
    on_cap: Indices | None = None
    """Of a cap's edge or vertex, the darts on the cap. It goes where the cap goes."""
    latest: Tracked | None = None
    """How far these orbits have been followed already."""


class OrbitTracker:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.gmap = timeline, timeline.gmap

    def _closed(self, orbit: Orbit, darts: Indices, time: int) -> Indices:
        return closure(self.gmap, orbit, darts, self.timeline.mark(time))

    def follow_whole(self, tracked: Tracked, time: int) -> Tracked:
        """Follow orbits to a time, and return them with all their darts."""
        tracked = self.follow(tracked, time)
        if not is_large(tracked.orbit) or tracked.loss:
            return tracked
        if time == self.timeline.now:
            darts = self.timeline.walks.close(tracked.orbit, tracked.darts)
        else:
            darts = self._closed(tracked.orbit, tracked.darts, time)
        return Tracked(
            tracked.orbit, darts, time, tracked.parents, tracked.lineage, tracked.application
        )

    def follow(self, start: Tracked, time: int) -> Tracked:
        """Follow orbits through whatever happens to them until a time."""
        applications = self.timeline.applications
        tracked, latest = start, start.latest
        if latest and latest.time <= time and applications[latest.time - 1] is latest.application:
            tracked = latest
        while tracked.time < time and (index := self._find_next_touch(tracked, time)) is not None:
            tracked = start.latest = self._follow_through(tracked, index)
        return tracked

    def _find_next_touch(self, tracked: Tracked, end: int) -> int | None:
        timeline = self.timeline
        if tracked.loss:
            return None
        if is_large(tracked.orbit):
            for index in range(tracked.time, end):
                application = timeline.applications[index]
                if application.deletes or application.reshapes(tracked.orbit):
                    return index
            return None
        entry = self.gmap.first_entry_from(tracked.darts, timeline.count_entries(tracked.time))
        if entry is None:
            return None
        index = timeline.find_writer(entry)
        return index if index < end else None

    def _follow_through(self, tracked: Tracked, index: int, caps: bool = True) -> Tracked:
        application, orbit = self.timeline.applications[index], tracked.orbit
        darts = self._closed(orbit, tracked.darts, index) if is_large(orbit) else tracked.darts
        on_cap, floors = tracked.on_cap, not tracked.is_floor
        rises = False
        if is_rim(orbit):
            # An edge or a vertex rises with the cap that it is of, or when all its faces do.
            on_cap = on_cap if on_cap is not None and len(on_cap) else None
            leading = darts if on_cap is None else on_cap
            rises = caps and bool(application.mark_covered(leading).all())
            if rises or on_cap is not None:
                within = tuple(i for i in orbit if i < 2)
                on_cap = self._find_successors(within, leading, index, rises, floors)
        if rises and on_cap is not None and len(on_cap):
            darts = self._closed(orbit, on_cap, index + 1)
        else:
            darts = self._find_successors(orbit, darts, index, caps, floors)
            on_cap = None if on_cap is None else on_cap[among(on_cap, darts)]
        loss = None if len(darts) else Loss(application.step, "deleted")
        return Tracked(
            orbit, darts, index + 1, (tracked,), None, application, loss, tracked.is_floor, on_cap
        )

    def _find_successors(
        self, orbit: Orbit, darts: Indices, index: int, caps: bool, floors: bool
    ) -> Indices:
        application = self.timeline.applications[index]
        darts = application.find_successors(orbit, darts, caps, floors)
        if application.deletes:
            darts = darts[self.gmap.read(0, darts, application.after) != DELETED]
        return darts if is_large(orbit) else self._closed(orbit, darts, index + 1)
