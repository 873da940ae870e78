"""The reevaluation DAG as it is shown: what `resolve` left, with a branch for each orbit."""

from __future__ import annotations

from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...base.arrays import NO_DARTS, Indices, among
from ...gmap.orbits import Orbit, closure, partition
from ...naming.lineage import Lineage
from ...naming.timeline import Task, Timeline, is_large, run_task
from ...naming.tracker import Tracked
from ...rules.application import Application, Role
from ...rules.board import Event, board
from ...rules.rule_application import RuleApplication
from .dag import Arrow, ArrowKind, LevelEdit, Node, list_causes

_MOST_BRANCHES = 4


class _Branch(NamedTuple):
    node: Node
    darts: Indices


def build_reevaluation_dag(
    timeline: Timeline, step: int, entity: Lineage, tracked: Tracked, known_steps: set[int]
) -> list[Node]:
    """Unfold the resolution of one of a step's references, whose levels are of `known_steps`."""
    unfolding = _Unfolding(timeline, step, known_steps)
    run_task(unfolding.lane(entity, tracked))
    return unfolding.nodes


def orbits_of(timeline: Timeline, tracked: Tracked) -> tuple[list[Indices], int]:
    """Return the darts of each orbit, or of all together if they are many, and their number."""
    darts, when = tracked.darts, timeline.mark(tracked.time)
    if not len(darts):
        return [NO_DARTS], 0
    if is_large(tracked.orbit):
        darts = closure(timeline.gmap, tracked.orbit, darts, when)
    labels, firsts = partition(timeline.gmap, tracked.orbit, darts, when)
    if len(firsts) > _MOST_BRANCHES:
        return [darts], len(firsts)
    return [darts[labels == label] for label in range(len(firsts))], len(firsts)


class _Unfolding:
    def __init__(self, timeline: Timeline, step: int, known_steps: set[int]) -> None:
        self.timeline, self.step, self.known_steps = timeline, step, known_steps
        self.nodes: list[Node] = []
        self._answers: dict[tuple[Lineage, int], list[_Branch]] = {}
        self._followed: dict[tuple[Node, int, int], list[_Branch]] = {}

    def lane(self, cause: Lineage, end: Tracked) -> Task[list[_Branch]]:
        """Show a level's answer, and all that happens to its orbits until `end`."""
        head, touches = _unwound(end)
        level = head.lineage
        assert level is not None
        if (level, head.time) not in self._answers:
            self._answers[level, head.time] = yield self._answer(level, head)
        branches = self._answers[level, head.time]
        steps = {step: list(group) for step, group in groupby(touches, _step_of)}
        skipped = [each.step for each in _skipped(cause, level)]
        positions = self.timeline.positions
        for step in sorted({*steps, *skipped}, key=lambda s: (positions.get(s, len(positions)), s)):
            key = branches[0].node, step, len(steps.get(step, ()))
            if step not in steps and (step == level.step or not branches[0].node.count):
                continue
            if key not in self._followed:
                self._followed[key] = (
                    self._touched(branches, steps[step], level)
                    if step in steps
                    else self._untouched(branches, step)
                )
            branches = self._followed[key]
        return branches

    def _answer(self, level: Lineage, tracked: Tracked) -> Task[list[_Branch]]:
        application = tracked.application
        parents = {_unwound(parent)[0].lineage: parent for parent in tracked.parents}
        while level in parents:  # several rewritings of one step have covered the face
            parents = {
                _unwound(each)[0].lineage: each for each in _unwound(parents[level])[0].parents
            }
        sources = []
        for cause, kind, node, path in list_causes(level):
            answered: Lineage | None = cause
            while answered is not None and answered not in parents:
                answered = answered.traces[0] if _may_be_skipped(answered) else None
            if answered is not None:
                sources.append(((yield self.lane(cause, parents[answered])), kind, node, path))
        is_gone = application is None
        event = Event.NOMODIF if is_gone and len(tracked.darts) else level.event
        # A level that is lost only because its sources are has nothing of its own to tell.
        is_news = is_gone and any(branch.node.count for each in sources for branch in each[0])
        branches = self._branches(
            tracked, level.step, event, level, level.role, "deleted" if is_gone else ""
        )
        for branch in branches:
            branch.node.is_news = is_news or (is_gone and not sources)
        for before, kind, node, path in sources:
            reached = [
                application.find_made_darts(node, each.darts)
                if application and kind == "origin" and len(each.darts)
                else each.darts
                for each in before
            ]
            stands_in = is_gone and len(tracked.darts) and level.event is Event.CREATION
            _join(before, reached, branches, "trace" if stands_in else kind, path)
        return branches

    def _touched(
        self, before: list[_Branch], touches: list[Tracked], subject: Lineage
    ) -> list[_Branch]:
        """Show, as one level, what the rewritings of one step did to some orbits."""
        last, step = touches[-1], _step_of(touches[-1])
        orbit = last.orbit
        applications = [each.application for each in touches if each.application]
        reached = [each.darts for each in before]
        for application in applications:
            reached = [_with_heirs(application, orbit, darts) for darts in reached]
        darts = np.concatenate([each.darts for each in before])
        had = sum(each.node.count for each in before)
        parts, has = orbits_of(self.timeline, last)
        left = np.sort(np.concatenate(parts))
        role: Role = ""
        if not has or (has < had and not all(among(each, left).any() for each in reached)):
            event = Event.DELETION
        elif any(each.covers(orbit, darts) for each in applications) and (
            not among(darts, left).all()
        ):
            event, role = Event.CREATION, "cap"
        elif has != had:
            event = Event.SPLIT if has > had else Event.MERGE
        else:
            is_kept = all(_keeps(each, orbit, np.sort(darts)) for each in applications)
            event = Event.NOMODIF if is_kept else Event.MODIFICATION
        is_news = event not in (Event.NOMODIF, Event.MODIFICATION)
        # A name leaves out the steps that changed its orbit away from its dart. Ids rise with
        # time, so such a step is told from an added one by being older than the referring step.
        is_added = step not in self.known_steps and (is_news or step > self.step)
        branches = self._branches(last, step, event, subject, role, "added" if is_added else "")
        for branch in branches:
            branch.node.is_news = is_news
        _join(before, reached, branches, "origin" if role else "trace")
        return branches

    def _untouched(self, before: list[_Branch], step: int) -> list[_Branch]:
        """Show a level that the reference knows, and that now leaves its orbits alone."""
        position = self.timeline.positions.get(step)
        period = None if position is None else self.timeline.periods[position]
        mark: LevelEdit = "" if period and period.end > period.start else "deleted"
        branches = []
        for old, darts in before:
            arrows = [Arrow(old, "trace")]
            node = Node(step, old.orbit, Event.NOMODIF, old.subject, arrows, old.place, "", mark)
            node.count = old.count
            branches.append(_Branch(node, darts))
            self.nodes.append(node)
        return branches

    def _branches(
        self,
        tracked: Tracked,
        step: int,
        event: Event,
        subject: Lineage,
        role: Role,
        mark: LevelEdit,
    ) -> list[_Branch]:
        parts, count = orbits_of(self.timeline, tracked)
        each = count // len(parts)
        branches = []
        for darts in parts:
            place = str(darts[0]) if each == 1 else ""
            node = Node(step, tracked.orbit, event, subject, [], place, role, mark, each)
            branches.append(_Branch(node, darts))
            self.nodes.append(node)
        return branches


