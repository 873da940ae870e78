"""Picks: entities of the visible mesh, held by name until a step takes them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices, among, distinct, successors, union
from ..base.errors import SpoliaError
from ..geometry.edges import edge_keys
from ..gmap.orbits import CELLS, Orbit, closure, partition
from ..naming.evaluation import refer
from ..naming.lineage import Reference
from ..naming.reevaluation import resolve
from ..operations.operation import Operation
from .nearest import nearest
from .replay import Replay
from .step import Target

_VERTEX_OF_VOLUME = (1, 2)
_REACH = 0.002
"""How far a typed point may lie from its entity, as a share of the size of the model."""


@dataclass(frozen=True)
class Pick:
    """A picked vertex, edge or face. It still means the same entity after the model is edited."""

    kind: str
    _cells: tuple[Reference, ...] = field(repr=False)
    """Several where the mesh is not manifold."""
    _owner: object = field(repr=False, compare=False)


class Spot(NamedTuple):
    """A dart of the present map, and the kind of cell that it stands for, if that is known."""

    dart: int
    kind: str = ""


def pick_entities(replay: Replay, owner: object, kind: str, entities: Iterable[Any]) -> list[Pick]:
    """Pick faces or vertices by their indices in the result, or edges by their two vertices."""
    groups = _find_corner_darts(replay, kind, entities)
    return [Pick(kind, _references(replay, CELLS[kind], darts), owner) for darts in groups]


def find_indices(replay: Replay, kind: str, picks: Iterable[Pick]) -> list[Any]:
    """Return what the picks of one kind mean in the result, in the form that `pick_entities` takes."""
    cells = (cell for each in picks if each.kind == kind for cell in each._cells)
    darts = union([resolve(replay.timeline, cell.entity).darts for cell in cells])
    surface = replay.surface()
    faces, is_meant = surface.faces, among(surface.corner_darts, darts)
    if kind == "face":
        return list(np.flatnonzero(is_meant[faces.starts[:-1]]).tolist())
    ends = np.column_stack((faces.corners, faces.corners[successors(faces.starts)]))[is_meant]
    if kind == "vertex":
        return list(distinct(ends[:, 0]).tolist())
    return sorted({tuple(sorted(pair)) for pair in ends.tolist()})


def dart_at(replay: Replay, kind: str, point: Floats) -> int:
    """Return a dart of the entity that a point lies on. A mere nearest one is refused."""
    result = replay.result()
    entity, distance = nearest(kind, result.positions, result.faces, point)
    if distance > _REACH * max(float(np.ptp(axis)) for axis in result.positions.T):
        place = ", ".join(f"{each:g}" for each in point)
        raise SpoliaError(f"no {kind} is at ({place}); the nearest is {distance:.3g} away")
    return choose_darts(replay, CELLS[kind], _find_corner_darts(replay, kind, [entity])[0])[0]


def _find_corner_darts(replay: Replay, kind: str, entities: Iterable[Any]) -> list[Indices]:
    surface = replay.surface()
    faces = surface.faces
    wanted = _check_indices(
        entities, kind, len(faces) if kind == "face" else len(surface.vertex_slots)
    )
    if kind == "face":
        groups = list(surface.corner_darts[faces.starts[wanted]][:, None])
    else:
        keys = faces.corners.astype(np.int64)
        if kind == "edge":
            keys, wanted = edge_keys(keys, keys[successors(faces.starts)]), edge_keys(*wanted.T)
        corners = np.flatnonzero(among(keys, distinct(wanted)))
        corners = corners[np.argsort(keys[corners], kind="stable")]
        ends = (keys[corners].searchsorted(wanted, side) for side in ("left", "right"))  # type: ignore[call-overload]
        groups = [surface.corner_darts[corners[a:b]] for a, b in zip(*ends, strict=True)]
    return groups


def _check_indices(entities: Iterable[Any], kind: str, count: int) -> Indices:
    shape = (2,) if kind == "edge" else ()
    try:
        indices = np.array(list(entities))
    except (TypeError, ValueError):
        indices = np.array([None])
    if not indices.size:
        return np.empty((0, *shape), np.int64)
    if indices.dtype.kind not in "iu" or indices.shape[1:] != shape:
        raise SpoliaError("expected " + ("pairs of vertex indices" if shape else f"{kind} indices"))
    if indices.min() < 0 or indices.max() >= count:
        raise SpoliaError(f"an index is out of range: the mesh has {count} of those")
    return indices.astype(np.int64)


def _references(replay: Replay, cell: Orbit, darts: Indices) -> tuple[Reference, ...]:
    if not len(darts):
        raise SpoliaError("no edge joins those two vertices")
    return tuple(refer(replay.timeline, cell, d) for d in choose_darts(replay, cell, darts))


def choose_darts(replay: Replay, cell: Orbit, darts: Indices) -> list[int]:
    """Return the oldest visible dart of each of these cells, so that equal picks are equal."""
    gmap = replay.gmap
    whole = closure(gmap, cell, darts)
    labels = partition(gmap, cell, whole).labels
    order = np.argsort(gmap.walk(whole, 3) != whole, kind="stable")
    return list(whole[order[np.unique(labels[order], return_index=True)[1]]].tolist())


def build_targets(
    replay: Replay, owner: object, operation: Operation, given: Sequence[Any]
) -> tuple[Target, ...]:
    """Turn the picks given to an operation into the references of its targets."""
    kinds = operation.targets
    if len(kinds) > 1 and len(given) == 1 and isinstance(given[0], (list, tuple)):
        given = given[0]
    if len(given) != len(kinds):
        needs = " and ".join(f"a picked {kind}".replace("any", "entity") for kind in kinds)
        raise SpoliaError(f"{operation.name} takes {needs or 'no target'}; it got {len(given)}")
    spots = [
        find_spots(replay, owner, operation, kind, target)
        for kind, target in zip(kinds, given, strict=True)
    ]
    return refer_to(replay, operation, spots)


def refer_to(replay: Replay, operation: Operation, spots: list[list[Spot]]) -> tuple[Target, ...]:
    """Return the targets that these spots mean to an operation."""
    if operation.locate is not None and len(set(map(len, spots))) == 1:
        together = zip(*([spot.dart for spot in each] for each in spots), strict=True)
        located = [operation.locate(replay.gmap, darts) for darts in together]
        spots = [list(map(Spot, each)) for each in zip(*located, strict=True)]
    return tuple(
        tuple(dict.fromkeys(refer_at(replay, operation, index, spot) for spot in each))
        for index, each in enumerate(spots)
    )


def refer_at(replay: Replay, operation: Operation, index: int, spot: Spot) -> Reference:
    """Return the reference that a spot means as a part of one of an operation's targets."""
    if spot.kind:
        _check_kind(operation, operation.targets[index], spot.kind)
    return refer(replay.timeline, operation.orbit_for(index, CELLS.get(spot.kind)), spot.dart)


