"""The faces that a step cuts besides its target, such as the far face of a wall with a window."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...base.arrays import among, union
from ...gmap.orbits import FACE, closure, partition
from ...naming.lineage import Lineage
from ...naming.reevaluation import find_darts, resolve
from ...patches.application import PatchApplication
from ..history import History
from ..replay import Replay
from ..step import Step
from .counterparts import PickedEntity, pair_counterparts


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
    counts = {len(partition(replay.gmap, FACE, each.darts).firsts) for each in (old, new)}
    return dict(pair_counterparts(cut, old, new)) if len(counts) == 1 else {}


def _find_side_effects(history: History, replay: Replay, step: Step) -> PickedEntity:
    """Apply a step for a moment, and return the other faces that its patches replace."""
    timeline, before = replay.timeline, history.list_before(step.id)
    own = find_darts(timeline, step.targets[0])
    start, size = timeline.now, replay.gmap.mark().darts
    replay.sync((*before, replace(step, muted=False)), history.operations)
    patches = (each for each in timeline.applications[start:] if isinstance(each, PatchApplication))
    darts = union([each.patch.replaced for each in patches])
    replay.sync(before, history.operations)
    darts = closure(replay.gmap, FACE, darts[darts < size])
    return PickedEntity(timeline, darts[~among(darts, own)], own)
