"""Giving a step other targets, and carrying over the later references to what it makes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import NO_DARTS, Indices, among
from ..gmap.orbits import closure
from ..naming.lineage import Lineage, Origin, Reference, ancestry, lineage
from ..naming.reevaluation import resolve
from ..naming.timeline import Timeline
from ..rules.board import Event
from .counterparts import cheapest_pairs, counterparts, likeness
from .history import History
from .step import Step, Target

Substitutes = dict[Lineage, tuple[Lineage, ...]]


def repicked(history: History, step: int, targets: tuple[Target, ...], before: Timeline) -> History:
    """Return the history in which a step has these targets. `before` ends just before the step."""
    index = history.index(step)
    old, later = history.steps[index], history.steps[index + 1 :]
    earlier = set(before.positions)
    # Which later steps follow the move decides which parts need a counterpart, so survey first.
    survey = _Rewriter(step, earlier, None)
    for each in later:
        survey.rewritten(each)
    substitutes: Substitutes = {}
    for was, now in zip(old.targets, targets, strict=True):
        substitutes = _substitutes(before, list(survey.asked), was, now) | substitutes
    rewriter = _Rewriter(step, earlier, substitutes)
    strategy = "all" if old.strategy == "choice" else old.strategy
    changed = replace(old, targets=targets, strategy=strategy, choice=())
    steps = (*history.steps[:index], changed, *map(rewriter.rewritten, later))
    return replace(history, steps=steps).pruned()


def _darts(timeline: Timeline, reference: Reference) -> Indices:
    """Return a reference's darts, with those behind its faces."""
    darts = resolve(timeline, reference.entity).darts
    return closure(timeline.gmap, (3,), darts) if len(darts) else NO_DARTS


def _substitutes(timeline: Timeline, parts: list[Lineage], was: Target, now: Target) -> Substitutes:
    olds, news = ([_darts(timeline, each) for each in target] for target in (was, now))
    owned: dict[int, list[Lineage]] = {}
    for part in parts:
        if (owner := _owner(timeline, part, was, olds)) is not None:
            owned.setdefault(owner, []).append(part)
    # An entity that is picked again stays as it is, and the others go to the new ones.
    dropped = [i for i, old in enumerate(olds) if not any(among(old, new).any() for new in news)]
    added = [j for j, new in enumerate(news) if not any(among(new, old).any() for old in olds)]
    if not (dropped and added):
        return {}
    if min(len(dropped), len(added)) == 1:
        pairs = [(i, j) for i in dropped for j in added]
    else:
        costs = -np.array(
            [[likeness(was[i].entity, now[j].entity) for j in added] for i in dropped]
        )
        pairs = [(dropped[row], added[column]) for row, column in cheapest_pairs(costs)]
    substitutes: Substitutes = {}
    for i, j in pairs:
        for part, other in counterparts(timeline, owned.get(i, []), olds[i], news[j]).items():
            substitutes[part] = (*substitutes.get(part, ()), other)
    return substitutes


def _owner(timeline: Timeline, part: Lineage, target: Target, darts: list[Indices]) -> int | None:
    """Return which reference of a target an orbit belongs to."""
    found = resolve(timeline, part).darts
    if len(found):
        met = (index for index, each in enumerate(darts) if among(found, each).any())
        if (owner := next(met, None)) is not None:
            return owner
    lost = [index for index, each in enumerate(darts) if not len(each)]
    if len(found):
        # The lower edge of a lost wall is found, since it falls back on the face beneath.
        makers = _makers(part)
        lost = [index for index in lost if _last_maker(target[index].entity) in makers]
    return max(lost, key=lambda index: likeness(part, target[index].entity), default=None)


def _makers(level: Lineage) -> set[int]:
    return {each.step for each in ancestry([level]) if each.event is Event.CREATION}


def _last_maker(level: Lineage) -> int:
    while level.traces:
        level = level.traces[0]
    return level.step


class _Rewriter:
    """Rewrites later steps in order. Without substitutes it only notes which would be needed."""

    def __init__(self, step: int, earlier: set[int], substitutes: Substitutes | None) -> None:
        self.earlier, self.substitutes = earlier, substitutes
        self.moved = {step}
        """The steps that act elsewhere now."""
        self.asked: dict[Lineage, None] = {}
        self._new: dict[Lineage, Lineage] = {}
        self._affected: set[Lineage] = set()

    def rewritten(self, step: Step) -> Step:
        unseen = ancestry(
            step.lineages(), lambda level: [] if level in self._new else level.parents
        )
        for level in unseen:
            if level not in self._new:
                self._new[level] = level if level.step in self.earlier else self._level(level)
        if any(each.entity in self._affected for target in step.targets for each in target):
            self.moved.add(step.id)
        targets = tuple(tuple(map(self._reference, target)) for target in step.targets)
        choice = tuple(map(self._reference, step.choice))
        same = (targets, choice) == (step.targets, step.choice)
        return step if same else replace(step, targets=targets, choice=choice)

    def _reference(self, reference: Reference) -> Reference:
        if reference.entity not in self._affected:
            return reference
        return Reference(self._new[reference.entity], self._inside(reference.name)[0])

    def _level(self, level: Lineage) -> Lineage:
        is_moved = level.step in self.moved and level.event in _MAKING
        parents = self._inside if is_moved else lambda parent: (self._new[parent],)
        traces = tuple(new for trace in level.traces for new in parents(trace))
        origins = tuple(
            Origin(node, path, new)
            for node, path, origin in level.origins
            for new in (parents(origin) if origin else (None,))
        )
        is_changed = (traces, origins) != (level.traces, level.origins)
        if (is_moved and self.substitutes is None) or is_changed:
            self._affected.add(level)
        elif not self._affected.isdisjoint(level.causes):
            self._affected.add(level)
        witnesses = () if is_changed else level.witnesses
        head = level.step, level.part, level.node, level.orbit, level.event, level.role
        return lineage(*head, traces, origins, witnesses)

    def _inside(self, level: Lineage) -> tuple[Lineage, ...]:
        """Return what stands for an orbit that a moved step used."""
        base = level
        while base.step not in self.earlier and base.traces and base not in self._affected:
            base = base.traces[0]
        if base.step not in self.earlier:
            return (self._new[level],)
        self.asked[base] = None
        return (self.substitutes or {}).get(base, (self._new[level],))


_MAKING = (Event.CREATION, Event.SPLIT, Event.MERGE)
