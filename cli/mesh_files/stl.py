"""Checking STL files. Blender's importer makes a wrong mesh of a damaged one, without a word."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ...kernel.base.errors import SpoliaError
from .content import read_mesh_text

_HEADER = 84  # bytes: a title of 80, and the number of triangles
_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", 9), ("spare", "<u2")])
_SOLID = re.compile(r"\s*solid.*(?:\s*color\b.*)?", re.IGNORECASE)
_END = re.compile(r"\s*end\s*solid.*", re.IGNORECASE)
_FACET = re.compile(
    r"\s*facet(?:\s+normal(?:\s+\S+){3})?\s+outer\s+loop"
    + r"\s+vertex\s+(\S+)\s+(\S+)\s+(\S+)" * 3
    + r"\s+end\s*loop\s+end\s*facet",
    re.IGNORECASE,
)


def normalize_stl(path: Path) -> bytes:
    """Return a file as plain binary STL, the one form that Blender always reads.

    Raises SpoliaError if the file is no STL, or is cut short or damaged.
    """
    data = path.read_bytes()
    count = int.from_bytes(data[_HEADER - 4 : _HEADER], "little")
    size = _HEADER + count * _TRIANGLE.itemsize
    if size <= len(data) and len(data[size:].rstrip(b"\0")) < _TRIANGLE.itemsize:  # Some pad it.
        return data[:size]
    try:
        text = read_mesh_text(path).rstrip("\0 \t\r\n")
    except SpoliaError:
        if b"\0" not in data:  # It is text, and too large.
            raise
        text = ""  # The title of a binary file may start with "solid" too.
    if _SOLID.match(text):
        corners = np.reshape(_parse_coordinates(path, text), (-1, 9))
        triangles = np.zeros(len(corners), _TRIANGLE)
        with np.errstate(over="ignore"):  # The import refuses what is not finite.
            triangles["corners"] = corners
        return bytes(_HEADER - 4) + len(triangles).to_bytes(4, "little") + triangles.tobytes()
    if text or len(data) < _HEADER:
        raise SpoliaError(f"{path}: it is not an STL file")
    held = (len(data) - _HEADER) // _TRIANGLE.itemsize
    raise SpoliaError(
        f"{path}: it is cut short or damaged: it names {count:,} triangles, and holds {held:,}"
    )


def _parse_coordinates(path: Path, text: str) -> list[float]:
    found: list[float] = []
    place = 0

    def fault(cause: str) -> SpoliaError:
        line = text.count("\n", 0, len(text) - len(text[place:].lstrip())) + 1
        return SpoliaError(f"{path}:{line}: {cause}")

    while place < len(text):
        if not (solid := _SOLID.match(text, place)):
            raise fault("expected 'solid', or the end of the file")
        place = solid.end()
        while facet := _FACET.match(text, place):
            try:
                found.extend(map(float, facet.groups()))
            except ValueError:
                raise fault("cannot read the numbers of this facet") from None
            place = facet.end()
        if not (end := _END.match(text, place)):
            raise fault("it is cut short or damaged: expected a facet of 3 vertices, or 'endsolid'")
        place = end.end()
    return found
