"""The faces that went away, with their data, as bytes: a checksum, a line of JSON, and arrays."""

from __future__ import annotations

import json
import zlib
from collections.abc import Callable
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import SpoliaError
from ..naming.ancestry import LEVELS
from .attributed_mesh import DOMAINS, AttributedMesh, Layer

MOST_BYTES = 64 << 20
_VERSION = 2
_TYPES = ("<f4", "<i4", "|b1", "|u1")


class Archive(NamedTuple):
    away: AttributedMesh
    left: AttributedMesh | None
    """The faces around and in place of those, as they were written. It tells what was edited."""
    slots: list[str]
    """The names of the material slots that the two sheets' numbers stand for."""


def bounded(sheet: AttributedMesh) -> AttributedMesh:
    """Return as many of the first faces as fit."""
    while len(sheet) and (size := sum(each.nbytes for each in _arrays(sheet))) > MOST_BYTES:
        sheet = sheet.only(np.arange(int(0.95 * len(sheet) * MOST_BYTES / size)))
    return sheet


def _arrays(sheet: AttributedMesh) -> list[np.ndarray]:
    numbers = (each.astype("<i4") for each in (sheet.corners, sheet.starts, sheet.edges))
    values = (layer.values for layer in sheet.layers.values())
    return [sheet.positions.astype("<f4"), *numbers, sheet.keys.astype("<u8", copy=False), *values]


def packed(archive: Archive) -> bytes:
    sheets = [each for each in archive[:2] if each is not None]
    header = json.dumps([_VERSION, archive.slots, [_described(each) for each in sheets]])
    arrays = (each.tobytes() for sheet in sheets for each in _arrays(sheet))
    body = b"".join([header.encode(), b"\n", *arrays])
    return zlib.crc32(body).to_bytes(4, "little") + body


def _described(sheet: AttributedMesh) -> list[object]:
    layers = [
        [name, each.domain, each.kind, each.values.dtype.str, each.width, each.spreads]
        for name, each in sheet.layers.items()
    ]
    return [[sheet.count(domain) for domain in DOMAINS], layers]


def unpacked(data: object) -> Archive:
    """Read an archive. SpoliaError if it is damaged or of another version."""
    try:
        if not isinstance(data, bytes) or zlib.crc32(data[4:]).to_bytes(4, "little") != data[:4]:
            raise ValueError("wrong checksum")
        return _read(data)
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
        raise SpoliaError(f"the data of faces that were away, which is damaged ({error})") from None


def _read(data: bytes) -> Archive:
    place = data.index(b"\n", 4) + 1
    version, slots, described = json.loads(data[4:place])
    if version != _VERSION:
        raise ValueError("unknown version")
    if not 1 <= len(described) <= 2 or not all(isinstance(each, str) for each in slots):
        raise ValueError("wrong header")

    def take(dtype: str, *shape: int) -> np.ndarray:
        nonlocal place
        if not all(isinstance(each, int) and each > 0 for each in shape):
            raise ValueError("wrong size")
        array = np.frombuffer(data, dtype, prod(shape), place).reshape(shape).copy()
        place += array.nbytes
        return array

    away, *left = (_read_sheet(take, numbers, layers) for numbers, layers in described)
    return Archive(away, left[0] if left else None, list(slots))


def _read_sheet(take: Callable[..., Any], numbers: Any, described: Any) -> AttributedMesh:
    counts = dict(zip(DOMAINS, numbers, strict=True))
    vertices, edges, faces, corners = numbers
    sheet = AttributedMesh(
        take("<f4", vertices, 3),
        take("<i4", corners),
        take("<i4", faces + 1),
        take("<i4", corners),
        edges,
        take("<u8", LEVELS, corners, 2),
    )
    for name, domain, kind, dtype, width, spreads in described:
        if dtype not in _TYPES or not isinstance(name, str) or not isinstance(kind, str):
            raise ValueError("unknown layer")
        sheet.layers[name] = Layer(domain, kind, take(dtype, counts[domain], width), bool(spreads))
    if not (
        isinstance(edges, int)
        and (sheet.starts[0], sheet.starts[-1]) == (0, corners)
        and sheet.starts.min() >= 0
        and sheet.sizes.min() >= 3
        and 0 <= sheet.corners.min() <= sheet.corners.max() < vertices
        and 0 <= sheet.edges.min() <= sheet.edges.max() < edges <= corners
        and np.isfinite(sheet.positions).all()
    ):
        raise ValueError("faces out of range")
    return sheet
