"""The reevaluation DAG as it is shown: what resolution recorded, with a branch for each orbit."""

from __future__ import annotations

from dataclasses import replace

from ...base.arrays import Indices, among
from ...naming.events import find_heirs, find_orbits, list_touches, read_event
from ...naming.lineage import Lineage
from ...naming.timeline import Task, Timeline, run_task
from ...naming.tracker import Tracked
from ...rules.board import Event
from .dag import Arrow, LevelEdit, Node, list_causes

_MOST_BRANCHES = 4

Branches = dict[Node, Indices]
"""The nodes of one level, with their darts. Many orbits share one node."""


class Unfolding:
    """Lays out how a reference of a step was resolved. Its own levels are of `known_steps`."""

    def __init__(self, timeline: Timeline, step: int, known_steps: set[int]) -> None:
        self.timeline, self.step, self.known_steps = timeline, step, known_steps
        self._nodes: list[Node] = []
        self._answers: dict[tuple[Lineage, int], Branches] = {}
        self._followed: dict[tuple[Node, int, int], Branches] = {}

    def build_dag(self, entity: Lineage, tracked: Tracked) -> list[Node]:
        """Return the DAG of `tracked`, which `resolve` gave for `entity`."""
        run_task(self._add_lane(entity, tracked))
        return self._nodes

    def _add_lane(self, cause: Lineage, end: Tracked) -> Task[Branches]:
        """Show a level's answer, and all that happens to its orbits until `end`."""
        head, touches = list_touches(end)
        level = head.lineage
        assert level is not None
        if (level, head.time) not in self._answers:
            self._answers[level, head.time] = yield self._add_answer(level, head)
        branches = self._answers[level, head.time]
        steps = {*touches}
        while cause is not level and _may_be_skipped(cause):
            steps.add(cause.step)
            cause = cause.traces[0]
        positions = self.timeline.positions
        for step in sorted(steps, key=lambda s: (positions.get(s, len(positions)), s)):
            first = next(iter(branches))
            if step not in touches and (step == level.step or not first.count):
                continue
            if (key := (first, step, len(touches.get(step, ())))) not in self._followed:
                self._followed[key] = (
                    self._add_touched(branches, step, touches[step], level)
                    if step in touches
                    else self._add_untouched(branches, step)
                )
            branches = self._followed[key]
        return branches

    def _add_answer(self, level: Lineage, tracked: Tracked) -> Task[Branches]:
        application, parents = tracked.application, _index_parents(tracked)
        while level in parents:  # several applications of one step have covered the face
            parents = _index_parents(list_touches(parents[level])[0])
        sources = []
        for cause, kind, node, path in list_causes(level):
            answered = cause
            while answered not in parents and _may_be_skipped(answered):
                answered = answered.traces[0]
            if answered in parents:
                sources.append(((yield self._add_lane(cause, parents[answered])), kind, node, path))
        stands_in = application is None and len(tracked.darts) > 0
        event = Event.NOMODIF if stands_in else level.event
        shown = Node(level.step, tracked.orbit, event, level, role=level.role)
        if application is None:
            shown.edit = "deleted"
            # A level that is lost only because its sources are has nothing of its own to tell.
            shown.is_news = not sources or any(old.count for each in sources for old in each[0])
        branches = self._add_branches(shown, tracked)
        for before, kind, node, path in sources:
            shown_kind = "trace" if stands_in and level.event is Event.CREATION else kind
            for old, darts in before.items():
                if application and kind == "origin" and len(darts):
                    darts = application.find_made_darts(node, darts)
                _join(Arrow(old, shown_kind, path), darts, branches)
        return branches

    def _add_touched(
        self, before: Branches, step: int, touches: list[Tracked], subject: Lineage
    ) -> Branches:
        """Show, as one level, what the applications of one step did to some orbits."""
        heirs = [find_heirs(touches, darts) for darts in before.values()]
        event = read_event(self.timeline, touches, heirs)
        shown = Node(step, touches[-1].orbit, event, subject)
        shown.role = "cap" if event is Event.CREATION else ""
        shown.is_news = event not in (Event.NOMODIF, Event.MODIFICATION)
        # A name leaves out the steps that changed its orbit away from its dart. Ids rise with
        # time, so such a step is told from an added one by being older than the referring step.
        if step not in self.known_steps and (shown.is_news or step > self.step):
            shown.edit = "added"
        branches = self._add_branches(shown, touches[-1])
        for old, darts in zip(before, heirs, strict=True):
            _join(Arrow(old, "origin" if shown.role else "trace"), darts, branches)
        return branches

    def _add_untouched(self, before: Branches, step: int) -> Branches:
        """Show a level that the reference knows, and that now leaves its orbits alone."""
        position = self.timeline.positions.get(step)
        span = None if position is None else self.timeline.spans[position]
        edit: LevelEdit = "" if span and span.end > span.start else "deleted"
        branches = {}
        for old, darts in before.items():
            node = Node(step, old.orbit, Event.NOMODIF, old.subject, [Arrow(old, "trace")])
            branches[replace(node, place=old.place, edit=edit, count=old.count)] = darts
        self._nodes += branches
        return branches

    def _add_branches(self, shown: Node, tracked: Tracked) -> Branches:
        """Add a copy of a node for each tracked orbit, or one for all if they are many or none."""
        darts, labels, count = find_orbits(self.timeline, tracked)
        if 0 < count <= _MOST_BRANCHES:
            orbits = (darts[labels == label] for label in range(count))
            branches = {replace(shown, arrows=[], place=str(each[0])): each for each in orbits}
        else:
            branches = {replace(shown, count=count): darts}
        self._nodes += branches
        return branches


def _join(arrow: Arrow, reached: Indices, after: Branches) -> None:
    """Lead an arrow to the branches that hold any of these darts, or if none does, to all."""
    for node in [new for new, darts in after.items() if among(reached, darts).any()] or after:
        node.arrows.append(arrow)


def _index_parents(tracked: Tracked) -> dict[Lineage | None, Tracked]:
    """Return a level's parents, by the level of the evaluation DAG that each was followed from."""
    return {list_touches(parent)[0].lineage: parent for parent in tracked.parents}


def _may_be_skipped(level: Lineage) -> bool:
    """Whether resolution may pass over a level, and leave no answer of its own for it."""
    return level.is_passing or level.role == "under"
