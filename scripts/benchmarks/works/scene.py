"""What the works in Blender have in common."""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np

from .. import meshes


def clear() -> None:
    for obj in list(bpy.data.objects):
        bpy.data.objects.remove(obj)


def update() -> None:
    """Evaluate the depsgraph and run its handlers, as Blender does before it draws."""
    layer: Any = bpy.context.view_layer
    layer.update()


def new_object(positions: Any, faces: Any) -> Any:
    mesh = bpy.data.meshes.new("Work")
    mesh.from_pydata(positions, [], faces)
    obj = bpy.data.objects.new("Work", mesh)
    collection: Any = bpy.context.collection
    collection.objects.link(obj)
    update()
    return obj


def new_grid(faces: int) -> Any:
    clear()
    positions, quads = meshes.grid(faces)
    return new_object(positions.tolist(), quads)


def arrays(mesh: Any) -> meshes.Mesh:
    positions = np.empty((len(mesh.vertices), 3), np.float32)
    corners = np.empty(len(mesh.loops), np.int32)
    starts = np.empty(len(mesh.polygons), np.int32)
    mesh.attributes["position"].data.foreach_get("vector", positions.ravel())
    mesh.attributes[".corner_vert"].data.foreach_get("value", corners)
    mesh.polygons.foreach_get("loop_start", starts)
    return meshes.Mesh(positions, corners, starts)


def _centres(mesh: Any) -> np.ndarray:
    positions, corners, starts = arrays(mesh)
    sides = np.diff(starts, append=len(corners))
    return np.add.reduceat(positions[corners], starts) / sides[:, None]


def centres(mesh: Any, faces: list[int]) -> np.ndarray:
    return _centres(mesh)[faces]


def face_at(mesh: Any, centre: np.ndarray) -> int:
    """Find a face again, however an engine has renumbered them."""
    return int(np.abs(_centres(mesh) - centre).sum(axis=1).argmin())
