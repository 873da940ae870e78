"""Getting at the content of a mesh file."""

from __future__ import annotations

from pathlib import Path

from ...kernel.base.errors import SpoliaError
from ...kernel.base.limits import LARGEST_FILE
from ...kernel.base.text import read_text


def check_readable(path: Path) -> None:
    """Blender's own message would not name the cause."""
    try:
        path.open("rb").close()
    except OSError as error:
        raise SpoliaError(f"{path}: cannot read: {error.strerror}") from error


def read_mesh_text(path: Path) -> str:
    """Only names and comments can be other than ASCII, so their encoding does not matter."""
    try:
        return read_text(path)
    except SpoliaError:
        check_readable(path)
        if path.stat().st_size > LARGEST_FILE or b"\0" in (data := path.read_bytes().rstrip(b"\0")):
            raise
        return data.decode("ascii", "backslashreplace")
