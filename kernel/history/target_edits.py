"""Choosing among a step's matches, adding to its targets, and taking from them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import NO_DARTS, Indices, among, union
from ..base.errors import SpoliaError
from ..gmap.orbits import CELLS, Orbit, closure
from ..naming.evaluation import refer
from ..naming.lineage import Reference
from ..naming.reevaluation import resolve
from ..operations.operation import Operation, kind_of
from .picks import Pick, choose_darts, find_spots
from .replay import Replay
from .step import Step, Target


def _found(replay: Replay, target: Target) -> Indices:
    return union([resolve(replay.timeline, each.entity).darts for each in target])


def _referring(replay: Replay, orbit: Orbit, darts: Indices) -> Target:
    return tuple(refer(replay.timeline, orbit, d) for d in choose_darts(replay, orbit, darts))


def _find_picked_darts(replay: Replay, owner: object, operation: Operation, picks: Any) -> Indices:
    """Return all the darts of the picked cells."""
    spots = find_spots(replay, owner, operation, operation.targets[0], picks)
    return union([closure(replay.gmap, CELLS[kind], np.array([d], np.int32)) for d, kind in spots])


def _resolve_by_orbit(
    replay: Replay, operation: Operation, targets: tuple[Target, ...]
) -> dict[Orbit, Indices]:
    alike: dict[Orbit, list[Reference]] = {}
    for index, target in enumerate(targets):
        for each in target:
            alike.setdefault(operation.orbit_for(index, each.entity.orbit), []).append(each)
    return {orbit: _found(replay, tuple(each)) for orbit, each in alike.items()}


def pick_matches(
    replay: Replay, owner: object, operation: Operation, targets: tuple[Target, ...]
) -> list[Pick]:
    picks = []
    for orbit, darts in _resolve_by_orbit(replay, operation, targets).items():
        kind = kind_of(orbit).replace("any", "face")
        for dart in choose_darts(replay, orbit, darts):
            picks.append(Pick(kind, (refer(replay.timeline, CELLS[kind], dart),), owner))
    return picks


def choose_matches(
    replay: Replay, owner: object, operation: Operation, targets: tuple[Target, ...], picks: Any
) -> Target:
    """Return references to the matches that were picked."""
    by_orbit = _resolve_by_orbit(replay, operation, targets)
    found = union(list(by_orbit.values()))
    for each in picks if isinstance(picks, (list, tuple)) else [picks]:
        if not among(_find_picked_darts(replay, owner, operation, each), found).any():
            raise SpoliaError(f"a picked {each.kind} is not among the matches; re-pick instead")
    picked = _find_picked_darts(replay, owner, operation, picks)
    return tuple(
        reference
        for orbit, darts in by_orbit.items()
        for reference in _referring(replay, orbit, darts[among(darts, picked)])
    )


def extend_targets(step: Step, added: tuple[Target, ...]) -> dict[str, Any]:
    """Return the changes that add to a step's targets."""
    pairs = zip(step.targets, added, strict=True)
    targets = tuple(tuple(dict.fromkeys((*old, *new))) for old, new in pairs)
    choice = (*step.choice, *(each for target in added for each in target)) if step.choice else ()
    return {"targets": targets, "choice": choice}


def reduce_targets(
    replay: Replay, owner: object, operation: Operation, targets: tuple[Target, ...], picks: Any
) -> tuple[Target, ...]:
    """Return the targets without the picked entities, or for no picks, without the lost ones."""
    unwanted = NO_DARTS if picks is None else _find_picked_darts(replay, owner, operation, picks)
    fewer = []
    for index, target in enumerate(targets):
        kept: list[Reference] = []
        for reference in target:
            orbit = operation.orbit_for(index, reference.entity.orbit)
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
