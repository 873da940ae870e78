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

from ..kernel.errors import SpoliaError
from . import display, storage
from .storage import Origin

ADVICE = (
    "The model lies far from zero, where Blender draws coarsely. To work on it, clear the "
    "object's location; the history keeps its coordinates"
)

_FAR = 8192.0
"""Up to here, float32 has steps of under a millimetre."""
_GAIN = 8
"""How many times nearer a new origin must be. A model that is only large gains nothing by one."""
_ROUND = 100.0


def suited(positions: np.ndarray, present: Origin = storage.ZERO) -> Origin:
    """The origin for these positions: the present one, for as long as it serves."""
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


def in_mesh(positions: np.ndarray, origin: Origin) -> np.ndarray:
    """A model's positions as a mesh holds them: (n, 3) float32."""
    return np.ascontiguousarray(positions - origin if any(origin) else positions, np.float32)


def translation(offset: Any) -> np.ndarray:
    """A (4, 4) matrix in float64, which Blender's own are not."""
    matrix = np.eye(4)
    matrix[:3, 3] = offset
    return matrix


def model_to_world(obj: Any) -> np.ndarray:
    """The (4, 4) matrix that takes a point of an object's model to where it is seen."""
    return np.array(obj.matrix_world, np.float64) @ translation(
        np.negative(storage.origin(obj.data))
    )


def move_objects(mesh: Mesh, old: Origin, new: Origin) -> None:
    """Make up for a change of the mesh's origin, so that nothing is seen to move."""
    if old == new:
        return
    display.show_as_far_as(max(map(abs, new)))
    shift = translation(np.subtract(new, old))
    for obj in [each for each in bpy.data.objects if each.data == mesh and each.is_editable]:
        moved = np.array(obj.matrix_basis)[:3, :3] @ shift[:3, 3]
        obj.location = np.array(obj.location) + moved
        hold_children(obj, shift)


def hold_children(obj: Any, change: np.ndarray) -> None:
    """Keep in place the children of an object whose matrix was multiplied by `change`."""
    for child in obj.children:
        if child.parent_type == "OBJECT" and child.is_editable:
            held = np.linalg.solve(change, np.array(child.matrix_parent_inverse))
            child.matrix_parent_inverse = Matrix(held.tolist())
