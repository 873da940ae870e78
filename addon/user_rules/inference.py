"""An object as one half of an example to learn from, in its own space."""

from __future__ import annotations

from typing import Any

import bmesh
import numpy as np
from bpy.types import Object

from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model
from ..edit.objects import model_from_mesh, model_of
from ..edit.transaction import mesh_of
from ..mesh.reader import read_arrays
from ..store import storage


def example_of(obj: Object) -> Model:
    """Its history if that gives the mesh as it is now, and else that mesh."""
    mesh = mesh_of(obj)
    arrays = read_arrays(mesh)
    is_in_own_space = storage.is_stored(mesh) and not any(storage.origin(mesh))
    if is_in_own_space and arrays.matches(storage.fingerprint(mesh)):
        return model_of(obj)
    if not len(arrays.starts):
        raise SpoliaError(f"'{obj.name}' has no faces")
    return model_from_mesh(mesh, arrays, sew=True)


def corner_of(obj: Object, model: Model) -> tuple[int, int] | None:
    """The only selected face and its active vertex, as the model numbers them."""
    mesh = mesh_of(obj)
    copy: Any = bmesh.from_edit_mesh(mesh).copy() if mesh.is_editmode else bmesh.new()
    try:
        if not mesh.is_editmode:
            copy.from_mesh(mesh)
        faces, vertex = [each for each in copy.faces if each.select], copy.select_history.active
        if len(faces) != 1 or vertex not in list(faces[0].verts):
            return None
        point, middle = np.array(vertex.co), np.array(faces[0].calc_center_median())
    finally:
        copy.free()
    # Sewing renumbers, so the corner is found by where it lies.
    result = model.evaluate()
    starts, points = result.faces.starts, result.positions[result.faces.corners]
    if not len(points):
        return None
    middles = np.add.reduceat(points, starts[:-1]) / np.diff(starts)[:, None]
    owners = np.repeat(np.arange(len(middles)), np.diff(starts))
    misses = np.abs(points - point).sum(axis=1) + np.abs(middles[owners] - middle).sum(axis=1)
    corner = int(misses.argmin())
    if misses[corner] > 1e-4 * np.abs(points).max():
        raise SpoliaError(f"the selected corner of '{obj.name}' is inside it; select an outer one")
    return int(owners[corner]), int(result.faces.corners[corner])
