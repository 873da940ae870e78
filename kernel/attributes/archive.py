"""The archive: faces that went away, with their data, which they get back if they return."""

from __future__ import annotations

import json
import zlib
from collections.abc import Callable
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import SpoliaError
from ..naming.ancestry import GRADES
from .attributed_mesh import DOMAINS, AttributedMesh, Layer

MOST_BYTES = 64 << 20
_VERSION = 2
_TYPES = ("<f4", "<i4", "|b1", "|u1")


class Archive(NamedTuple):
    away: AttributedMesh
    left: AttributedMesh | None
    """The faces around and in place of those, as last written, so that later edits show."""
    slots: list[str]
    """The names of the material slots that the two meshes' numbers stand for."""


def trim(mesh: AttributedMesh) -> AttributedMesh:
    """Return the first faces of a mesh, about as many as fit into MOST_BYTES."""
    while len(mesh) and (size := sum(each.nbytes for each in _list_arrays(mesh))) > MOST_BYTES:
        mesh = mesh.extract(np.arange(int(0.95 * len(mesh) * MOST_BYTES / size)))
    return mesh


def _list_arrays(mesh: AttributedMesh) -> list[np.ndarray]:
    numbers = (each.astype("<i4") for each in (mesh.corners, mesh.starts, mesh.edges))
    values = (layer.values for layer in mesh.layers.values())
    return [mesh.positions.astype("<f4"), *numbers, mesh.keys.astype("<u8", copy=False), *values]


def pack(archive: Archive) -> bytes:
    """Return a checksum, a line of JSON, and the arrays. Each mesh must have faces."""
    meshes = [each for each in archive[:2] if each is not None]
    header = json.dumps([_VERSION, archive.slots, [_describe(each) for each in meshes]])
    arrays = (each.tobytes() for mesh in meshes for each in _list_arrays(mesh))
    body = b"".join([header.encode(), b"\n", *arrays])
    return zlib.crc32(body).to_bytes(4, "little") + body


def _describe(mesh: AttributedMesh) -> list[object]:
    layers = [
        [name, each.domain, each.kind, each.values.dtype.str, each.width, each.spreads]
        for name, each in mesh.layers.items()
    ]
    return [[mesh.count(domain) for domain in DOMAINS], layers]


def unpack(data: object) -> Archive:
    """Read what `pack` wrote. Raises SpoliaError if it is damaged or of another version."""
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

    away, *left = (_read_mesh(take, numbers, layers) for numbers, layers in described)
    return Archive(away, left[0] if left else None, list(slots))


def _read_mesh(take: Callable[..., Any], numbers: Any, described: Any) -> AttributedMesh:
    counts = dict(zip(DOMAINS, numbers, strict=True))
    vertices, edges, faces, corners = numbers
    mesh = AttributedMesh(
        take("<f4", vertices, 3),
        take("<i4", corners),
        take("<i4", faces + 1),
        take("<i4", corners),
        edges,
        take("<u8", GRADES, corners, 2),
    )
    for name, domain, kind, dtype, width, spreads in described:
        if dtype not in _TYPES or not isinstance(name, str) or not isinstance(kind, str):
            raise ValueError("unknown layer")
        mesh.layers[name] = Layer(domain, kind, take(dtype, counts[domain], width), bool(spreads))
    if not (
        isinstance(edges, int)
        and (mesh.starts[0], mesh.starts[-1]) == (0, corners)
        and mesh.starts.min() >= 0
        and mesh.sizes.min() >= 3
        and 0 <= mesh.corners.min() <= mesh.corners.max() < vertices
        and 0 <= mesh.edges.min() <= mesh.edges.max() < edges <= corners
        and np.isfinite(mesh.positions).all()
    ):
        raise ValueError("faces out of range")
    return mesh
