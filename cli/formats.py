"""The formats that `-o` writes, by suffix.

An encoder returns files without writing them, so that a command writes all its outputs or none.
"""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from ..kernel.errors import SpoliaError
from ..kernel.formats.meshes import write_obj, write_ply
from ..kernel.history.result import Result
from . import blender
from .source import Source

Files = list[tuple[Path, bytes]]

_PLAIN = {".obj": write_obj, ".ply": write_ply}
# Modules of `blender` with `encode(source, destination)`. Importing them needs bpy.
_THROUGH_BLENDER = {".blend": "blend", ".glb": "gltf", ".gltf": "gltf", ".png": "picture"}
FORMATS = (*_PLAIN, *_THROUGH_BLENDER)


def encoder_for(destination: Path) -> Callable[[Source, Result, Path], Files]:
    """Return the encoder of a file's format, or refuse one that cannot be written here."""
    suffix = destination.suffix.lower()
    if suffix in _PLAIN:
        return _encode_plainly
    if suffix not in _THROUGH_BLENDER:
        raise SpoliaError(f"{destination}: unknown format; end the name in {', '.join(FORMATS)}")
    blender.require(destination)
    return _encode_through_blender


def _encode_plainly(source: Source, result: Result, destination: Path) -> Files:
    with TemporaryDirectory() as scratch:
        _PLAIN[destination.suffix.lower()](result, Path(scratch, destination.name))
        written = sorted(Path(scratch).iterdir(), key=lambda file: file.name != destination.name)
        return [(destination.with_name(file.name), file.read_bytes()) for file in written]


def _encode_through_blender(source: Source, result: Result, destination: Path) -> Files:
    with blender.session(destination):
        module = import_module(f".{_THROUGH_BLENDER[destination.suffix.lower()]}", blender.__name__)
        return [(destination, module.encode(source, destination))]
