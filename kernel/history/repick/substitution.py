"""Putting substitutes into the references of the steps that follow a re-picked step."""

from __future__ import annotations

from dataclasses import replace

from ...base.arrays import Indices, among, union
from ...naming.lineage import Lineage, Origin, Reference, intern_level, walk_levels
from ...naming.reevaluation import resolve
from ...naming.timeline import Timeline
from ...rules.board import Event
from ..step import Step

Substitutes = dict[Lineage, tuple[Lineage, ...]]
"""For an orbit of the old target, those of the new targets that take its place."""

_MAKING = (Event.CREATION, Event.SPLIT, Event.MERGE)


class Substitution:
    """Takes the later steps in order. Without substitutes it only notes which would be needed."""

    def __init__(self, step: int, before: Timeline, substitutes: Substitutes | None) -> None:
        self.before, self.earlier, self.substitutes = before, set(before.positions), substitutes
        self.moved = {step}
        """The steps that act elsewhere now."""
        self.recut: int | None = None
        """A cut with a moved end: its witnesses may now lie in the other piece."""
        self.asked: dict[Lineage, None] = {}
        """The orbits from before the re-picked step that need a substitute, in order."""
        self._staying: dict[int, Indices] = {}
        """Of a step that moves only in part, the darts of the targets that stay."""
        self._new: dict[Lineage, Lineage] = {}
        self._affected: set[Lineage] = set()

    def substitute_step(self, step: Step) -> Step:
        """Return a step with references that follow the move, or itself if none changes."""
        unseen = walk_levels(
            step.lineages(), lambda level: [] if level in self._new else level.parents
        )
        for level in unseen:
            if level not in self._new:
                self._new[level] = level if level.step in self.earlier else self._map_level(level)
        entities = [each.entity for target in step.targets for each in target]
        if not self._affected.isdisjoint(entities):
            self.moved.add(step.id)
            bases = [self._find_base(each) for each in entities if each not in self._affected]
            if found := [resolve(self.before, each).darts for each in bases if each]:
                self._staying[step.id] = union(found)
        targets = tuple(tuple(map(self._map_reference, target)) for target in step.targets)
        choice = tuple(map(self._map_reference, step.choice))
        same = (targets, choice) == (step.targets, step.choice)
        return step if same else replace(step, targets=targets, choice=choice)

    def _map_reference(self, reference: Reference) -> Reference:
        if reference.entity not in self._affected:
            return reference
        return Reference(self._new[reference.entity], self._look_up(reference.name)[0])

    def _map_level(self, level: Lineage) -> Lineage:
        """Return a level with its parents substituted. Those must be mapped already."""
        is_moved = level.step in self.moved and level.event in _MAKING

        def map_parent(parent: Lineage) -> tuple[Lineage, ...]:
            moves = is_moved and not self._stays(parent, level.step)
            return self._look_up(parent) if moves else (self._new[parent],)

        traces = tuple(new for trace in level.traces for new in map_parent(trace))
        origins = tuple(
            Origin(node, path, new)
            for node, path, origin in level.origins
            for new in (map_parent(origin) if origin else (None,))
        )
        is_changed = (traces, origins) != (level.traces, level.origins)
        is_changed |= level.step == self.recut and bool(level.origins and level.witnesses)
        may_change = is_changed or (is_moved and self.substitutes is None)
        if may_change or not self._affected.isdisjoint(level.causes):
            self._affected.add(level)
        witnesses = () if is_changed else level.witnesses
        head = level.step, level.part, level.node, level.orbit, level.event, level.role
        return intern_level(*head, traces, origins, witnesses)

    def _find_base(self, level: Lineage) -> Lineage | None:
        """Return the same orbit before the re-picked step, unless that step remade it."""
        while level.step not in self.earlier and level.traces and level not in self._affected:
            level = level.traces[0]
        return level if level.step in self.earlier else None

    def _stays(self, level: Lineage, step: int) -> bool:
        """Whether an orbit lies within the targets that a step keeps."""
        if step not in self._staying or (base := self._find_base(level)) is None:
            return False
        darts = resolve(self.before, base).darts
        return len(darts) > 0 and bool(among(darts, self._staying[step]).all())

    def _look_up(self, level: Lineage) -> tuple[Lineage, ...]:
        """Return what stands for an orbit that a moved step used."""
        if (base := self._find_base(level)) is None:
            return (self._new[level],)
        self.asked[base] = None
        return (self.substitutes or {}).get(base, (self._new[level],))
