"""Reading OBJ files without Blender."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from ...kernel.base.errors import SpoliaError
from .content import read_mesh_text
from .polygons import DEFAULT_COLOR, Polygons


def is_plain_text(path: Path) -> bool:
    """Tell whether Blender reads this file's text correctly.

    It misreads a byte order mark, UTF-16, a lone CR, and a backslash that ends a comment.
    """
    return not re.search(rb"\xef\xbb\xbf|\0|\r[^\r\n]|#.*\\[ \t\r]*\n", path.read_bytes())


def list_material_libraries(path: Path) -> list[Path]:
    """Return the .mtl files that a model names, if it is an OBJ file that can be read."""
    try:
        statements = _read_statements(path) if path.suffix.lower() == ".obj" else ()
        return [
            path.parent / name
            for _, key, words in statements
            if key == "mtllib"
            for name in {" ".join(words), *words}  # One name with spaces, or several.
        ]
    except SpoliaError:
        return []


def read_obj(path: Path) -> Polygons:
    """Read vertices, faces and the materials' diffuse colors, in full precision.

    A face of two vertices is skipped, and so is a missing .mtl file. Raises SpoliaError, with the
    line, for a number that cannot be read or a face that names a missing vertex.
    """
    found, color, lines = Polygons([], [], []), DEFAULT_COLOR, []
    materials: dict[str, tuple[float, ...]] = {}
    for number, key, words in _read_statements(path):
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
                color = materials.get(" ".join(words), DEFAULT_COLOR)
            elif key == "mtllib" and (library := path.parent / " ".join(words)).is_file():
                materials |= _read_diffuse_colors(library)
        except ValueError:
            raise _make_number_error(path, number, key) from None
    for number, face in zip(lines, found.faces, strict=True):
        if len(face) < 3 or not 0 <= min(face) <= max(face) < len(found.positions):
            raise SpoliaError(f"{path}:{number}: a face needs three or more of the file's vertices")
    return found


def _read_diffuse_colors(path: Path) -> dict[str, tuple[float, ...]]:
    colors, name = dict[str, tuple[float, ...]](), ""
    for number, key, words in _read_statements(path):
        try:
            if key == "newmtl":
                name = " ".join(words)
            elif key == "Kd" and len(words) in (1, 3) and not words[0].isalpha():
                red, green, blue = map(float, (words * 3)[:3])  # One number is a gray.
                colors[name] = (red, green, blue, colors.get(name, DEFAULT_COLOR)[3])
            elif key == "d" and words:
                colors[name] = (*colors.get(name, DEFAULT_COLOR)[:3], float(words[-1]))
        except ValueError:
            raise _make_number_error(path, number, key) from None
    return colors


def _make_number_error(path: Path, line: int, key: str) -> SpoliaError:
    return SpoliaError(f"{path}:{line}: cannot read the numbers of this {key}")


def _read_statements(path: Path) -> Iterator[tuple[int, str, list[str]]]:
    """Yield each statement's last line number, its keyword, and its other words."""
    words: list[str] = []
    for number, line in enumerate(read_mesh_text(path).splitlines(), 1):
        text = line.partition("#")[0].rstrip()
        words += text.removesuffix("\\").split()
        if words and not text.endswith("\\"):  # A backslash continues the line.
            yield number, words[0], words[1:]
            words = []
