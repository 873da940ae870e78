"""Getting at the content of a mesh file."""

from __future__ import annotations

from pathlib import Path

from ...kernel.base.errors import SpoliaError
from ...kernel.base.limits import LARGEST_FILE
from ...kernel.base.text import read_text


def check_readable(path: Path) -> None:
    """Raise SpoliaError if a file cannot be opened. Blender's message would not name the cause."""
    try:
        path.open("rb").close()
    except OSError as error:
        raise SpoliaError(f"{path}: cannot read: {error.strerror}") from error


def read_mesh_text(path: Path) -> str:
    """Return a mesh file's text. Raises SpoliaError if it is unreadable, too large or binary.

    Bytes of an unknown encoding are escaped, as only names and comments can be other than ASCII.
    """
    try:
        return read_text(path)
    except SpoliaError:
        check_readable(path)
        if path.stat().st_size > LARGEST_FILE or b"\0" in (data := path.read_bytes().rstrip(b"\0")):
            raise
        return data.decode("ascii", "backslashreplace")