def find_spots(
    replay: Replay, owner: object, operation: Operation, kind: str, given: Any
) -> list[Spot]:
    """Return a spot for each cell that a pick, or a list of picks, means in the present map."""
    picks = _check_picks(operation, kind, given, owner)
    spots = [Spot(dart, each.kind) for each in picks for dart in _resolve_pick(replay, each)]
    if operation.orbits != (_VERTEX_OF_VOLUME,):
        return spots
    # Where volumes meet, the vertex that the user sees is a corner of each one that shows there.
    gmap = replay.gmap
    around = (closure(gmap, CELLS["vertex"], np.array([each.dart], np.int32)) for each in spots)
    shown = (darts[gmap.walk(darts, 3) == darts] for darts in around)
    return [
        Spot(d, "vertex") for darts in shown for d in choose_darts(replay, _VERTEX_OF_VOLUME, darts)
    ]


def _check_kind(operation: Operation, wanted: str, kind: str) -> None:
    accepted = operation.cells or (wanted,)
    if wanted != "any" and kind not in accepted:
        raise SpoliaError(
            f"{operation.name} acts on a picked {' or '.join(accepted)}, not on a picked {kind}"
        )


def _check_picks(operation: Operation, kind: str, target: Any, owner: object) -> list[Pick]:
    picks = list(target) if isinstance(target, (list, tuple)) else [target]
    if not picks:
        raise SpoliaError(f"{operation.name} needs at least one pick")
    for each in picks:
        if not isinstance(each, Pick):
            raise SpoliaError(
                f"a target is a pick, from face_at, edge_at or vertex_at, not {type(each).__name__}"
            )
        if each._owner is not owner:
            raise SpoliaError("that pick was made on another model")
        _check_kind(operation, kind, each.kind)
    return picks


def _resolve_pick(replay: Replay, picked: Pick) -> list[int]:
    darts = np.concatenate([resolve(replay.timeline, cell.entity).darts for cell in picked._cells])
    if not len(darts):
        raise SpoliaError(f"the picked {picked.kind} does not exist at this point of the history")
    return choose_darts(replay, CELLS[picked.kind], darts)
