"""OBJ and PLY files, written without Blender. Coordinates keep every bit of their float64."""

from __future__ import annotations

import itertools
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..history.result import Result
from ..text import FilePath, write_atomically, write_together


def write_obj(result: Result, path: FilePath) -> None:
    """Write an OBJ file, and beside it a .mtl file with a material for each color.

    Materials hold linear colors, which is how Blender reads and writes them.
    """
    stem, suffix = os.path.splitext(os.fspath(path))
    library = (stem if suffix.lower() == ".obj" else stem + suffix) + ".mtl"
    materials: dict[tuple[float, ...], str] = {}
    lines = [f"mtllib {os.path.basename(library)}"]
    lines += (f"v {x!r} {y!r} {z!r}" for x, y, z in result.positions.tolist())
    current = None
    for corners, color in zip(_corners(result, first=1), result.colors.tolist(), strict=True):
        if color != current:
            current = color
            material = materials.setdefault(tuple(color), f"color{len(materials) + 1}")
            lines.append(f"usemtl {material}")
        lines.append(f"f {corners}")
    definitions = "".join(
        f"newmtl {name}\nKd {red!r} {green!r} {blue!r}\nd {alpha!r}\nillum 1\n\n"
        for (red, green, blue, alpha), name in materials.items()
    )
    write_together([(path, "\n".join(lines) + "\n"), (library, definitions)])


def write_ply(result: Result, path: FilePath) -> None:
    """Write a PLY file with an sRGB color and an alpha for each face.

    It is ASCII, because common readers of binary PLY take all faces to have one size.
    """
    sizes = np.diff(result.faces.starts).tolist()
    lines = [
        "ply",
        "format ascii 1.0",
        f"element vertex {len(result.positions)}",
        *(f"property double {axis}" for axis in "xyz"),
        f"element face {len(sizes)}",
        f"property list {'uchar' if max(sizes, default=0) < 256 else 'uint'} int vertex_indices",
        *(f"property uchar {channel}" for channel in ("red", "green", "blue", "alpha")),
        "end_header",
    ]
    lines += (f"{x!r} {y!r} {z!r}" for x, y, z in result.positions.tolist())
    colors = _srgb_bytes(result.colors).tolist()
    lines += (
        f"{size} {corners} {red} {green} {blue} {alpha}"
        for size, corners, (red, green, blue, alpha) in zip(
            sizes, _corners(result, first=0), colors, strict=True
        )
    )
    write_atomically(path, "\n".join(lines) + "\n")


def _corners(result: Result, first: int) -> list[str]:
    """Return each face's vertex indices as text, counting from `first`."""
    words = list(map(str, (result.faces.corners + first).tolist()))
    spans = itertools.pairwise(result.faces.starts.tolist())
    return [" ".join(words[start:end]) for start, end in spans]


def _srgb_bytes(colors: NDArray[Any]) -> NDArray[np.uint8]:
    """Encode linear RGBA (n x 4). Alpha stays linear."""
    linear = np.clip(colors, 0, 1)
    encoded = np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    encoded[:, 3] = linear[:, 3]
    channels: NDArray[np.uint8] = np.rint(255 * encoded).astype(np.uint8)
    return channels
