"""The faces that a step cuts besides its target, such as the far side of a wall with a window."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...base.arrays import among, union
from ...gmap.orbits import FACE, closure, partition
from ...naming.lineage import Lineage
from ...naming.reevaluation import resolve
from ...patches.application import PatchApplication
from ..history import History
from ..replay import Replay
from ..step import Step
from .counterparts import PickedEntity, counterparts


def pair_side_effects(
    history: History, replay: Replay, steps: Sequence[Step], faces: Sequence[Lineage]
) -> dict[Lineage, Lineage]:
    """Pair the faces that a step cuts in passing, before and after a re-pick, if as many are cut.

    `steps` are the old and the new step. The replay ends just before them, and does so again.
    """
    old, new = (_find_side_effects(history, replay, step) for step in steps)
    cut = [face for face in faces if among(resolve(old.timeline, face).darts, old.darts).any()]
    if not cut or not len(new.darts):
        return {}
    counts = {len(partition(replay.gmap, FACE, site.darts).firsts) for site in (old, new)}
    return dict(counterparts(cut, old, new)) if len(counts) == 1 else {}


def _find_side_effects(history: History, replay: Replay, step: Step) -> PickedEntity:
    timeline, before = replay.timeline, history.before(step.id)
    own = union([resolve(timeline, each.entity).darts for each in step.targets[0]])
    start, size = timeline.now, replay.gmap.mark().darts
    replay.sync((*before, replace(step, muted=False)), history.operations)
    patches = (each for each in timeline.applications[start:] if isinstance(each, PatchApplication))
    darts = union([each.patch.replaced for each in patches])
    replay.sync(before, history.operations)
    darts = darts[darts < size]
    darts = closure(replay.gmap, FACE, darts) if len(darts) else darts
    return PickedEntity(timeline, darts[~among(darts, own)], own)
