"""Reading mesh files with Blender's importers."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import addon_utils
import bpy

from ...addon.mesh_reading import face_colors, read_arrays
from ...addon.polylines import transformed
from ..examples import PLAIN, Polygons


def import_polygons(path: Path) -> Polygons:
    """Return the faces of all the file's objects, on the axes with which Spolia writes it."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    _import(path)
    assert bpy.context.view_layer
    bpy.context.view_layer.update()
    found = Polygons([], [], [])
    for obj in bpy.data.objects:
        mesh: Any = obj.data
        if obj.type != "MESH" or not mesh.polygons:
            continue
        first = len(found.positions)
        arrays = read_arrays(mesh)
        # In float64, since a far object keeps its precision in its location.
        found.positions.extend(map(tuple, transformed(arrays.positions, obj.matrix_world).tolist()))
        found.faces.extend([first + k for k in face.vertices] for face in mesh.polygons)
        if (painted := face_colors(mesh, arrays)) is not None:
            found.colors.extend(painted.tolist())
        else:
            looks = {k: each.diffuse_color[:] for k, each in enumerate(mesh.materials) if each}
            found.colors.extend(looks.get(face.material_index, PLAIN) for face in mesh.polygons)
    return found


def _import(path: Path) -> None:
    ops: Any = bpy.ops
    suffix, file = path.suffix.lower(), str(path.absolute())
    axes = {"forward_axis": "Y", "up_axis": "Z"}
    if suffix == ".obj":
        # Validating would drop one of the two faces between solids that share their vertices.
        ops.wm.obj_import(filepath=file, validate_meshes=False, **axes)
    elif suffix == ".ply":
        ops.wm.ply_import(filepath=file, **axes)
    elif suffix == ".stl":
        ops.wm.stl_import(filepath=file, **axes)
    else:
        if "gltf" not in dir(ops.import_scene):
            addon_utils.enable("io_scene_gltf2")
        ops.import_scene.gltf(filepath=file)
