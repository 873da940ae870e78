"""Checking PLY files. Blender's importer makes a wrong mesh of a damaged one, without a word."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

from ...kernel.errors import SpoliaError

_HEADER = re.compile(
    rb"(?:\xef\xbb\xbf)?(ply\s.*?^end_header)[ \t]*\r?\n", re.DOTALL | re.MULTILINE
)
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_CODES = {
    name: code
    for names in (
        "char uchar short ushort int uint float double",
        "int8 uint8 int16 uint16 int32 uint32 float32 float64",
    )
    for name, code in zip(names.split(), "bBhHiIfd", strict=True)
}
"""The `struct` code of each type."""

Take = Callable[[str, int], Sequence[Any]]
"""Reads the next so many numbers of one type."""


class Property(NamedTuple):
    name: str
    code: str
    length_code: str | None  # of a list


class Element(NamedTuple):
    name: str
    rows: int
    properties: list[Property]


def checked(path: Path) -> bytes:
    """Return a whole file, without the blank lines and byte order mark that mislead Blender."""
    data = path.read_bytes()
    if not (header := _HEADER.match(data)):
        raise SpoliaError(f"{path}: it is not a PLY file, or its header is cut short")
    order, elements = _layout(path, header[1].decode("latin-1"))
    body = data[header.end() :]
    if not order:
        body = b"".join(line + b"\n" for line in body.splitlines() if line.strip())
    vertices = sum(each.rows for each in elements if each.name == "vertex")
    stream = BytesIO(body)
    for element in elements:
        for row in range(element.rows if element.properties else 0):
            if order:
                take = partial(_take_bytes, stream, order)
            else:
                take = partial(_take_words, iter(stream.readline().split()))
            if cause := _fault(element, take, vertices):
                raise SpoliaError(f"{path}: {element.name} {row + 1:,} of {element.rows:,} {cause}")
    if stream.read().strip(b"\0\x1a \t\r\n"):
        raise SpoliaError(f"{path}: it is damaged: it holds more than its header names")
    return b"\n".join(line for line in header[1].splitlines() if line.strip()) + b"\n" + body


def _layout(path: Path, header: str) -> tuple[str, list[Element]]:
    """Return the byte order, which is "" for text, and the elements."""
    order, elements = "", list[Element]()
    for number, line in enumerate(header.split("\n"), 1):
        try:
            match line.split():
                case ["format", name, *_]:
                    order = _BYTE_ORDERS[name]
                case ["element", name, rows]:
                    elements.append(Element(name, int(rows), []))
                case ["property", "list", length, kind, name]:
                    elements[-1].properties.append(Property(name, _CODES[kind], _CODES[length]))
                case ["property", kind, name]:
                    elements[-1].properties.append(Property(name, _CODES[kind], None))
                case ["element" | "property", *_]:
                    raise ValueError
        except (LookupError, ValueError):
            raise SpoliaError(f"{path}:{number}: cannot read this line of the header") from None
    return order, elements


def _fault(element: Element, take: Take, vertices: int) -> str:
    """Read one row, and say what is wrong with it."""
    try:
        for name, code, length_code in element.properties:
            values = take(code, int(take(length_code, 1)[0]) if length_code else 1)
            is_face = element.name == "face" and name in ("vertex_indices", "vertex_index")
            if is_face and not all(0 <= each < vertices for each in values):
                return "names a vertex that the file does not have"
    except (StopIteration, struct.error):
        return "is cut short"
    except (ValueError, OverflowError):
        return "has a number that cannot be read"
    return ""


def _take_bytes(stream: BytesIO, order: str, code: str, count: int) -> Sequence[Any]:
    layout = f"{order}{count}{code}"
    return struct.unpack(layout, stream.read(struct.calcsize(layout)))


def _take_words(words: Iterator[bytes], code: str, count: int) -> Sequence[Any]:
    return [float(next(words)) for _ in range(count)]
