"""Reading mesh files with Blender's importers."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import addon_utils
import bpy
import numpy as np

from ...addon.mesh.polylines import transform_points
from ...addon.mesh.reader import MeshArrays, read_arrays, read_face_colors
from ...addon.store import origins
from ...kernel.base.errors import SpoliaError
from ..mesh_files.polygons import DEFAULT_COLOR, Polygons
from .face_colors import read_base_color

_WHITE = (1.0, 1.0, 1.0, 1.0)
_IMPORTERS = {
    ".glb": ("import_scene", "gltf", "io_scene_gltf2"),
    ".gltf": ("import_scene", "gltf", "io_scene_gltf2"),
    ".fbx": ("import_scene", "fbx", "io_scene_fbx"),
    ".abc": ("wm", "alembic_import", ""),
}
"""The group, name and add-on of the operator for each format that names its axes, USD aside."""


def import_polygons(path: Path, content: bytes = b"") -> tuple[Polygons, float]:
    """Import a file into an empty scene, and return the faces of all its visible meshes.

    OBJ, PLY and STL keep their coordinates, and other formats are turned to have Z up. Any
    `content` is read in place of the file's own. The second value is the step to which Blender has
    rounded a mesh that lies far from zero, or else 0. Raises SpoliaError if a position is not
    finite, or if this Blender has no importer for the format.
    """
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with TemporaryDirectory() as folder:
        if content:
            Path(folder, path.name).write_bytes(content)
        _import(Path(folder, path.name) if content else path)
    found, rounding = Polygons([], [], []), 0.0
    # The evaluated scene has each copy of an instanced mesh, and leaves out what is hidden.
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        obj: Any = instance.object
        if obj.type != "MESH" or not (mesh := obj.data).polygons:
            continue
        first, arrays, matrix = len(found.positions), read_arrays(mesh), instance.matrix_world
        if not np.isfinite(arrays.positions).all():
            raise SpoliaError(f"{path}: some of its vertices have no finite position")
        if any(origins.choose(arrays.positions)):
            rounding = max(rounding, float(np.spacing(np.abs(arrays.positions).max())))
        # In float64, since a far object keeps its precision in its location.
        found.positions.extend(map(tuple, transform_points(arrays.positions, matrix).tolist()))
        order = -1 if matrix.is_negative else 1  # A mirrored object would be inside out.
        found.faces.extend([first + k for k in face.vertices][::order] for face in mesh.polygons)
        found.colors.extend(_read_face_colors(mesh, arrays))
    return found, rounding


def _read_face_colors(mesh: Any, arrays: MeshArrays) -> list[Sequence[float]]:
    """Return each face's mean vertex color, or else the color of its material."""
    painted = read_face_colors(mesh, arrays)
    read, neutral = (read_base_color, DEFAULT_COLOR) if painted is None else (_read_tint, _WHITE)
    shades = {k: read(each) for k, each in enumerate(mesh.materials) if each}
    colors = np.array([shades.get(face.material_index, neutral) for face in mesh.polygons])
    return list((colors if painted is None else colors * painted).tolist())


def _read_tint(material: Any) -> tuple[float, ...]:
    """Return the color by which glTF multiplies vertex colors. Its importer adds a node for it."""
    for node in material.node_tree.nodes if material.node_tree else ():
        if node.type == "MIX" and node.label == "Color Factor":
            return tuple(next(k for k in node.inputs if k.identifier == "B_Color").default_value)
    return _WHITE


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
        group, name, add_on = _IMPORTERS.get(suffix, ("wm", "usd_import", ""))
        if add_on and name not in dir(getattr(ops, group)):
            addon_utils.enable(add_on)
        if name not in dir(getattr(ops, group)):
            raise SpoliaError(f"{path}: this build of Blender has no importer for {suffix} files")
        getattr(getattr(ops, group), name)(filepath=file)
