"""What keeps an existing .blend safe when it is replaced: its backups, and Blender's versions."""

from __future__ import annotations

import struct
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy

Version = tuple[int, ...]
"""The major version, the minor one, and that of the file format within it."""

_SIGNATURES = (b"BLENDER", b"\x28\xb5\x2f\xfd", b"\x1f\x8b")
"""How a .blend begins: plain, or compressed by Zstandard or by gzip."""


def list_backups(path: Path) -> list[tuple[Path, Path]]:
    """Return each numbered backup to write, and the file that it copies. The oldest comes first."""
    preferences: Any = bpy.context.preferences
    count = max(1, preferences.filepaths.save_version)
    names = [path, *(path.with_name(f"{path.name}{k}") for k in range(1, count + 1))]
    return [(names[k + 1], names[k]) for k in reversed(range(count)) if names[k].is_file()]


def describe_replacement_harm(path: Path) -> str:
    """Return why this Blender should not write over a file, or "". It opens that file."""
    with path.open("rb") as file:
        if not file.read(8).startswith(_SIGNATURES):
            return ""
    oldest_reader = _find_oldest_reader()
    try:
        bpy.ops.wm.open_mainfile(filepath=str(path.absolute()), use_scripts=False, load_ui=False)
    except RuntimeError:
        return f"{_name_blender(bpy.app.version)} cannot open it, so it is newer or damaged"
    if (saved_by := tuple(bpy.data.version)) < oldest_reader:
        return (
            f"it is from {_name_blender(saved_by)}, which cannot open "
            f"what {_name_blender(bpy.app.version)} writes"
        )
    return describe_saving_loss()


def describe_saving_loss() -> str:
    """Return what saving the open file would lose, or ""."""
    saved_by, own = tuple(bpy.data.version), tuple(bpy.app.version_file)
    if saved_by <= own:
        return ""
    newer = _name_blender(saved_by) if saved_by[:2] > own[:2] else "a later update of Blender"
    return f"it is from {newer}, and the older {_name_blender(own)} drops what it does not know"


@cache
def _find_oldest_reader() -> Version:
    """Return the oldest Blender that opens what this one writes. Only its files tell that."""
    with TemporaryDirectory() as folder:
        empty = Path(folder, "empty.blend")
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        bpy.ops.wm.save_as_mainfile(filepath=str(empty), copy=True, compress=False)
        data = empty.read_bytes()
    # Since Blender 5.0, digits follow the mark and a block's header is longer.
    block = data.index(b"GLOB") + (32 if data[7:8].isdigit() else 24)
    version, subversion = struct.unpack_from("=6x2h", data, block)
    return *divmod(version, 100), subversion


def _name_blender(version: Any) -> str:
    return f"Blender {version[0]}.{version[1]}"
