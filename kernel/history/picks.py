"""Picks: entities of the visible mesh, held by name until a step takes them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices, among, distinct
from ..base.errors import SpoliaError
from ..geometry.edges import encode_edges
from ..geometry.tolerance import PICK_REACH
from ..gmap.orbits import CELLS, Orbit, closure, partition
from ..naming.evaluation import refer
from ..naming.lineage import Reference
from ..naming.reevaluation import find_darts
from ..operations.operation import Operation
from .nearest import find_nearest
from .replay import Replay
from .step import Target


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
    """Pick faces or vertices by their indices in the result, or edges by their two vertices.

    `owner` stands for the model, which alone takes these picks. Raises SpoliaError if an index is
    out of range or of the wrong form, or if no edge joins two vertices.
    """
    groups = _find_corners(replay, kind, entities)
    if not all(map(len, groups)):
        raise SpoliaError("no edge joins those two vertices")
    return [Pick(kind, refer_to_orbits(replay, CELLS[kind], darts), owner) for darts in groups]


def find_indices(replay: Replay, kind: str, picks: Iterable[Pick]) -> list[Any]:
    """Return what the picks of one kind mean in the result: sorted indices, or vertex pairs."""
    cells = (cell for each in picks if each.kind == kind for cell in each._cells)
    darts = find_darts(replay.timeline, cells)
    surface = replay.read_surface()
    faces, is_meant = surface.faces, among(surface.corner_darts, darts)
    if kind == "face":
        return list(np.flatnonzero(is_meant[faces.starts[:-1]]).tolist())
    ends = np.column_stack((faces.corners, faces.corners[faces.following]))[is_meant]
    if kind == "vertex":
        return list(distinct(ends[:, 0]).tolist())
    return sorted({tuple(sorted(pair)) for pair in ends.tolist()})


def find_dart_at(replay: Replay, kind: str, point: Floats) -> int:
    """Return a dart of the visible vertex, edge or face that a point lies on.

    Raises SpoliaError if the nearest one is farther than `PICK_REACH` allows.
    """
    result = replay.read_result()
    entity, distance = find_nearest(kind, result.positions, result.faces, point)
    if distance > PICK_REACH * max(float(np.ptp(axis)) for axis in result.positions.T):
        place = ", ".join(f"{each:g}" for each in point)
        raise SpoliaError(f"no {kind} is at ({place}); the nearest is {distance:.3g} away")
    return choose_darts(replay, CELLS[kind], _find_corners(replay, kind, [entity])[0])[0]


def _find_corners(replay: Replay, kind: str, entities: Iterable[Any]) -> list[Indices]:
    """Return for each entity the darts of its corners in the result; of a face, only the first."""
    surface = replay.read_surface()
    faces = surface.faces
    wanted = _check_indices(
        entities, kind, len(faces) if kind == "face" else len(surface.vertex_slots)
    )
    if kind == "face":
        return list(surface.face_darts[wanted][:, None])
    keys = faces.corners.astype(np.int64)
    if kind == "edge":
        keys, wanted = encode_edges(keys, keys[faces.following]), encode_edges(*wanted.T)
    corners = np.flatnonzero(among(keys, distinct(wanted)))
    corners = corners[np.argsort(keys[corners], kind="stable")]
    starts, ends = keys[corners].searchsorted(wanted), keys[corners].searchsorted(wanted, "right")
    return [surface.corner_darts[corners[a:b]] for a, b in zip(starts, ends, strict=True)]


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


def refer_to_orbits(replay: Replay, orbit: Orbit, darts: Indices) -> Target:
    """Return one reference for each orbit that these darts of the present map lie in."""
    return tuple(refer(replay.timeline, orbit, d) for d in choose_darts(replay, orbit, darts))


def choose_darts(replay: Replay, orbit: Orbit, darts: Indices) -> list[int]:
    """Return a dart of each orbit that these lie in: the oldest, if possible a visible one.

    So picks of one entity are equal, whichever of its darts they came from.
    """
    gmap = replay.gmap
    whole = closure(gmap, orbit, darts)
    labels = partition(gmap, orbit, whole).labels
    order = np.argsort(gmap.walk(whole, 3) != whole, kind="stable")
    return list(whole[order[np.unique(labels[order], return_index=True)[1]]].tolist())


def refer_to(replay: Replay, operation: Operation, spots: list[list[Spot]]) -> tuple[Target, ...]:
    """Return an operation's targets, given a list of spots for each.

    An operation that can `locate` its hooks moves the spots there first. Raises SpoliaError if it
    refuses them, or if a spot is of the wrong kind.
    """
    if operation.locate is not None and len(set(map(len, spots))) == 1:
        together = zip(*([spot.dart for spot in each] for each in spots), strict=True)
        located = [operation.locate(replay.gmap, darts) for darts in together]
        spots = [list(map(Spot, each)) for each in zip(*located, strict=True)]
    return tuple(
        tuple(dict.fromkeys(refer_at(replay, operation, index, spot) for spot in each))
        for index, each in enumerate(spots)
    )


def refer_at(replay: Replay, operation: Operation, index: int, spot: Spot) -> Reference:
    """Return the reference that a spot means as a part of an operation's target `index`.

    Raises SpoliaError if the spot is of a kind that this target does not take.
    """
    if spot.kind:
        check_kind(operation, operation.targets[index], spot.kind)
    return refer(replay.timeline, operation.choose_orbit(index, CELLS.get(spot.kind)), spot.dart)


def check_kind(operation: Operation, wanted: str, kind: str) -> None:
    """Raise SpoliaError unless a target of the kind `wanted` takes a pick of this kind."""
    accepted = operation.cells or (wanted,)
    if wanted != "any" and kind not in accepted:
        raise SpoliaError(
            f"{operation.name} acts on a picked {' or '.join(accepted)}, not on a picked {kind}"
        )
