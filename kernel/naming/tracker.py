"""Following orbits through the applications that their reference knows nothing of."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..base.arrays import Indices, among
from ..gmap.gmap import DELETED
from ..gmap.orbits import Orbit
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
    """The level of the evaluation DAG that this one answers. Without one, this level is a touch:
    what an application that the reference does not know made of its one parent."""
    application: Application | None = None
    """What led to this level. None where the answered level's application is gone."""
    loss: Loss | None = None
    is_floor: bool = False
    """Whether it was picked under an extrusion. It then stays under any other too."""
    on_cap: Indices | None = None
    """Of a cap's edge or vertex, the darts on the cap. It goes where the cap goes."""
    is_capped: bool = False
    """Whether the tracker left darts that `application` covered, and went on to their cap."""
    latest: Tracked | None = None
    """How far these orbits have been followed already."""


class OrbitTracker:
    """Follows orbits forward in time, and skips the applications that leave their darts alone."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.gmap = timeline, timeline.gmap

    def follow_whole(self, tracked: Tracked, time: int) -> Tracked:
        """Follow orbits to a time, and return them with all their darts."""
        tracked = self.follow(tracked, time)
        if not is_large(tracked.orbit) or tracked.loss:
            return tracked
        if time == self.timeline.now:
            darts = self.timeline.walks.close(tracked.orbit, tracked.darts)
        else:
            darts = self.timeline.close(tracked.orbit, tracked.darts, time)
        return Tracked(
            tracked.orbit, darts, time, tracked.parents, tracked.lineage, tracked.application
        )

    def follow(self, start: Tracked, time: int) -> Tracked:
        """Return what orbits have become by a time: all pieces of a split, and the cap of a cover.

        Each application that touches them adds a level, which `events` reads. Without any, this
        returns `start`. Of a large type, the result may hold only some darts of each orbit.
        """
        applications = self.timeline.applications
        tracked, latest = start, start.latest
        if latest and latest.time <= time and applications[latest.time - 1] is latest.application:
            tracked = latest
        while tracked.time < time and (index := self._find_next_touch(tracked, time)) is not None:
            tracked = start.latest = self._follow_through(tracked, index)
        return tracked

    def _find_next_touch(self, tracked: Tracked, end: int) -> int | None:
        """Return the first application before the time `end` that may change these orbits."""
        timeline = self.timeline
        if tracked.loss:
            return None
        if is_large(tracked.orbit):
            for index in range(tracked.time, end):
                application = timeline.applications[index]
                if application.deletes or application.reshapes(tracked.orbit):
                    return index
            return None
        entry = self.gmap.find_first_entry(tracked.darts, timeline.count_entries(tracked.time))
        if entry is None:
            return None
        index = timeline.find_writer(entry)
        return index if index < end else None

    def _follow_through(self, tracked: Tracked, index: int, *, caps: bool = True) -> Tracked:
        """Follow orbits through one application. Without `caps`, they stay under a cover."""
        application, orbit = self.timeline.applications[index], tracked.orbit
        darts = (
            self.timeline.close(orbit, tracked.darts, index) if is_large(orbit) else tracked.darts
        )
        on_cap, floors, rises = tracked.on_cap, not tracked.is_floor, False
        if is_rim(orbit):
            # An edge or a vertex rises with the cap that it is of, or when all its faces do.
            on_cap = on_cap if on_cap is not None and len(on_cap) else None
            leading = darts if on_cap is None else on_cap
            rises = caps and bool(application.mark_covered(leading).all())
            if rises or on_cap is not None:
                within = tuple(i for i in orbit if i < 2)
                on_cap = self._find_successors(within, leading, index, caps=rises, floors=floors)
        if rises and on_cap is not None and len(on_cap):
            after = self.timeline.close(orbit, on_cap, index + 1)
        else:
            after = self._find_successors(orbit, darts, index, caps=caps, floors=floors)
            on_cap = None if on_cap is None else on_cap[among(on_cap, after)]
        touch = Tracked(orbit, after, index + 1, (tracked,), None, application, on_cap=on_cap)
        touch.is_floor = tracked.is_floor
        if not len(after):
            touch.loss = Loss(application.step, "deleted")
        elif caps and not is_large(orbit) and not among(darts, after).all():
            touch.is_capped = application.covers(orbit, darts)
        return touch

    def _find_successors(
        self, orbit: Orbit, darts: Indices, index: int, *, caps: bool, floors: bool
    ) -> Indices:
        """Return the living darts that succeed these: whole orbits, unless those are large."""
        application = self.timeline.applications[index]
        darts = application.find_successors(orbit, darts, caps=caps, floors=floors)
        if application.deletes:
            darts = darts[self.gmap.read(0, darts, application.after) != DELETED]
        return darts if is_large(orbit) else self.timeline.close(orbit, darts, index + 1)
