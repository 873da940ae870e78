"""The origin: the point of the model that is at zero in the mesh.

A mesh is float32, which at survey coordinates has steps of half a metre. So a model that lies far
away is written relative to a point near it, and its objects stand there. For any other it is zero.
"""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np
from bpy.types import Mesh
from mathutils import Matrix

from ...kernel.base.errors import SpoliaError
from . import storage
from .storage import Origin

ADVICE = (
    "The model lies far from zero, where Blender draws coarsely. To work on it, clear the "
    "object's location; the history keeps its coordinates"
)

Assignment = tuple[Any, str, Any]
"""An object, the name of one of its properties, and the new value."""

_FAR = 8192.0
"""Up to here, float32 has steps of under a millimetre."""
_GAIN = 8
"""How many times nearer a new origin must be. A model that is only large gains nothing by one."""
_ROUND = 100.0
"""Metres. The coordinates of an origin are rounded to multiples of this."""


def choose(positions: np.ndarray, present: Origin = storage.ZERO) -> Origin:
    """Return the origin for (n, 3) positions, which is the present one for as long as it serves.

    Raises SpoliaError if they are too large for a mesh.
    """
    if not len(positions) or (not any(present) and np.abs(positions).max() <= _FAR):
        return present
    bounds = np.array((positions.min(axis=0), positions.max(axis=0)), np.float64)
    if not np.abs(bounds).max() <= storage.LARGEST:
        raise SpoliaError(f"the model reaches beyond {storage.LARGEST:.0e}, too far for Blender")
    # An object's location is float32 too, and must hold the origin exactly.
    x, y, z = (np.round(bounds.mean(axis=0) / _ROUND) * _ROUND + 0.0).astype(np.float32).tolist()
    enough = max(_FAR, _GAIN * np.abs(bounds - (x, y, z)).max())
    serving = (each for each in (present, storage.ZERO) if np.abs(bounds - each).max() <= enough)
    return next(serving, (x, y, z))


def convert_to_mesh(positions: np.ndarray, origin: Origin) -> np.ndarray:
    """Return a model's positions as a mesh holds them: (n, 3) float32, relative to the origin."""
    return np.ascontiguousarray(positions - origin if any(origin) else positions, np.float32)


def make_translation(offset: Any) -> np.ndarray:
    """Return a (4, 4) matrix in float64. Blender's own are float32."""
    matrix = np.eye(4)
    matrix[:3, 3] = offset
    return matrix


def compute_world_matrix(obj: Any) -> np.ndarray:
    """Return the (4, 4) matrix that takes a point of an object's model to where it is seen."""
    model_to_mesh = make_translation(np.negative(storage.read_origin(obj.data)))
    return np.array(obj.matrix_world, np.float64) @ model_to_mesh


def plan_moves(mesh: Mesh, old: Origin, new: Origin) -> list[Assignment]:
    """Return the assignments that keep a mesh's objects seen in place when its origin changes."""
    found: list[Assignment] = []
    shift = make_translation(np.subtract(new, old))
    for obj in bpy.data.objects if old != new else ():
        if obj.data == mesh and obj.is_editable:
            moved = np.array(obj.matrix_basis)[:3, :3] @ shift[:3, 3]
            found.append((obj, "location", np.array(obj.location) + moved))
            found += plan_child_moves(obj, shift)
    return found


def plan_child_moves(obj: Any, change: np.ndarray) -> list[Assignment]:
    """Return the assignments that keep an object's children in place.

    They make up for multiplying its matrix, on the right, by the (4, 4) matrix `change`.
    """
    name = "matrix_parent_inverse"
    return [
        (child, name, Matrix(np.linalg.solve(change, np.array(getattr(child, name))).tolist()))
        for child in obj.children
        if child.parent_type == "OBJECT" and child.is_editable
    ]


def assign(assignments: list[Assignment]) -> None:
    """Write to the objects. The values are absolute, so doing this twice moves nothing twice."""
    for assignment in assignments:
        setattr(*assignment)
