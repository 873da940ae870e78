"""Checking the files that a command is to write, before it starts any long work."""

from __future__ import annotations

import argparse
import errno
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..kernel.base.errors import SpoliaError
from . import blender
from .base.source import is_blend
from .mesh_files.obj import list_material_libraries

_ANY_VERSION = "--allow-version-change"


def check_suffix(path: Path, kind: str, suffixes: Sequence[str]) -> None:
    """Raise SpoliaError unless the path, of a "drawing" or the like, has one of these suffixes."""
    if path.suffix.lower() not in suffixes:
        raise SpoliaError(f"{path}: the name of a {kind} ends in {' or '.join(suffixes)}")


def check_destinations(paths: Iterable[Path], model: Path) -> None:
    """Raise SpoliaError for a path that cannot be written, comes twice, or would replace `model`.

    The .mtl files of an OBJ model are protected too. Only a .blend may replace itself.
    """
    seen = set()
    for path in paths:
        real = Path(os.path.realpath(path))
        cause = "it is given twice" if real in seen else _find_obstacle(path, real, model)
        if cause:
            raise SpoliaError(f"{path}: cannot write: {cause}")
        seen.add(real)


def _find_obstacle(path: Path, real: Path, model: Path) -> str | None:
    """Return why a path cannot be written, or None. `real` is the path with its links resolved."""
    if not os.path.isdir(real.parent):
        return f"the folder {path.parent} does not exist"
    try:
        os.lstat(path)
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            return "its name is too long"
    if os.path.exists(path):
        if not path.is_file():
            return "it is a folder" if path.is_dir() else "it is not a regular file"
        # A .blend may be rebuilt in place, as that keeps its history and its scene.
        in_place = is_blend(path) and is_blend(model)
        if os.path.exists(model) and path.samefile(model) and not in_place:
            return "it is the model being read"
        libraries = list_material_libraries(model) if path.suffix.lower() == ".mtl" else ()
        if any(os.path.exists(each) and path.samefile(each) for each in libraries):
            return f"it holds the materials of {model}"
        if not os.access(path, os.W_OK):
            return "it is read-only"
    return None if os.access(real.parent, os.W_OK) else "its folder is read-only"


def plan_blend_backups(paths: Iterable[Path], *, any_version: bool) -> list[tuple[Path, Path]]:
    """Return the backups to write for the existing .blend files among these paths.

    Each is a pair for `write_together`: the backup's path, and the file that it copies. Unless
    `any_version` is set, each .blend is opened in Blender, and SpoliaError is raised if this
    version would harm it.
    """
    found = []
    for path in paths:
        if is_blend(path) and path.is_file():
            with blender.open_session(path):
                from .blender.versions import describe_replacement_harm, list_backups

                if not any_version and (harm := describe_replacement_harm(path)):
                    raise SpoliaError(
                        f"{path}: cannot write: {harm}; choose another name, or give {_ANY_VERSION}"
                    )
                found += list_backups(path)
    return found


def add_version_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        _ANY_VERSION,
        dest="any_version",
        action="store_true",
        help="also replace a .blend from a newer Blender, or from one that cannot open the result",
    )


def add_outputs_argument(parser: argparse.ArgumentParser, help: str) -> None:
    parser.add_argument(
        "-o", dest="outputs", metavar="FILE", type=Path, action="append", default=[], help=help
    )
