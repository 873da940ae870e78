"""The formats that `-o` writes, by suffix.

An encoder returns files without writing them, so that a command writes all its outputs or none.
"""

from __future__ import annotations

import argparse
import copy
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from ..kernel.base.errors import SpoliaError
from ..kernel.formats.meshes import write_obj, write_ply
from ..kernel.history.result import Result
from ..kernel.reports.dossier.page import Dossier
from ..kernel.reports.legends import build_legend
from . import blender
from .base.console import prefix_errors, warn
from .base.source import Source

Files = list[tuple[Path, bytes]]

_PLAIN = {".obj": write_obj, ".ply": write_ply}
# Modules of `blender` with `encode(source, destination)`. Importing them needs bpy.
_THROUGH_BLENDER = {".blend": "blend", ".glb": "gltf", ".gltf": "gltf", ".png": "picture"}
FORMATS = (*_PLAIN, *_THROUGH_BLENDER, ".html")


def check_format(destination: Path) -> None:
    """Raise SpoliaError if the suffix names no format, or one that needs a missing Blender."""
    suffix = destination.suffix.lower()
    if suffix not in FORMATS:
        raise SpoliaError(f"{destination}: unknown format; end the name in {', '.join(FORMATS)}")
    if suffix in _THROUGH_BLENDER:
        blender.require(destination)


def encode(source: Source, result: Result, destination: Path) -> Files:
    """Return the path and content of the destination, and for an OBJ file also of its .mtl.

    The destination has passed `check_format`, and `result` is what the source's model shows. A
    format that needs Blender replaces the file that is open there.
    """
    suffix = destination.suffix.lower()
    if suffix in _PLAIN:
        return _encode_mesh(source, result, destination)
    if suffix == ".html":
        return [(destination, _encode_dossier(source))]
    with blender.open_session(destination):
        module = import_module(f".{_THROUGH_BLENDER[suffix]}", blender.__name__)
        return [(destination, module.encode(source, destination))]


def warn_of_idle_flags(arguments: argparse.Namespace, suffixes: Iterable[str]) -> None:
    """Warn if --up or --triangulate is given, and none of the chosen formats follows it."""
    chosen = {suffix.lower() for suffix in suffixes}
    is_gltf = chosen <= {".glb", ".gltf"}  # which has Y up, and only triangles
    if chosen.isdisjoint(_PLAIN):
        if arguments.up not in (None, "y" if is_gltf else "z"):
            warn("--up changes only OBJ and PLY files; glTF always has Y up, and the others Z")
        if arguments.triangulate and not is_gltf:
            warn("--triangulate changes only OBJ and PLY files")


def warn_of_losses(source: Source, suffixes: Iterable[str]) -> None:
    """Warn of what the .blend that was read holds, and the chosen formats will lose."""
    chosen = {suffix.lower() for suffix in suffixes}
    if source.loss and ".blend" in chosen:
        warn(f"{source.path}: {source.loss}")
    if source.paint and not source.view.color_by and chosen - {".blend", ".html"}:
        warn(
            f"{source.path}: the vertex paint {source.paint!r} is written only to a .blend; "
            "other formats get one color for each face"
        )


def _encode_mesh(source: Source, result: Result, destination: Path) -> Files:
    """Return an OBJ or PLY file, and then any .mtl. Their writers need a folder to write in."""
    if source.view.color_by:
        result = _recolor(source, result, source.view.color_by)
    with TemporaryDirectory() as scratch:
        write = _PLAIN[destination.suffix.lower()]
        write(result, Path(scratch, destination.name), source.view.mesh_options)
        written = sorted(Path(scratch).iterdir(), key=lambda file: file.name != destination.name)
        return [(destination.with_name(file.name), file.read_bytes()) for file in written]


def _recolor(source: Source, result: Result, by: str) -> Result:
    """Return a copy of a result in its evidence's colors, with the legend's labels as materials."""
    key, twin = build_legend(source.model, result, by), copy.copy(result)
    twin.colors = key.colors
    twin.materials = tuple(key.entries[index].label for index in key.faces.tolist())
    return twin


def _encode_dossier(source: Source) -> bytes:
    model, view = source.original or source.model, source.view
    with prefix_errors(source.path):
        dossier = Dossier(model, view.hypotheses, view.year, view.variables)
    return dossier.format_html(source.name).encode()
