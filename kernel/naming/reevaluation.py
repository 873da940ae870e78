"""Resolving references: the reevaluation DAG, built top down from the evaluation DAG.

A level that a reference knows chooses among what its application makes. Any other application that
touches a tracked orbit is followed: after a split all pieces are kept, and a cap takes the place of
the face that it covers. The method is that of Gaide and others, "Reevaluation in Rule-Based Graph
Transformation Modeling Systems", WSCG 2024, section 5.1. docs/naming.md tells what is added to it.

An example. Step 1 makes a square, step 2 extrudes it, and step 3 colors one wall. The pick of that
wall, whose name is `[1n3;2n2]`, stores two levels:

    1n3  CREATION of an edge <0>    origin: node n3 of the square, from nothing
    2n2  CREATION of a face <0,1>   origin: node n2 of the extrusion, on the level 1n3

Now step 4, which inserts a vertex in that edge, is put between steps 1 and 2. The stored levels
stay as they are. To resolve 2n2, `Reevaluation.answer` first answers its parent:

    time 1  1n3    `_answer_creation` asks step 1 for the dart at n3, and takes its whole edge:
                   darts 3 and 4.
    time 2  touch  2n2 needs that edge as it is just before step 2. The journal shows that step 4
                   changed its darts, so `OrbitTracker.follow` takes the successors: darts 3, 4, 8
                   and 9, which are two edges. `explain` later reads this touch as a SPLIT.
    time 3  2n2    `_answer_creation` asks step 2 what n2 made of those four darts, and takes the
                   whole faces: 16 darts, which are two walls.

`resolve` then follows the walls to the present, and step 3 colors both. Each row is one `Tracked`,
whose parent is the row above.

With step 2 muted, no application makes 2n2. A wall is neither a cap nor a piece, so nothing stands
in for it: the answer has no darts and `Loss(2, "absent")`, and step 3 is paused.

A patch is resolved in the same way, with labels for nodes. One of its levels may have several
origins: an edge of a box is "in `top`" and "`by:right`". `find_made_darts` gives the darts of each,
and `select_darts` keeps what they share. If an extrusion of the top is then put before the step
that uses that edge, the touch takes the edge of the cap in its place.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from ..base.arrays import NO_DARTS, Indices, among, union
from ..gmap.orbits import FACE, Orbit, partition
from ..rules.board import Event
from .lineage import Lineage, Reference
from .timeline import StepSpan, Task, Timeline, is_large, is_rim, run_task
from .tracker import Loss, OrbitTracker, Tracked

Answers = dict[Lineage, Tracked]
Times = list[int]
"""The indices of the applications of a level's part. There are none if that is gone."""


def resolve(timeline: Timeline, entity: Lineage) -> Tracked:
    """Return what a lineage stands for in the present map.

    Its `darts` are the sorted darts of whole orbits. If there are none, its `loss` tells why:
    nothing is raised. The answers are cached in the timeline and shared, so do not change them.
    """
    reevaluation = Reevaluation(timeline)
    tracked = run_task(reevaluation.answer(entity, len(timeline.spans)))
    return reevaluation.follow_whole(tracked, timeline.now)


def find_darts(timeline: Timeline, references: Iterable[Reference]) -> Indices:
    """Return the sorted darts of all that these references stand for in the present map."""
    return union([resolve(timeline, each.entity).darts for each in references])


