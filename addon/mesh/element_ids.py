"""Hidden numbers on vertices and faces, which Blender's tools copy to what they make of them.

Each number comes with a checksum over itself and the mesh's topology. A number that a tool has
interpolated, or that came with another mesh, fails its checksum and counts as unknown.
"""

from __future__ import annotations

import zlib
from typing import Any

import numpy as np
from bpy.types import Mesh

from .reader import attribute_data, find_attribute, read_values

VERTEX, FACE = ".spolia_vertex", ".spolia_face"
_CHECK = "_check"
_DOMAINS: dict[str, Any] = {VERTEX: "POINT", FACE: "FACE"}


def stamp(plain: Mesh) -> None:
    """Write the numbers and checksums of the vertices and faces, unless there are no faces."""
    if not plain.loops:
        return
    salt = _compute_salt(read_values(attribute_data(plain, ".corner_vert"), "value", np.int32))
    for name, count in ((VERTEX, len(plain.vertices)), (FACE, len(plain.polygons))):
        numbers = np.arange(count, dtype=np.int32)
        for each, values in ((name, numbers), (name + _CHECK, _hash_numbers(numbers, salt))):
            if not find_attribute(plain, each, "INT", _DOMAINS[name]):
                if each in plain.attributes:
                    plain.attributes.remove(plain.attributes[each])
                plain.attributes.new(each, "INT", _DOMAINS[name])
            attribute_data(plain, each).foreach_set("value", values)


def read(plain: Mesh, name: str, stamped_corners: np.ndarray, count: int) -> np.ndarray | None:
    """Return for each vertex or face its index among the `count` that were stamped, or -1.

    `name` is VERTEX or FACE, and `stamped_corners` is the vertex of each corner as it was stamped.
    Returns None if no element has a valid number.
    """
    found = [find_attribute(plain, each, "INT", _DOMAINS[name]) for each in (name, name + _CHECK)]
    if not all(found):
        return None
    numbers, checks = (read_values(each.data, "value", np.int32) for each in found)
    is_known = checks == _hash_numbers(numbers, _compute_salt(stamped_corners))
    is_known &= (numbers >= 0) & (numbers < count)
    return np.where(is_known, numbers, -1) if is_known.any() else None


def remove(mesh: Mesh) -> None:
    """Remove these and all other hidden attributes of Spolia's."""
    for name in [each.name for each in mesh.attributes if each.name.startswith(".spolia")]:
        mesh.attributes.remove(mesh.attributes[name])


def _compute_salt(corners: np.ndarray) -> int:
    return zlib.crc32(np.ascontiguousarray(corners, np.int32).data)


def _hash_numbers(numbers: np.ndarray, salt: int) -> np.ndarray:
    mixed = (numbers.astype(np.uint32) + np.uint32(salt)) * np.uint32(0x9E3779B1)
    mixed = (mixed ^ mixed >> np.uint32(15)) * np.uint32(0x85EBCA6B)
    # Blender copies integers through floats, which hold 24 bits. Zero is what new elements get.
    return (mixed >> np.uint32(9)).astype(np.int32) + np.int32(1)
