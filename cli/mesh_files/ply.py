"""Checking PLY files. Blender's importer makes a wrong mesh of a damaged one, without a word."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ...kernel.base.errors import SpoliaError

_HEADER = re.compile(
    rb"(?:\xef\xbb\xbf)?(ply\s.*?^end_header)[ \t]*\r?\n", re.DOTALL | re.MULTILINE
)
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_CODES = {
    name: code
    for names in (
        "char uchar short ushort int uint float double",
        "int8 uint8 int16 uint16 int32 uint32 float32 float64 int64 uint64",
    )
    for name, code in zip(names.split(), "bBhHiIfdqQ", strict=False)
}
"""The `struct` code of each type."""
_INDICES = ("vertex_indices", "vertex_index")
_USED = {
    "vertex": ("x", "y", "z", "red", "green", "blue", "alpha"),
    "face": _INDICES,
    "tristrips": _INDICES,
}
"""The properties that a model is made from, by element."""

Take = Callable[[str, int], Sequence[Any]]
"""Reads the next so many values of one type: numbers, or the words for them."""


class Property(NamedTuple):
    name: str
    kind: str
    length_kind: str | None  # of a list


class Element(NamedTuple):
    name: str
    rows: int
    properties: list[Property]


def normalize_ply(path: Path) -> bytes:
    """Return a file as binary PLY with only what a model uses, as the rest misleads Blender.

    Faces of fewer than three corners are dropped. Raises SpoliaError if the file is no PLY, is cut
    short, holds more than its header names, or has a bad number or vertex index.
    """
    data = path.read_bytes()
    if not (header := _HEADER.match(data)):
        raise SpoliaError(f"{path}: it is not a PLY file, or its header is cut short")
    order, elements = _parse_header(path, header[1].decode("latin-1"))
    body = data[header.end() :]
    if not order:
        body = b"".join(line + b"\n" for line in body.splitlines() if line.strip())
    vertices = sum(each.rows for each in elements if each.name == "vertex")
    stream = BytesIO(body)
    lines, blocks = ["ply", "format binary_little_endian 1.0"], []
    for element in elements:
        if rows := list(filter(None, _read_rows(path, element, stream, order, vertices))):
            lines += [f"element {element.name} {len(rows)}", *_declare_properties(element)]
            blocks.append(b"".join(rows))
    if stream.read().strip(b"\0\x1a \t\r\n"):
        raise SpoliaError(f"{path}: it is damaged: it holds more than its header names")
    return "\n".join([*lines, "end_header\n"]).encode() + b"".join(blocks)


def _parse_header(path: Path, header: str) -> tuple[str, list[Element]]:
    """Return the byte order, which is "" for text, and the elements."""
    order, elements = "", list[Element]()
    for number, line in enumerate(header.split("\n"), 1):
        try:
            match line.split():  # Blender writes names with spaces.
                case ["format", name, *_]:
                    order = _BYTE_ORDERS[name]
                case ["element", name, rows]:
                    elements.append(Element(name, int(rows), []))
                case ["property", "list", length, kind, *words] if {length, kind} <= {*_CODES}:
                    elements[-1].properties.append(Property(" ".join(words), kind, length))
                case ["property", kind, *words] if kind in _CODES:
                    elements[-1].properties.append(Property(" ".join(words), kind, None))
                case ["element" | "property", *_]:
                    raise ValueError
        except (LookupError, ValueError):
            raise SpoliaError(f"{path}:{number}: cannot read this line of the header") from None
    return order, elements


def _declare_properties(element: Element) -> list[str]:
    return [
        f"property {'list int int' if length_kind else kind} {name}"
        for name, kind, length_kind in element.properties
        if name in _USED[element.name]
    ]


def _read_rows(
    path: Path, element: Element, stream: BytesIO, order: str, vertices: int
) -> Iterator[bytes]:
    """Yield each row of an element as `_pack_row` gives it. `vertices` is the file's count."""
    for row in range(element.rows if element.properties else 0):
        if order:
            take = partial(_take_bytes, stream, order)
        else:
            take = partial(_take_words, iter(stream.readline().split()))
        try:
            yield _pack_row(element, take, vertices)
            continue
        except EOFError:
            cause = "is cut short"
        except IndexError:
            cause = "names a vertex that the file does not have"
        except (ValueError, OverflowError, struct.error):
            cause = "has a number that cannot be read"
        raise SpoliaError(f"{path}: {element.name} {row + 1:,} of {element.rows:,} {cause}")


def _pack_row(element: Element, take: Take, vertices: int) -> bytes:
    """Read one row, and return its used values as bytes. A face of under three corners has none."""
    packed, used = b"", _USED.get(element.name, ())
    for name, kind, length_kind in element.properties:
        code = _CODES[kind]
        values = take(code, int(float(take(_CODES[length_kind], 1)[0])) if length_kind else 1)
        if name not in used:
            continue
        if not length_kind:
            number = float(values[0])
            packed += struct.pack(f"<{code}", number if code in "fd" else int(number))
            continue
        indices = [int(float(each)) for each in values]
        lowest = -1 if element.name == "tristrips" else 0  # -1 ends a strip.
        if not all(lowest <= each < vertices for each in indices):
            raise IndexError
        if len(indices) > 2:
            packed += struct.pack(f"<{len(indices) + 1}i", len(indices), *indices)
    return packed


def _take_bytes(stream: BytesIO, order: str, code: str, count: int) -> Sequence[Any]:
    layout = struct.Struct(f"{order}{count}{code}")
    if len(data := stream.read(layout.size)) < layout.size:
        raise EOFError
    return layout.unpack(data)


def _take_words(words: Iterator[bytes], code: str, count: int) -> Sequence[Any]:
    if len(taken := list(islice(words, count))) < count:
        raise EOFError
    return taken