class Reevaluation(OrbitTracker):
    """Answers the levels of evaluation DAGs, each from the answers to its parents."""

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self._displaced: dict[tuple[Lineage, int], Tracked] = {}

    def _find_cache(self, span: StepSpan) -> Answers:
        return span.found

    def answer(self, level: Lineage, horizon: int) -> Task[Tracked]:
        """Return what a level stands for just after its own step.

        A level of a step that is missing, or comes after the position `horizon`, is answered as one
        whose application is gone, at the start of the step at `horizon`.
        """
        level, timeline = level.skip_passing(), self.timeline
        position = timeline.positions.get(level.step)
        if position is None or position > horizon:
            if (level, horizon) not in self._displaced:
                spans = timeline.spans
                time = spans[horizon].start if horizon < len(spans) else timeline.now
                self._displaced[level, horizon] = yield self._answer_level(level, horizon, time, [])
            return self._displaced[level, horizon]
        span = timeline.spans[position]
        known = self._find_cache(span)
        if level not in known:
            times = timeline.find_times(position, level.part)
            known[level] = yield self._answer_level(level, position, span.start, times)
        return known[level]

    def _answer_level(
        self, level: Lineage, horizon: int, start: int, times: Times
    ) -> Task[Tracked]:
        """Answer a level, whose part is applied at these times, in a step begun at `start`."""
        found: Answers = {}
        for parent in level.parents:
            found[parent] = yield self.answer(parent, horizon)
        if level.event is Event.CREATION:
            return self._answer_creation(level, found, start, times)
        if level.event is Event.SPLIT:
            return (yield self._answer_split(level, found, start, times))  # type: ignore[no-any-return]
        if level.event is Event.MERGE:
            return self._answer_merge(level, found, start, times)
        return self._answer_under(level, found[level.traces[0]], start, times)

    def _find_made(self, level: Lineage, found: Answers, time: int) -> Indices:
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
                source = self.follow_whole(found[origin], time)
                darts = application.find_made_darts(node, source.darts)
            made.setdefault(node, []).append(darts)
        by_node = {node: each[0] if len(each) == 1 else union(each) for node, each in made.items()}
        return application.select_darts(level.orbit, level.role, by_node) if made else NO_DARTS

    def _track_hits(
        self, level: Lineage, hits: list[tuple[int, Indices]], parents: tuple[Tracked, ...]
    ) -> Tracked:
        """Return the answer that holds the orbits of the hits, each a time and some darts."""
        applications, orbit = self.timeline.applications, level.orbit
        levels = []
        for time, darts in hits:
            whole = darts if is_large(orbit) else self.timeline.close(orbit, darts, time + 1)
            before = tuple(self.follow(parent, time) for parent in parents)
            levels.append(Tracked(orbit, whole, time + 1, before, level, applications[time]))
        if len(levels) > 1:
            last = levels[-1]
            last.darts = union([self.follow(each, last.time).darts for each in levels])
        return levels[-1]

    def _fall_back(
        self, level: Lineage, sources: list[Tracked], start: int, *, orbit_changes: bool = False
    ) -> Tracked:
        """Answer a level whose application is gone with all that its sources stand for.

        So the whole stands in for its piece, and the face beneath for its cap. With
        `orbit_changes`, the sources may be of another orbit type than the level.
        """
        time = max(start, *(source.time for source in sources))
        parents = tuple(self.follow(source, time) for source in sources)
        darts = union([parent.darts for parent in parents])
        if orbit_changes:
            darts = self.timeline.close(level.orbit, darts, time)
        loss = None if len(darts) else parents[0].loss
        is_floor = any(parent.is_floor for parent in parents)
        on_cap = parents[0].on_cap if len(parents) == 1 else None
        if level.role == "cap" and is_rim(level.orbit):
            on_cap = union([parent.darts for parent in parents])
        return Tracked(level.orbit, darts, time, parents, level, None, loss, is_floor, on_cap)

    def _record_loss(
        self, level: Lineage, parents: tuple[Tracked, ...], start: int, *, applied: bool
    ) -> Tracked:
        """Answer a level with nothing. If its step is `applied`, a lost parent takes the blame."""
        time = max([start, *(parent.time for parent in parents)])
        parents = tuple(self.follow(parent, time) for parent in parents)
        loss = Loss(level.step, "unmade" if applied else "absent")
        if applied:
            loss = next((parent.loss for parent in parents if parent.loss), loss)
        return Tracked(level.orbit, NO_DARTS, time, parents, level, None, loss)

    def _answer_creation(self, level: Lineage, found: Answers, start: int, times: Times) -> Tracked:
        """Answer with what the level's nodes make of its origins. A cap or piece may fall back."""
        parents = tuple(found.values())
        hits = [
            (time, darts) for time in times if len(darts := self._find_made(level, found, time))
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
        return self._record_loss(level, parents, start, applied=applied)

    def _find_darts_on_cap(self, level: Lineage, found: Answers, time: int) -> Indices | None:
        """Return those darts of a created edge or vertex that lie on a cap, if that is known."""
        node, _, origin = level.origins[0]
        if origin is None or found[origin].time > time:
            return None
        source = self.follow_whole(found[origin], time)
        if level.role == "cap":
            return self._find_successors(source.orbit, source.darts, time, caps=True, floors=True)
        application = self.timeline.applications[time]
        return None if source.on_cap is None else application.find_made_darts(node, source.on_cap)

    def _answer_split(
        self, level: Lineage, found: Answers, start: int, times: Times
    ) -> Task[Tracked]:
        """Answer with the pieces that the origins and witnesses show, or the whole if unsplit."""
        whole = self._fall_back(level, [found[trace] for trace in level.traces], start)
        hits, is_split = [], False
        for time in times:
            if whole.time > time or not len(before := self.follow_whole(whole, time).darts):
                continue
            pieces = self.follow_whole(whole, time + 1).darts
            if self._count(level.orbit, pieces, time + 1) == self._count(level.orbit, before, time):
                if len(level.traces) == 1 and not len(self._find_made(level, found, time)):
                    continue
            else:
                is_split = True
            shown = [found[w] for w in level.witnesses if found[w].time <= time]
            made = self._find_made(level, found, time)
            darts = union([made, *(self.follow(w, time).darts for w in shown)])
            darts = darts[among(darts, pieces)]
            if level.orbit[:2] == FACE and len(darts):
                darts = yield self._add_branches(level, before, darts, time)
            if len(darts):
                hits.append((time, darts))
        parents = tuple(found[cause] for cause in level.causes)
        if not hits:
            return self._record_loss(level, parents, start, applied=True) if is_split else whole
        tracked = self._track_hits(level, hits, parents)
        tracked.is_floor = whole.is_floor
        if (on_cap := self.follow(whole, tracked.time).on_cap) is not None:
            tracked.on_cap = on_cap[among(on_cap, tracked.darts)]
        return tracked

    def _add_branches(
        self, level: Lineage, faces: Indices, hits: Indices, time: int
    ) -> Task[Indices]:
        """Where a face has become several, add the piece of each that corresponds to the hit."""
        reached = self.timeline.close(level.orbit, hits[among(hits, faces)], time)
        others = faces[~among(faces, reached)]
        if not len(others) or isinstance(self, _Branching):
            return hits
        branching, found = _Branching(self.timeline), {}
        for cause in level.causes:
            found[cause] = yield branching.answer(cause, self.timeline.positions[level.step])
        made = branching._find_made(level, found, time)
        return union([hits, made[among(made, others)]])

    def _count(self, orbit: Orbit, darts: Indices, time: int) -> int:
        return len(partition(self.gmap, orbit, darts, self.timeline.mark(time)).firsts)

    def _answer_merge(self, level: Lineage, found: Answers, start: int, times: Times) -> Tracked:
        """Answer with the merged orbit, or if the merge is gone, with each of its parts."""
        parts = self._fall_back(level, list(found.values()), start)
        # The merge's origin also reaches parts that were added since, and is followed to its cap.
        gathered = []
        for _, path, origin in level.origins:
            darts = self.follow_whole(found[origin], parts.time).darts if origin else NO_DARTS
            for dimension in path:
                darts = self.gmap.read(dimension, darts, self.timeline.mark(parts.time))
            gathered.append(darts)
        seeds = union(gathered)
        if not len(seeds):
            seeds = union([self.follow(found[t], parts.time).darts for t in level.traces])
        parts.darts = self.timeline.close(level.orbit, seeds, parts.time)
        parts.loss = None if len(seeds) else next(p.loss for p in parts.parents if p.loss)
        if not times or parts.time > times[-1] or not len(seeds):
            return parts
        merged = self.follow(parts, times[-1] + 1)
        application = self.timeline.applications[times[-1]]
        time, loss = times[-1] + 1, merged.loss
        return Tracked(
            level.orbit, merged.darts, time, parts.parents, level, application, loss, parts.is_floor
        )

    def _answer_under(self, level: Lineage, face: Tracked, start: int, times: Times) -> Tracked:
        """Answer for a face that was picked, or that something grew from, after it was covered."""
        tracked = replace(face, is_floor=True, latest=None)
        for time in times:
            if tracked.time <= time and len((tracked := self.follow(tracked, time)).darts):
                tracked = self._follow_through(tracked, time, caps=False)
                tracked.lineage = level
        return tracked


class _Branching(Reevaluation):
    """Follows a dart as the paper does: when its edge is cut, each piece has one such dart."""

    def _find_cache(self, span: StepSpan) -> Answers:
        return span.found.setdefault(_Branching, {})  # type: ignore[no-any-return]

    def _follow_through(self, tracked: Tracked, index: int, *, caps: bool = True) -> Tracked:
        followed = super()._follow_through(tracked, index, caps=caps)
        application = self.timeline.applications[index]
        if not tracked.orbit and application.reshapes((0,)) and not application.deletes:
            before, after = (
                self.gmap.read(0, tracked.darts, when)
                for when in (application.before, application.after)
            )
            followed.darts = union([followed.darts, before[before != after]])
        return followed
