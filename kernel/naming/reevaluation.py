"""Resolving references: the reevaluation DAG, built top down from the evaluation DAG.

A level that a reference knows chooses among what its rewriting makes. Any other rewriting that
touches a tracked orbit is news to the reference: its splits branch, and its caps succeed.
"""

from __future__ import annotations

from dataclasses import replace

from ..base.arrays import NO_DARTS, Indices, among, union
from ..gmap.orbits import FACE, Orbit, partition
from ..rules.board import Event
from .lineage import Lineage
from .timeline import StepSpan, Task, Timeline, is_large, is_rim, run_task
from .tracker import Loss, OrbitTracker, Tracked


def resolve(timeline: Timeline, entity: Lineage) -> Tracked:
    """Return what a lineage stands for in the present map. Its darts are whole orbits."""
    reevaluation = Reevaluation(timeline)
    tracked = run_task(reevaluation.answer(entity, len(timeline.periods)))
    return reevaluation.follow_whole(tracked, timeline.now)


class Reevaluation(OrbitTracker):
    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self._displaced: dict[tuple[Lineage, int], Tracked] = {}

    def _find_cache(self, period: StepSpan) -> dict[Lineage, Tracked]:
        return period.found

    def answer(self, level: Lineage, horizon: int) -> Task[Tracked]:
        """Return what a level stands for, to the step of the period `horizon`."""
        while level.is_passing:
            level = level.traces[0]
        timeline = self.timeline
        position = timeline.positions.get(level.step)
        if position is None or position > horizon:
            if (level, horizon) not in self._displaced:
                periods = timeline.periods
                time = periods[horizon].start if horizon < len(periods) else timeline.now
                self._displaced[level, horizon] = yield self._answer_level(level, horizon, time, [])
            return self._displaced[level, horizon]
        period = timeline.periods[position]
        known = self._find_cache(period)
        if level not in known:
            times = timeline.find_times(position, level.part)
            known[level] = yield self._answer_level(level, position, period.start, times)
        return known[level]

    def _answer_level(
        self, level: Lineage, horizon: int, start: int, times: list[int]
    ) -> Task[Tracked]:
        """Answer a level, whose part is applied at these times, in a step begun at `start`."""
        found: dict[Lineage, Tracked] = {}
        for parent in level.parents:
            found[parent] = yield self.answer(parent, horizon)
        if level.event is Event.CREATION:
            return self._answer_creation(level, found, start, times)
        if level.event is Event.SPLIT:
            return (yield self._answer_split(level, found, start, times))  # type: ignore[no-any-return]
        if level.event is Event.MERGE:
            return self._answer_merge(level, found, start, times)
        return self._answer_covered(level, found[level.traces[0]], start, times)

    def _find_made_darts(self, level: Lineage, found: dict[Lineage, Tracked], time: int) -> Indices:
        """Return the darts that an application holds for the origins of a level."""
        application = self.timeline.applications[time]
        made: dict[str, list[Indices]] = {}
        for node, path, origin in level.origins:
            darts = NO_DARTS
            if origin is None:
                darts = application.find_made_darts(node, None)
                for dimension in path:
                    darts = self.gmap.read(dimension, darts, application.after)
            elif found[origin].time <= time:
                darts = application.find_made_darts(
                    node, self.follow_whole(found[origin], time).darts
                )
            made.setdefault(node, []).append(darts)
        by_node = {node: each[0] if len(each) == 1 else union(each) for node, each in made.items()}
        return application.select_darts(level.orbit, level.role, by_node) if made else NO_DARTS

    def _track_hits(
        self, level: Lineage, hits: list[tuple[int, Indices]], parents: tuple[Tracked, ...]
    ) -> Tracked:
        """Return the level that holds the darts which some applications gave."""
        applications, orbit = self.timeline.applications, level.orbit
        levels = []
        for time, darts in hits:
            whole = darts if is_large(orbit) else self._closed(orbit, darts, time + 1)
            before = tuple(self.follow(parent, time) for parent in parents)
            levels.append(Tracked(orbit, whole, time + 1, before, level, applications[time]))
        if len(levels) > 1:
            last = levels[-1]
            last.darts = union([self.follow(each, last.time).darts for each in levels])
        return levels[-1]

    def _fall_back(
        self, level: Lineage, sources: list[Tracked], start: int, orbit_changes: bool = False
    ) -> Tracked:
        """Return the level of a rewriting that is gone: what it came from, as a whole."""
        time = max(start, *(source.time for source in sources))
        parents = tuple(self.follow(source, time) for source in sources)
        darts = union([parent.darts for parent in parents])
        if orbit_changes:
            darts = self._closed(level.orbit, darts, time)
        loss = None if len(darts) else parents[0].loss
        is_floor = any(parent.is_floor for parent in parents)
        on_cap = parents[0].on_cap if len(parents) == 1 else None
        if level.role == "cap" and is_rim(level.orbit):
            on_cap = union([parent.darts for parent in parents])
        return Tracked(level.orbit, darts, time, parents, level, None, loss, is_floor, on_cap)

    def _lost(
        self, level: Lineage, parents: tuple[Tracked, ...], start: int, applied: bool
    ) -> Tracked:
        time = max([start, *(parent.time for parent in parents)])
        parents = tuple(self.follow(parent, time) for parent in parents)
        loss = Loss(level.step, "unmade" if applied else "absent")
        if applied:
            loss = next((parent.loss for parent in parents if parent.loss), loss)
        return Tracked(level.orbit, NO_DARTS, time, parents, level, None, loss)

    def _answer_creation(
        self, level: Lineage, found: dict[Lineage, Tracked], start: int, times: list[int]
    ) -> Tracked:
        parents = tuple(found.values())
        hits = [
            (time, darts)
            for time in times
            if len(darts := self._find_made_darts(level, found, time))
        ]
        if hits:
            tracked = self._track_hits(level, hits, parents)
            if is_rim(level.orbit) and len(hits) == 1:
                tracked.on_cap = self._find_darts_on_cap(level, found, hits[0][0])
            return tracked
        if level.role and parents:
            # The first origin is what it is a cap or a piece of. Any others only single it out.
            node = level.origins[0].node
            beneath = [found[o.lineage] for o in level.origins if o.lineage and o.node == node]
            return self._fall_back(level, beneath or list(parents), start, orbit_changes=True)
        applications = self.timeline.applications
        applied = start < len(applications) and applications[start].step == level.step
        return self._lost(level, parents, start, applied)

    def _find_darts_on_cap(
        self, level: Lineage, found: dict[Lineage, Tracked], time: int
    ) -> Indices | None:
        node, _, origin = level.origins[0]
        if origin is None or found[origin].time > time:
            return None
        source = self.follow_whole(found[origin], time)
        if level.role == "cap":
            return self._find_successors(source.orbit, source.darts, time, True, True)
        darts = source.on_cap
        return (
            None if darts is None else self.timeline.applications[time].find_made_darts(node, darts)
        )

    def _answer_split(
        self, level: Lineage, found: dict[Lineage, Tracked], start: int, times: list[int]
    ) -> Task[Tracked]:
        whole = self._fall_back(level, [found[trace] for trace in level.traces], start)
        hits, is_split = [], False
        for time in times:
            if whole.time > time or not len(before := self.follow_whole(whole, time).darts):
                continue
            pieces = self.follow_whole(whole, time + 1).darts
            if self._count_orbits(level.orbit, pieces, time + 1) == self._count_orbits(
                level.orbit, before, time
            ):
                if len(level.traces) == 1 and not len(self._find_made_darts(level, found, time)):
                    continue
            else:
                is_split = True
            shown = [found[w] for w in level.witnesses if found[w].time <= time]
            darts = union(
                [
                    self._find_made_darts(level, found, time),
                    *(self.follow(w, time).darts for w in shown),
                ]
            )
            darts = darts[among(darts, pieces)]
            if level.orbit[:2] == FACE and len(darts):
                darts = yield self._add_other_branches(level, before, darts, time)
            if len(darts):
                hits.append((time, darts))
        parents = tuple(found[cause] for cause in level.causes)
        if not hits:
            return self._lost(level, parents, start, True) if is_split else whole
        tracked = self._track_hits(level, hits, parents)
        tracked.is_floor = whole.is_floor
        if (on_cap := self.follow(whole, tracked.time).on_cap) is not None:
            tracked.on_cap = on_cap[among(on_cap, tracked.darts)]
        return tracked

    def _add_other_branches(
        self, level: Lineage, faces: Indices, hits: Indices, time: int
    ) -> Task[Indices]:
        """Where a face has become several, add the piece of each that corresponds to the hit."""
        others = faces[~among(faces, self._closed(level.orbit, hits[among(hits, faces)], time))]
        if not len(others) or isinstance(self, _Branching):
            return hits
        branching, found = _Branching(self.timeline), {}
        for cause in level.causes:
            found[cause] = yield branching.answer(cause, self.timeline.positions[level.step])
        made = branching._find_made_darts(level, found, time)
        return union([hits, made[among(made, others)]])

    def _count_orbits(self, orbit: Orbit, darts: Indices, time: int) -> int:
        return len(partition(self.gmap, orbit, darts, self.timeline.mark(time)).firsts)

    def _answer_merge(
        self, level: Lineage, found: dict[Lineage, Tracked], start: int, times: list[int]
    ) -> Tracked:
        parts = self._fall_back(level, list(found.values()), start)
        # What gathered the parts also knows those that were added since, and follows its cap.
        gathered = []
        for _, path, origin in level.origins:
            darts = self.follow_whole(found[origin], parts.time).darts if origin else NO_DARTS
            for dimension in path:
                darts = self.gmap.read(dimension, darts, self.timeline.mark(parts.time))
            gathered.append(darts)
        seeds = union(gathered)
        if not len(seeds):
            seeds = union([self.follow(found[t], parts.time).darts for t in level.traces])
        parts.darts = self._closed(level.orbit, seeds, parts.time)
        parts.loss = None if len(seeds) else next(p.loss for p in parts.parents if p.loss)
        if not times or parts.time > times[-1] or not len(seeds):
            return parts
        merged = self.follow(parts, times[-1] + 1)
        application = self.timeline.applications[times[-1]]
        time, loss = times[-1] + 1, merged.loss
        return Tracked(
            level.orbit, merged.darts, time, parts.parents, level, application, loss, parts.is_floor
        )

    def _answer_covered(
        self, level: Lineage, face: Tracked, start: int, times: list[int]
    ) -> Tracked:
        """Answer for a face that was picked, or that something grew from, after it was covered."""
        tracked = replace(face, is_floor=True, latest=None)
        for time in times:
            if tracked.time <= time and len((tracked := self.follow(tracked, time)).darts):
                tracked = self._follow_through(tracked, time, caps=False)
                tracked.lineage = level
        return tracked


class _Branching(Reevaluation):
    """Follows a dart as the paper does: when its edge is cut, each piece has one such dart."""

    def _find_cache(self, period: StepSpan) -> dict[Lineage, Tracked]:
        return period.found.setdefault(_Branching, {})  # type: ignore[no-any-return]

    def _follow_through(self, tracked: Tracked, index: int, caps: bool = True) -> Tracked:
        followed = super()._follow_through(tracked, index, caps)
        application = self.timeline.applications[index]
        if not tracked.orbit and application.reshapes((0,)) and not application.deletes:
            before, after = (
                self.gmap.read(0, tracked.darts, when)
                for when in (application.before, application.after)
            )
            followed.darts = union([followed.darts, before[before != after]])
        return followed
