"""Reading a mesh file, with Blender's importers or, for an OBJ file, also without them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..kernel.arrays import offsets, successors
from ..kernel.errors import SpoliaError
from ..kernel.formats.meshes import MESH_SUFFIXES
from ..kernel.gmap.edges import edge_keys
from ..kernel.gmap.embedding import COLOR
from ..kernel.limits import LARGEST_FILE
from ..kernel.text import read_text
from . import blender
from .console import warn

PLAIN = COLOR.default or ()


class Polygons(NamedTuple):
    positions: list[Sequence[float]]
    faces: list[Sequence[int]]
    colors: list[Sequence[float]]


def is_mesh_file(path: Path) -> bool:
    return path.suffix.lower() in MESH_SUFFIXES


def read_polygons(path: Path, up: str = "z") -> Polygons:
    """Return all the faces in a file. `up` is for OBJ, PLY and STL, which name no axes."""
    check_readable(path)
    suffix, polygons = path.suffix.lower(), None
    # Blender would read a bad number as zero, and drop a face that names no vertex, without a word.
    exact = read_obj(path) if suffix == ".obj" else Polygons([], [], [])
    if suffix != ".obj" or (find_spec("bpy") and _is_plain_text(path)):
        with blender.session(path):
            from .blender.importing import import_polygons

            polygons, rounding = import_polygons(path)
        if rounding and suffix == ".obj":
            polygons = None  # Our own reader keeps every digit.
        elif rounding and suffix in (".ply", ".stl"):
            warn(
                f"{path}: so far from zero, Blender rounds its coordinates to steps of {rounding:g}"
            )
    polygons = polygons or exact
    if not polygons.faces:
        raise SpoliaError(f"{path}: it has no face")
    if up == "y" and suffix in (".obj", ".ply", ".stl"):
        return polygons._replace(positions=[(x, 0.0 - z, y) for x, y, z in polygons.positions])
    return polygons


def _is_plain_text(path: Path) -> bool:
    """Blender misreads a byte order mark, UTF-16 and lines that end in a carriage return alone."""
    return not re.search(rb"\xef\xbb\xbf|\0|\r[^\r\n]", path.read_bytes())


def check_readable(path: Path) -> None:
    """Blender's own message would not name the cause."""
    try:
        path.open("rb").close()
    except OSError as error:
        raise SpoliaError(f"{path}: cannot read: {error.strerror}") from error


def weld_borders(polygons: Polygons) -> Polygons:
    """Join the vertices of open borders that stand in the very same place.

    glTF and PLY repeat a vertex for each normal, UV or color that meets there, which would leave a
    solid in loose faces. Closed pieces that only touch stay apart.
    """
    starts = offsets(np.fromiter(map(len, polygons.faces), np.int32))
    corners = np.fromiter(chain.from_iterable(polygons.faces), np.int64)
    heads = corners[following := successors(starts)]
    _, edges, uses = np.unique(edge_keys(corners, heads), return_inverse=True, return_counts=True)
    border = np.unique(np.stack((corners, heads))[:, uses[edges] == 1])
    places = np.array(polygons.positions)[border] + 0.0
    _, firsts, groups = np.unique(places, axis=0, return_index=True, return_inverse=True)
    welded = np.arange(len(polygons.positions))
    welded[border] = border[firsts][groups.ravel()]
    corners = welded[corners]
    # A side without length vanishes, and with it perhaps its face.
    is_kept = corners != corners[following]
    kept, bounds = corners[is_kept].tolist(), offsets(is_kept.astype(np.int32))[starts].tolist()
    faces = [
        (kept[a:b], color)
        for (a, b), color in zip(pairwise(bounds), polygons.colors, strict=True)
        if b - a > 2
    ]
    return polygons._replace(
        faces=[face for face, _ in faces], colors=[color for _, color in faces]
    )


def read_obj(path: Path) -> Polygons:
    """Read vertices, faces and diffuse colors, in full precision."""
    found, color, lines = Polygons([], [], []), PLAIN, []
    materials: dict[str, tuple[float, ...]] = {}
    for number, key, words in _statements(path):
        try:
            if key == "v":
                x, y, z = map(float, words[:3])
                found.positions.append((x, y, z))
            elif key == "f" and len(words) != 2:  # Old exporters write a loose edge so.
                indices = [int(word.partition("/")[0]) for word in words]
                found.faces.append([k + len(found.positions) if k < 0 else k - 1 for k in indices])
                lines.append(number)
                found.colors.append(color)
            elif key == "usemtl":
                color = materials.get(" ".join(words), PLAIN)
            elif key == "mtllib" and (library := path.parent / " ".join(words)).is_file():
                materials |= _diffuse_colors(library)
        except ValueError:
            raise SpoliaError(f"{path}:{number}: cannot read the numbers of this {key}") from None
    for number, face in zip(lines, found.faces, strict=True):
        if len(face) < 3 or not 0 <= min(face) <= max(face) < len(found.positions):
            raise SpoliaError(f"{path}:{number}: a face needs three or more of the file's vertices")
    return found


def _diffuse_colors(path: Path) -> dict[str, tuple[float, ...]]:
    colors, name = dict[str, tuple[float, ...]](), ""
    for _, key, words in _statements(path):
        if key == "newmtl":
            name = " ".join(words)
        elif key == "Kd" and len(words) in (1, 3) and not words[0].isalpha():
            red, green, blue = map(float, (words * 3)[:3])  # One number is a gray.
            colors[name] = (red, green, blue, colors.get(name, PLAIN)[3])
        elif key == "d" and words:
            colors[name] = (*colors.get(name, PLAIN)[:3], float(words[-1]))
    return colors


def _statements(path: Path) -> Iterator[tuple[int, str, list[str]]]:
    words: list[str] = []
    for number, line in enumerate(_text(path).splitlines(), 1):
        text = line.partition("#")[0].rstrip()
        words += text.removesuffix("\\").split()
        if words and not text.endswith("\\"):  # A backslash continues the line.
            yield number, words[0], words[1:]
            words = []


def _text(path: Path) -> str:
    """Only names and comments can be other than ASCII, so their encoding does not matter."""
    try:
        return read_text(path)
    except SpoliaError:
        check_readable(path)
        if path.stat().st_size > LARGEST_FILE or b"\0" in (data := path.read_bytes().rstrip(b"\0")):
            raise
        return data.decode("ascii", "backslashreplace")
