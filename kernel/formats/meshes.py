"""OBJ and PLY files, written without Blender. Coordinates keep every bit of their float64."""

from __future__ import annotations

import itertools
import json
import os
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats, Indices
from ..base.errors import SpoliaError, show
from ..base.text import FilePath, decode_path, write_atomically, write_together
from ..geometry.face_loops import FaceLoops
from ..geometry.triangulation import triangulate
from ..history.result import Result
from .colors import encode_srgb
from .evidence import list_number_names, number_faces

MESH_SUFFIXES = tuple(".obj .ply .stl .glb .gltf .fbx .abc .usd .usda .usdc .usdz".split())
"""The mesh files from which a history can start."""

_Material = tuple[str, tuple[float, ...]]
"""A material of an OBJ file: the name of a face's material, or "", and its RGBA color."""


_MOST_PLY_CORNERS = 255
"""Blender, like other readers, refuses a whole PLY file for one larger face."""


class MeshOptions(NamedTuple):
    up: str = "z"
    """The axis of the file that points up: "y" or "z"."""
    triangulate: bool = False
    """Whether every face is written as triangles."""


AS_MODELLED = MeshOptions()


def _prepare_faces(
    result: Result, options: MeshOptions, most_corners: int = sys.maxsize
) -> tuple[Floats, FaceLoops, Indices]:
    """Return the (n, 3) positions and the faces to write, and each face's index in the result."""
    positions = result.positions
    faces, sources = triangulate(
        positions, result.faces, 3 if options.triangulate else most_corners
    )
    if options.up == "y":
        positions = positions[:, [0, 2, 1]] * (1, 1, -1) + 0.0  # The sum turns -0.0 into 0.0.
    return positions, faces, sources


def write_obj(result: Result, path: FilePath, options: MeshOptions = AS_MODELLED) -> None:
    """Write an OBJ file, and beside it a .mtl file with a material for each name and color.

    Materials hold linear colors, which is how Blender reads and writes them. Raises SpoliaError if
    a file cannot be written, or if its name holds a line end.
    """
    stem, suffix = os.path.splitext(decode_path(path))
    library = (stem if suffix.lower() == ".obj" else stem + suffix) + ".mtl"
    materials = list(zip(result.materials, map(tuple, result.colors.tolist()), strict=True))
    names = _name_materials(list(dict.fromkeys(materials)))
    if "\n" in (name := os.path.basename(library)) or "\r" in name:
        raise SpoliaError(f"{show(decode_path(path))}: an OBJ file's name cannot hold a line end")
    lines = [f"mtllib {name}"]
    positions, faces, sources = _prepare_faces(result, options)
    lines += (f"v {x!r} {y!r} {z!r}" for x, y, z in positions.tolist())
    current = None
    texts = _format_faces(faces.corners + 1, faces.starts)
    for corners, source in zip(texts, sources.tolist(), strict=True):
        if (material := materials[source]) != current:
            current = material
            lines.append(f"usemtl {names[material]}")
        lines.append(f"f {corners}")
    definitions = "".join(
        f"newmtl {name}\nKd {red!r} {green!r} {blue!r}\nd {alpha!r}\nillum 1\n\n"
        for (_, (red, green, blue, alpha)), name in names.items()
    )
    # Under an ASCII locale, the accents of the library's name are escaped bytes.
    data = ("\n".join(lines) + "\n").encode(errors="surrogateescape")
    write_together([(path, data), (library, definitions)])


def _name_materials(materials: list[_Material]) -> dict[_Material, str]:
    """Give each material its own name: `stone`, `stone.2` in another color, or `color1`."""
    words = {material: _format_word(material[0]) for material in materials}
    # A name as the user gave it comes before any that is derived.
    owners = {words[material]: material for material in reversed(materials) if material[0]}
    names, counts = {}, {"": 0}
    for material, word in words.items():
        name = word
        while not name or owners.setdefault(name, material) != material:
            counts[word] = counts.get(word, 1) + 1
            name = f"{word}.{counts[word]}" if word else f"color{counts[word]}"
        names[material] = name
    return names


def _format_word(name: str) -> str:
    """Replace what a reader would take for a line's end, a second name or a comment."""
    return "".join(each if each.isprintable() and each not in " #\\" else "_" for each in name)


def write_ply(result: Result, path: FilePath, options: MeshOptions = AS_MODELLED) -> None:
    """Write a PLY file with sRGB vertex colors, repeating a vertex for each color that meets there.

    Colors are on vertices because Blender ignores those of faces, and trimesh misplaces those of
    polygons. The file is ASCII, because common readers of binary PLY take all faces to have one
    size. Each face has its step, certainty and period as numbers, and the header's comments name
    the last two. A face of over 255 corners is triangulated. Raises SpoliaError if the file cannot
    be written.
    """
    points, faces, sources = _prepare_faces(result, options, _MOST_PLY_CORNERS)
    packed = encode_srgb(result.colors).view(np.uint32).ravel()[sources]
    # A vertex of the file is a pair of a vertex and a color, packed into one number.
    pairs = faces.corners.astype(np.int64) << 32 | packed.repeat(faces.sizes)
    pairs, corners = np.unique(pairs, return_inverse=True)
    positions = points[pairs >> 32].tolist()
    colors = pairs.astype(np.uint32).view(np.uint8).reshape(-1, 4).tolist()
    evidence = {name: numbers[sources] for name, numbers in number_faces(result).items()}
    lines = [
        "ply",
        "format ascii 1.0",
        *(
            f"comment {kind} {number} {_format_comment(name)}"
            for kind, names in list_number_names(result).items()
            for number, name in enumerate(names)
        ),
        f"element vertex {len(positions)}",
        *(f"property double {axis}" for axis in "xyz"),
        *(f"property uchar {channel}" for channel in ("red", "green", "blue", "alpha")),
        f"element face {len(faces)}",
        "property list uchar int vertex_indices",
        *(f"property int {name}" for name in evidence),
        "end_header",
    ]
    lines += (
        f"{x!r} {y!r} {z!r} {red} {green} {blue} {alpha}"
        for (x, y, z), (red, green, blue, alpha) in zip(positions, colors, strict=True)
    )
    texts = _format_faces(corners, faces.starts)
    columns = (faces.sizes.tolist(), texts, *(numbers.tolist() for numbers in evidence.values()))
    lines += ("{} {} {} {} {}".format(*row) for row in zip(*columns, strict=True))
    write_atomically(path, "\n".join(lines) + "\n")


def _format_comment(name: str) -> str:
    """Return a JSON string in ASCII, in which no reader can find the words `end_header`."""
    return json.dumps(name).replace("_", "\\u005f")


def _format_faces(corners: NDArray[Any], starts: NDArray[Any]) -> list[str]:
    """Return each face's vertex indices as text."""
    words = list(map(str, corners.tolist()))
    return [" ".join(words[start:end]) for start, end in itertools.pairwise(starts.tolist())]
