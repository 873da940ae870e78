"""Writing the materials that steps give to faces, over the artist's own assignments."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from bpy.types import Mesh

from . import display
from .mesh_reading import attribute_data, read_values

_INDEX = "material_index"
_COVERED = ".spolia_covered_slot"
"""On a face that has its material from a step: 1 + the slot that it had before. Else 0."""
_ADDED = "spolia_slots"
"""The mesh's property that names the materials whose slots a rebuild added."""


def uncover(plain: Mesh) -> None:
    """Give every face the slot that the artist left it with."""
    if _COVERED in plain.attributes:
        covered = _read(plain, _COVERED)
        _write(plain, _INDEX, np.where(covered > 0, covered - 1, _read(plain, _INDEX)))
        plain.attributes.remove(plain.attributes[_COVERED])


def cover(mesh: Any, plain: Mesh, names: Sequence[str], indices: np.ndarray) -> bool:
    """Assign `names[indices[face]]` to each face, or the artist's slot where the index is 0.

    Returns whether anything had to be written.
    """
    if len(names) == 1 and _ADDED not in mesh and _COVERED not in plain.attributes:
        return False
    used = np.flatnonzero(np.bincount(indices, minlength=1)[1:]) + 1
    shown, covered = _read(plain, _INDEX), _read(plain, _COVERED)
    own = np.where(covered > 0, covered - 1, shown)
    slots = np.zeros(len(names), np.int32)
    slots[used] = _slots(mesh, [display.named_material(names[each]) for each in used], own)
    wanted, hidden = np.where(indices > 0, slots[indices], own), np.where(indices > 0, own + 1, 0)
    if np.array_equal(wanted, shown) and np.array_equal(hidden, covered):
        return False
    _write(plain, _INDEX, wanted)
    _write(plain, _COVERED, hidden)
    if not len(used):
        plain.attributes.remove(plain.attributes[_COVERED])
    return True


def _slots(mesh: Any, wanted: list[Any], own: np.ndarray) -> list[int]:
    """The slot of each material. Slots that were added for others, and are idle, are used again."""
    slots = mesh.materials
    if wanted and not slots:
        slots.append(display.color_material())  # for the faces that have no material
    stored = mesh.get(_ADDED)
    added = set(stored.keys()) if hasattr(stored, "keys") else set()
    idle = [
        slot
        for slot, material in enumerate(slots)
        if slot and material and material.name in added
        if material not in wanted and slot not in own
    ]
    for material in wanted:
        if material not in slots[:]:
            added.add(material.name)
            if idle:
                slots[idle.pop(0)] = material
            else:
                slots.append(material)
    # Only from the end, so that no other slot is renumbered.
    while idle and idle.pop() == len(slots) - 1:
        slots.pop()
    if kept := added & {material.name for material in slots if material}:
        mesh[_ADDED] = {name: True for name in sorted(kept) if len(name.encode()) < 64}
    else:
        mesh.pop(_ADDED, None)
    return [slots[:].index(material) for material in wanted]


def _read(plain: Mesh, name: str) -> np.ndarray:
    if name not in plain.attributes:
        return np.zeros(len(plain.polygons), np.int32)
    return read_values(attribute_data(plain, name), "value", np.int32)


def _write(plain: Mesh, name: str, values: np.ndarray) -> None:
    if name not in plain.attributes:
        plain.attributes.new(name, "INT", "FACE")
    attribute_data(plain, name).foreach_set("value", values.astype(np.int32))
