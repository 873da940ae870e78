"""Choosing among a step's matches, adding to its targets, and taking from them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import NO_DARTS, Indices, among, union
from ..errors import SpoliaError
from ..gmap.orbits import Orbit, closure
from ..naming.evaluation import refer
from ..naming.reevaluation import resolve
from ..operations.operation import Operation
from .picking import CELLS, Pick, one_of_each, picked_darts
from .replay import Replay
from .step import Step, Target


def _found(replay: Replay, target: Target) -> Indices:
    return union([resolve(replay.timeline, each.entity).darts for each in target])


def _referring(replay: Replay, orbit: Orbit, darts: Indices) -> Target:
    return tuple(refer(replay.timeline, orbit, d) for d in one_of_each(replay, orbit, darts))


def _picked(replay: Replay, owner: object, operation: Operation, picks: Any) -> Indices:
    """Return all the darts of the picked cells."""
    kind = operation.targets[0]
    darts = np.array(picked_darts(replay, owner, operation, kind, picks), np.int32)
    return closure(replay.gmap, CELLS.get(kind, operation.orbits[0]), darts)


def matches(
    replay: Replay, owner: object, operation: Operation, targets: tuple[Target, ...]
) -> list[Pick]:
    picks = []
    for kind, orbit, target in zip(operation.targets, operation.orbits, targets, strict=True):
        kind = "face" if kind == "any" else kind
        for dart in one_of_each(replay, orbit, _found(replay, target)):
            picks.append(Pick(kind, (refer(replay.timeline, CELLS[kind], dart),), owner))
    return picks


def chosen(
    replay: Replay, owner: object, operation: Operation, targets: tuple[Target, ...], picks: Any
) -> Target:
    """Return references to the matches that were picked."""
    found = union([_found(replay, target) for target in targets])
    for each in picks if isinstance(picks, (list, tuple)) else [picks]:
        if not among(_picked(replay, owner, operation, each), found).any():
            raise SpoliaError(f"a picked {each.kind} is not among the matches; re-pick instead")
    darts = _picked(replay, owner, operation, picks)
    return _referring(replay, operation.orbits[0], darts[among(darts, found)])


def with_more(step: Step, added: tuple[Target, ...]) -> dict[str, Any]:
    """Return the changes that add to a step's targets."""
    pairs = zip(step.targets, added, strict=True)
    targets = tuple(tuple(dict.fromkeys((*old, *new))) for old, new in pairs)
    choice = (*step.choice, *(each for target in added for each in target)) if step.choice else ()
    return {"targets": targets, "choice": choice}


def with_fewer(
    replay: Replay, owner: object, operation: Operation, targets: tuple[Target, ...], picks: Any
) -> tuple[Target, ...]:
    """Return the targets without the picked entities, or for no picks, without the lost ones."""
    unwanted = NO_DARTS if picks is None else _picked(replay, owner, operation, picks)
    fewer = []
    for orbit, target in zip(operation.orbits, targets, strict=True):
        kept: list[Any] = []
        for reference in target:
            darts = _found(replay, (reference,))
            taken = closure(replay.gmap, orbit, darts[among(darts, unwanted)])
            if len(taken):
                kept += _referring(replay, orbit, darts[~among(darts, taken)])
            elif len(darts) or picks is not None:
                kept.append(reference)
        if not kept:
            raise SpoliaError("that would leave the step no target; re-pick or remove it instead")
        fewer.append(tuple(kept))
    if picks is not None and tuple(fewer) == targets:
        raise SpoliaError("the step does not act on what is picked")
    return tuple(fewer)
