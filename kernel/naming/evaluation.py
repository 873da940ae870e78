"""Building the evaluation DAG of a picked orbit, bottom up, from the boards of its applications.

The method is that of Gaide and others, 2024, section 4.1.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Indices, among
from ..gmap.gmap import DELETED
from ..gmap.orbits import Orbit, split_orbits
from ..rules.application import OrbitSource, Role
from ..rules.board import Event
from .events import find_plain_event
from .lineage import Lineage, Origin, Reference, intern_level
from .timeline import Task, Timeline, is_large, is_rim, run_task

_MOST_WITNESSES = 64


def refer(timeline: Timeline, orbit: Orbit, dart: int) -> Reference:
    """Return a reference to the orbit of a living dart of the present map.

    It holds two lineages: that of the orbit, and that of the dart alone, which is its name.
    """
    evaluation = _Evaluation(timeline)
    entity, name = (run_task(evaluation.describe(o, dart, timeline.now)) for o in (orbit, ()))
    return Reference(entity, name)


class _Evaluation:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.gmap = timeline, timeline.gmap

    def _close(self, orbit: Orbit, darts: Indices | int, time: int) -> Indices:
        seeds = np.array([darts], np.int32) if isinstance(darts, int) else darts
        return self.timeline.close(orbit, seeds, time)

    def _find_last_touch(self, darts: Indices, time: int) -> int:
        """Return the last application before a time that may have changed these sorted darts."""
        timeline = self.timeline
        end = timeline.applications[time - 1].after.entries
        entry = int(self.gmap.find_entries_before(darts, end).max())
        return max(
            timeline.find_maker(int(darts[-1])), timeline.find_writer(entry) if entry >= 0 else 0
        )

    def _find_last_candidate(self, orbit: Orbit, dart: int, time: int) -> int:
        """Return the last application before a time that may have changed a dart's orbit."""
        if not is_large(orbit):
            return self._find_last_touch(self._close(orbit, dart, time), time)
        own = self._find_last_touch(np.array([dart], np.int32), time)
        applications = self.timeline.applications
        return next((i for i in range(time - 1, own, -1) if applications[i].reshapes(orbit)), own)

    def describe(self, orbit: Orbit, dart: int, time: int) -> Task[Lineage]:
        """Return the lineage of a dart's orbit at a time."""
        timeline = self.timeline
        index = self._find_last_candidate(orbit, dart, time)
        known = timeline.spans[timeline.positions[timeline.applications[index].step]].found
        if (index, orbit, dart) not in known:
            known[index, orbit, dart] = yield self._build_level(orbit, dart, index)
        return known[index, orbit, dart]  # type: ignore[no-any-return]

    def _build_level(self, orbit: Orbit, dart: int, index: int) -> Task[Lineage]:
        """Return the lineage of a dart's orbit just after the application `index`."""
        application = self.timeline.applications[index]
        node = application.find_node(dart)
        head = (application.step, application.part, node or "", orbit)
        old = application.find_predecessor(orbit, dart)
        if old is None:
            darts = self._close(orbit, dart, index + 1)
            role, sources = application.trace_creation(self.gmap, orbit, darts, dart)
            origins = yield self._build_origins(sources, index)
            return intern_level(*head, Event.CREATION, role, (), origins)
        if application.reshapes(orbit):
            reshaped: Lineage | None = yield self._build_reshaping(head, dart, old, index)
            if reshaped is not None:
                return reshaped
        trace: Lineage = yield self.describe(orbit, old, index)
        former = self._close(orbit, old, index) if is_rim(orbit) else np.array([old], np.int32)
        covered: Role = "under" if application.covers(orbit, former) else ""
        if node is None and not covered:
            return trace
        return intern_level(*head, find_plain_event(application, orbit, node), covered, (trace,))

    def _build_reshaping(
        self, head: tuple[int, str, str, Orbit], dart: int, old: int, index: int
    ) -> Task[Lineage | None]:
        """Return the level of a split or a merge, or None if the map shows that there was neither.

        A board tells only what may happen. `old` is a dart of the orbit from before the
        application.
        """
        gmap, orbit = self.gmap, head[3]
        application = self.timeline.applications[index]
        darts = self._close(orbit, dart, index + 1)
        kept = darts[darts < application.before.darts]
        former = self._close(orbit, kept, index)
        parts = split_orbits(gmap, orbit, former, application.before)
        survivors = former[gmap.read(0, former, application.after) != DELETED]
        is_split = len(survivors) > len(kept) and not application.silent
        if not is_split and len(parts) <= 1:
            return None
        traces = []
        for part in sorted(parts, key=lambda part: old not in part):
            # A dart that lives on keeps a name's levels along one line of descent.
            first = old if old in part else int(part[among(part, kept)][0])
            traces.append((yield self.describe(orbit, first, index)))
        if not is_split:
            origins = yield self._build_origins(application.trace_merge(gmap, orbit, darts), index)
            return intern_level(*head, Event.MERGE, "", tuple(traces), origins)
        sources = [
            each._replace(dart=old)
            if old in self._close(each.orbit, each.dart or 0, index)
            else each
            for each in application.trace_split(gmap, orbit, darts)
        ]
        origins = yield self._build_origins(sources, index)
        witnesses = []
        if not sources or (2 not in orbit and not application.matches_all(kept)):
            most = _MOST_WITNESSES if sources else _MOST_WITNESSES // 8
            for witness in kept[:: -(-len(kept) // most)].tolist():
                witnesses.append((yield self.describe((), witness, index)))
        return intern_level(*head, Event.SPLIT, "", tuple(traces), origins, tuple(witnesses))

    def _build_origins(self, sources: list[OrbitSource], index: int) -> Task[tuple[Origin, ...]]:
        origins = []
        for node, path, orbit, dart in sources:
            origin = None if dart is None else (yield self.describe(orbit, dart, index))
            origins.append(Origin(node, path, origin))
        return tuple(origins)
