"""The keys of the corners that a mesh shows, remembered so that no old state is replayed."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from bpy.types import Mesh

from ...kernel.attributes.attributed_mesh import find_keys
from ...kernel.base.arrays import find_next_in_cycles
from ...kernel.model import Model, find_corner_keys
from ...kernel.naming.ancestry import GRADES, CornerKeys, mix_keys
from ..base.caches import Lifetime, drop_deleted_meshes, make_table
from ..mesh.reader import MeshArrays
from . import origins, storage


class _Known(NamedTuple):
    steps: tuple[Any, ...]
    cursor: int | None
    faces: Any
    keys: CornerKeys


_known: dict[int, _Known] = make_table(Lifetime.UNTIL_LOAD)
"""By `session_uid`. An entry counts only for the very steps that it was made from."""


def compute_new(mesh: Mesh, model: Model) -> CornerKeys:
    """Return and remember the keys of the model that the mesh is about to show."""
    if mesh.session_uid not in _known:
        drop_deleted_meshes(_known)
    known = _known.get(mesh.session_uid)
    keys = find_corner_keys(model, known.keys if known else None)
    _known[mesh.session_uid] = _Known(model.steps, model.cursor, model.evaluate().faces, keys)
    return keys


def follow(mesh: Mesh, model: Model) -> None:
    """Note a rebuild that left the topology alone."""
    known = _known.get(mesh.session_uid)
    if known is not None and known.faces is model.evaluate().faces:
        _known[mesh.session_uid] = known._replace(steps=model.steps, cursor=model.cursor)


def recall(mesh: Mesh, old: MeshArrays, before: Model) -> CornerKeys:
    """Return the keys of the corners of a mesh that holds `old`, and was written from `before`.

    Unless they are remembered, this replays `before`.
    """
    known = _known.get(mesh.session_uid)
    if (
        known is not None
        and (known.cursor, *map(id, known.steps)) == (before.cursor, *map(id, before.steps))
        and old.has_faces(known.faces)
    ):
        return known.keys
    replayed = before.copy()
    result = replayed.evaluate()
    if old.has_faces(result.faces):
        return find_corner_keys(replayed)
    # A hand edit is being discarded. The half-edges that it left in place keep their keys.
    positions = origins.convert_to_mesh(result.positions, storage.read_origin(mesh))
    written = hash_positions(positions, result.faces.corners, result.faces.starts)
    keys = hash_positions(old.positions, old.corners, old.bounds)
    same = find_keys(keys[0, :, 0], written[0, :, 0])
    keys[:, same >= 0] = find_corner_keys(replayed).gather(same[same >= 0])
    return CornerKeys.from_array(keys)


def trace_back(old: MeshArrays, new: CornerKeys, corners: np.ndarray) -> CornerKeys:
    """Return keys for the corners of `old`, taken from the new corners that they become.

    `corners` is the old corner for each new one, or -1. The rest get keys from `hash_positions`.
    """
    places = np.full(len(old.corners) + 1, -1)
    places[corners] = np.arange(len(corners))
    if (places[:-1] >= 0).all():
        return CornerKeys(new.table, new.tails[places[:-1]], new.heads[places[:-1]])
    keys = hash_positions(old.positions, old.corners, old.bounds)
    keys[:, corners[corners >= 0]] = new.gather(np.flatnonzero(corners >= 0))
    return CornerKeys.from_array(keys)


def hash_positions(positions: np.ndarray, corners: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Return keys for a mesh without a history: a hash of the two ends of each half-edge.

    `starts` ends with the number of corners. The keys are (GRADES, corners, 2) uint64.
    """
    x, y, z = (positions.astype(np.float32) + 0).view(np.uint32).astype(np.uint64).T
    tails = mix_keys(mix_keys(mix_keys(x + np.uint64(1)) + y) + z)[corners]
    half_edges = mix_keys(mix_keys(tails) + tails[find_next_in_cycles(starts)])
    return np.tile(np.column_stack((half_edges, mix_keys(half_edges))), (GRADES, 1, 1))
