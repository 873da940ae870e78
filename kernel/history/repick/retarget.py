"""Giving a step other targets, and moving along the later references to what it makes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import among, length
from ...geometry.assignment import pair_cheapest
from ...gmap.orbits import FACE
from ...naming.lineage import Lineage, Reference
from ...naming.reevaluation import resolve
from ...naming.timeline import Timeline
from ..history import History
from ..replay import Replay
from ..step import Step, Target
from .counterparts import PickedEntity, is_whole_of, locate_entity, pair_counterparts, runs_backward
from .recovery import replay_absent_makers
from .side_effects import pair_side_effects
from .substitution import Substitutes, Substitution


def repick_step(
    history: History, step: int, targets: tuple[Target, ...], replay: Replay
) -> History:
    """Return the history in which a step has these targets, and later steps follow the move.

    `replay` ends just before the step, and does so again. The step's choice of matches is dropped.
    A later reference for which there is no counterpart stays as it is.
    """
    before = replay.timeline
    index = history.index(step)
    old, later = history.steps[index], history.steps[index + 1 :]
    olds = _locate_old(history, old, before)
    news = [[locate_entity(before, each) for each in target] for target in targets]
    is_cut = [[each.entity.orbit for each in target] for target in targets] == [[(1,)], [(1,)]]
    if is_cut and all(len(entities) == 1 and len(entities[0].darts) for entities in olds):
        # A cut's halves are named as its left and right, whichever end is clicked first.
        if runs_backward([entities[0] for entities in olds], [entities[0] for entities in news]):
            targets, news = targets[::-1], news[::-1]
    # Which later steps follow the move decides which parts need a counterpart, so survey first.
    survey = Substitution(step, before, None)
    for each in later:
        survey.substitute_step(each)
    substitutes: Substitutes = {}
    for was, old_entities, new_entities in zip(old.targets, olds, news, strict=True):
        substitutes = _pair_parts(list(survey.asked), was, old_entities, new_entities) | substitutes
    strategy = "all" if old.strategy == "choice" else old.strategy
    changed = replace(old, targets=targets, strategy=strategy, choice=())
    faces = [part for part in survey.asked if part.orbit == FACE and part not in substitutes]
    if faces and substitutes and [*map(len, (*old.targets, *targets))] == [1, 1]:
        reached = pair_side_effects(history, replay, (old, changed), faces)
        substitutes |= {face: (other,) for face, other in reached.items()}
    substitution = Substitution(step, before, substitutes)
    if is_cut and not all(map(_is_kept, sum(olds, []), sum(news, []))):
        substitution.recut = step
    steps = (*history.steps[:index], changed, *map(substitution.substitute_step, later))
    return replace(history, steps=steps).prune_removed()


def _locate_old(history: History, step: Step, before: Timeline) -> list[list[PickedEntity]]:
    """Return where each of a step's references leads, or led while its maker was there."""
    entities = [[locate_entity(before, each) for each in target] for target in step.targets]
    if all(len(entity.darts) for each in entities for entity in each):
        return entities
    if (former := replay_absent_makers(history, step.id)) is None:
        return entities
    return [
        [
            entity if len(entity.darts) else locate_entity(former.timeline, reference)
            for reference, entity in zip(target, each, strict=True)
        ]
        for target, each in zip(step.targets, entities, strict=True)
    ]


def _is_kept(old: PickedEntity, new: PickedEntity) -> bool:
    """Whether a new pick shares darts with an old one."""
    return old.timeline is new.timeline and bool(among(old.darts, new.darts).any())


def _pair_parts(
    parts: list[Lineage], was: Target, olds: list[PickedEntity], news: list[PickedEntity]
) -> Substitutes:
    """Return what stands in the new entities for each orbit that later steps used of the old."""
    owned: dict[int, list[Lineage]] = {}
    for part in parts:
        owners = (i for i, old in enumerate(olds) if _owns(was[i], old, part))
        if (owner := next(owners, None)) is not None:
            owned.setdefault(owner, []).append(part)
    # An entity that is picked again stays as it is, and the others go to the new ones.
    dropped = [i for i, old in enumerate(olds) if not any(_is_kept(old, new) for new in news)]
    added = [j for j, new in enumerate(news) if not any(_is_kept(old, new) for old in olds)]
    placed = [i for i in dropped if len(olds[i].darts)]
    if min(len(dropped), len(added)) <= 1 or not placed:
        pairs = [(i, j) for i in dropped for j in added if 1 in (len(dropped), len(added))]
    else:
        before = np.array([olds[i].centre for i in placed])
        after = np.array([news[j].centre for j in added])
        costs = length(before[:, None] - after[None])[..., 0]
        pairs = [(placed[row], added[column]) for row, column in pair_cheapest(costs)]
    substitutes: Substitutes = {}
    for i, j in pairs:
        for part, other in pair_counterparts(owned.get(i, []), olds[i], news[j]):
            substitutes[part] = (*substitutes.get(part, ()), other)
    return substitutes


def _owns(reference: Reference, entity: PickedEntity, part: Lineage) -> bool:
    """Whether an orbit meets what a reference stands for."""
    if not len(entity.darts):
        return is_whole_of(part, reference.entity)
    return bool(among(resolve(entity.timeline, part).darts, entity.darts).any())
