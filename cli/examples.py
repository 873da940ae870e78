"""The files that `spolia infer` reads: models, and meshes, whose solids are sewn."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from ..kernel.errors import SpoliaError
from ..kernel.gmap.embedding import COLOR
from ..kernel.model import Model
from ..kernel.text import read_text
from . import blender
from .source import blaming, read_source

MESH_SUFFIXES = (".obj", ".ply", ".stl", ".glb", ".gltf")
PLAIN = COLOR.default or ()


class Polygons(NamedTuple):
    positions: list[Sequence[float]]
    faces: list[Sequence[int]]
    colors: list[Sequence[float]]


def read_example(path: Path) -> Model:
    if path.suffix.lower() not in MESH_SUFFIXES:
        return read_source(path).model
    try:
        path.open("rb").close()
    except OSError as error:
        raise SpoliaError(f"{path}: cannot read: {error.strerror}") from error
    if path.suffix.lower() == ".obj" and find_spec("bpy") is None:
        polygons = read_obj(path)
    else:
        with blender.session(path):
            from .blender.importing import import_polygons

            polygons = import_polygons(path)
    if not polygons.faces:
        raise SpoliaError(f"{path}: it has no face")
    model = Model()
    with blaming(path):
        model.add("mesh", sew=True, **polygons._asdict())
    return model


def read_obj(path: Path) -> Polygons:
    """Read vertices, faces and diffuse colors, for a Python that has no Blender."""
    found, color = Polygons([], [], []), PLAIN
    materials: dict[str, tuple[float, ...]] = {}
    for number, key, words in _statements(path):
        try:
            if key == "v":
                x, y, z = map(float, words[:3])
                found.positions.append((x, y, z))
            elif key == "f":
                indices = [int(word.partition("/")[0]) for word in words]
                found.faces.append([k + len(found.positions) if k < 0 else k - 1 for k in indices])
                found.colors.append(color)
            elif key == "usemtl":
                color = materials.get(" ".join(words), PLAIN)
            elif key == "mtllib" and (library := path.parent / " ".join(words)).is_file():
                materials |= _diffuse_colors(library)
        except ValueError:
            raise SpoliaError(f"{path}:{number}: cannot read the numbers of this {key}") from None
    return found


def _diffuse_colors(path: Path) -> dict[str, tuple[float, ...]]:
    colors, name = dict[str, tuple[float, ...]](), ""
    for _, key, words in _statements(path):
        if key == "newmtl":
            name = " ".join(words)
        elif key == "Kd":
            red, green, blue = map(float, words)
            colors[name] = (red, green, blue, colors.get(name, PLAIN)[3])
        elif key == "d" and words:
            colors[name] = (*colors.get(name, PLAIN)[:3], float(words[-1]))
    return colors


def _statements(path: Path) -> Iterator[tuple[int, str, list[str]]]:
    for number, line in enumerate(read_text(path).splitlines(), 1):
        if words := line.partition("#")[0].split():
            yield number, words[0], words[1:]
