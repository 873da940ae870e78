"""Reading the MODEL argument: a model file, a listing, a .blend or a mesh file."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from ..kernel.base.errors import SpoliaError
from ..kernel.base.text import read_text
from ..kernel.formats.meshes import MESH_SUFFIXES
from ..kernel.model import Model, load, loads
from . import blender
from .base.console import prefix_errors, warn
from .base.source import Source, is_blend
from .base.view import add_up_argument
from .mesh_files import obj, ply, stl
from .mesh_files.content import check_readable
from .mesh_files.polygons import Polygons, weld_borders

_CHECKERS = {".ply": ply.normalize_ply, ".stl": stl.normalize_stl}


def add_model_argument(parser: argparse.ArgumentParser) -> None:
    """Add MODEL, --model-up and --rules, for `read_model_argument` to read."""
    parser.add_argument(
        "model", metavar="MODEL", type=Path, help="a model file, a listing, a .blend or a mesh file"
    )
    add_up_argument(parser, "--model-up", "MODEL, if that is an OBJ, PLY or STL file", "z")
    parser.add_argument(
        "--rules",
        metavar="FILE",
        type=Path,
        action="append",
        default=[],
        help="a rule file whose operations the model uses; may be repeated",
    )


def read_model_argument(arguments: argparse.Namespace) -> Source:
    """Read what `add_model_argument` asked for."""
    return read_source(arguments.model, arguments.rules, arguments.model_up)


def read_source(path: Path, rules: Sequence[Path] = (), up: str = "z") -> Source:
    """Read a model with the reader that its suffix calls for, and add the given rule files.

    A mesh file gives a history of one step, with its open borders welded; `up` is as for
    `read_polygons`. Reading through Blender replaces the file that is open there. Raises
    SpoliaError if a file cannot be read, or needs a Blender that is missing.
    """
    if is_mesh_file(path):
        source = Source(path, build_mesh_model(path, weld_borders(read_polygons(path, up))))
    elif is_blend(path):
        with blender.open_session(path):
            from .blender import blend

            source = blend.read_blend(path)
    else:
        return Source(path, load(path, rules))
    if not rules:
        return source
    texts = {str(each): read_text(each) for each in rules}
    return replace(source, model=loads(source.model.dumps(), str(path), texts))


def build_mesh_model(path: Path, polygons: Polygons, **options: bool) -> Model:
    """Return a history whose only step is a file's mesh. `options` are that step's parameters."""
    model = Model()
    with prefix_errors(path):
        model.add("mesh", **polygons._asdict(), **options)
    return model


def is_mesh_file(path: Path) -> bool:
    return path.suffix.lower() in MESH_SUFFIXES


def read_polygons(path: Path, up: str = "z") -> Polygons:
    """Return all the faces in a mesh file, with Z up. Only an OBJ file is read without Blender.

    `up` is the upward axis of an OBJ, PLY or STL file; the other formats name their own. Raises
    SpoliaError if the file is unreadable or damaged, or has no face.
    """
    check_readable(path)
    suffix = path.suffix.lower()
    if suffix == ".obj":
        polygons = _read_obj(path)
    else:
        blender.require(path)
        content = _CHECKERS[suffix](path) if suffix in _CHECKERS else b""
        polygons, rounding = _import_with_blender(path, content)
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
    """Read with Blender if it is there, unless it would misread, round or drop something."""
    # Blender would read a bad number as zero, and drop a face that names no vertex, without a word.
    exact = obj.read_obj(path)
    if not find_spec("bpy") or not obj.is_plain_text(path):
        return exact
    polygons, rounding = _import_with_blender(path)
    return exact if rounding or len(polygons.faces) != len(exact.faces) else polygons


def _import_with_blender(path: Path, content: bytes = b"") -> tuple[Polygons, float]:
    with blender.open_session(path):
        from .blender.importers import import_polygons

        return import_polygons(path, content)
