"""Reading a mesh file, with Blender's importers or, for an OBJ file, also without them."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path

from ...kernel.base.errors import SpoliaError
from ...kernel.formats.meshes import MESH_SUFFIXES
from .. import blender
from ..base.console import warn
from . import obj, ply, stl
from .content import check_readable
from .polygons import Polygons

_CHECKERS = {".ply": ply.checked, ".stl": stl.checked}


def is_mesh_file(path: Path) -> bool:
    return path.suffix.lower() in MESH_SUFFIXES


def read_polygons(path: Path, up: str = "z") -> Polygons:
    """Return all the faces in a file. `up` is for OBJ, PLY and STL, which name no axes."""
    check_readable(path)
    suffix = path.suffix.lower()
    if suffix == ".obj":
        polygons = _read_obj(path)
    else:
        blender.require(path)
        polygons, rounding = _imported(
            path, _CHECKERS[suffix](path) if suffix in _CHECKERS else b""
        )
        if rounding and suffix in _CHECKERS:
            warn(
                f"{path}: so far from zero, Blender rounds its coordinates to steps of {rounding:g}"
            )
    if not polygons.faces:
        raise SpoliaError(f"{path}: it has no face")
    if up == "y" and suffix in (".obj", *_CHECKERS):
        return polygons._replace(positions=[(x, 0.0 - z, y) for x, y, z in polygons.positions])
    if up == "y":
        warn(f"--model-up changes only OBJ, PLY and STL files; {path} names its own axes")
    return polygons


def _read_obj(path: Path) -> Polygons:
    # Blender would read a bad number as zero, and drop a face that names no vertex, without a word.
    exact = obj.read_obj(path)
    if not find_spec("bpy") or not obj.is_plain_text(path):
        return exact
    polygons, rounding = _imported(path)
    return exact if rounding or len(polygons.faces) != len(exact.faces) else polygons


def _imported(path: Path, content: bytes = b"") -> tuple[Polygons, float]:
    with blender.session(path):
        from ..blender.importers import import_polygons

        return import_polygons(path, content)