def _join(
    before: list[_Branch],
    reached: list[Indices],
    after: list[_Branch],
    kind: ArrowKind,
    path: tuple[int, ...] = (),
) -> None:
    """Draw an arrow from each earlier orbit to the later ones that hold darts which it reaches."""
    for old, darts in zip(before, reached, strict=True):
        heirs = [new for new in after if among(darts, new.darts).any()]
        for new in heirs or after:
            new.node.arrows.append(Arrow(old.node, kind, path))


def _unwound(end: Tracked) -> tuple[Tracked, list[Tracked]]:
    """Return the answer that some orbits were followed from, and the levels since, in order."""
    touches = []
    while end.lineage is None:
        touches.append(end)
        end = end.parents[0]
    return end, touches[::-1]


def _step_of(touch: Tracked) -> int:
    assert touch.application is not None
    return touch.application.step


def _may_be_skipped(level: Lineage) -> bool:
    return level.is_passing or level.role == "under"


def _skipped(level: Lineage, answered: Lineage) -> list[Lineage]:
    """Return the levels that resolution passed over on its way up to one that it answered."""
    levels = []
    while level is not answered and _may_be_skipped(level):
        levels.append(level)
        level = level.traces[0]
    return levels


def _with_heirs(application: Application, orbit: Orbit, darts: Indices) -> Indices:
    return np.union1d(darts, application.find_successors(orbit, darts, True, True))


def _keeps(application: Application, orbit: Orbit, darts: Indices) -> bool:
    """Whether the board says that a rewriting leaves the orbits of these sorted darts alone."""
    if not orbit or not isinstance(application, RuleApplication):
        return not orbit
    events = board(application.rule, orbit)
    matched = [
        node for node in application.form.left if among(application.darts(node), darts).any()
    ]
    return all((entry := events.entry(node)) and entry.event is Event.NOMODIF for node in matched)
