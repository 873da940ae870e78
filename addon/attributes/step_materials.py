"""Writing the materials that steps give to faces, over the artist's own assignments."""

from __future__ import annotations

import json
import zlib
from typing import Any

import numpy as np
from bpy.types import Mesh

from ...kernel.attributes.attributed_mesh import Layer
from ...kernel.model import Model
from ..mesh import display, material_slots
from ..mesh.reader import attribute_data, read_values
from ..store import storage

_INDEX = "material_index"
_COVERED = ".spolia_covered_slot"
"""On a face that has its material from a step: 1 + the slot that it had before. Else 0."""
_GIVEN = ".spolia_given_slot"
"""On such a face: 1 + the slot that the step gave it. Else 0."""
NOTED = "spolia_noted_slots"
"""The mesh's property that names the slots as they were when those two were written."""
OVERRULED = ".spolia_overruled"
"""On a face that the artist assigned over a step: a hash of the step's material. Else 0."""
_ADDED = "spolia_slots"
"""The mesh's property that names the materials whose slots a rebuild added."""


def uncover(mesh: Any, plain: Mesh, layers: dict[str, Layer]) -> None:
    """In the layers read from a mesh, give every face the slot that the artist left it with."""
    if _COVERED in plain.attributes:
        own, overruled = _read_own_slots(mesh, plain)
        layers[_INDEX] = Layer("FACE", "INT", own.astype(np.int32)[:, None])
        layers.pop(OVERRULED, None)
        if overruled.any():
            layers[OVERRULED] = Layer("FACE", "INT", overruled[:, None])


def cover(mesh: Any, plain: Mesh, model: Model, before: Model | None) -> bool:
    """Assign the steps' materials, except where the artist has assigned another since.

    `plain` must have the faces of the model's result, and gets the indices. `mesh` gets the slots,
    and missing materials are added to the file. Returns whether an attribute had to be written.
    """
    result = model.evaluate()
    names, indices = result.material_names, result.material_indices
    if len(names) == 1 and _ADDED not in mesh and _COVERED not in plain.attributes:
        return False
    used = np.flatnonzero(np.bincount(indices, minlength=1)[1:]) + 1
    materials = [display.ensure_material(names[each]) for each in used]
    own, overruled = _read_own_slots(mesh, plain)
    places, hashes = np.zeros((2, len(names)), np.int32)
    places[used] = _ensure_slots(mesh, materials, own)
    hashes[used] = [_hash_name(each.name) for each in materials]
    is_given = indices > 0
    if overruled.any():
        is_anew = (overruled != hashes[indices]) | _find_newly_assigned(model, before)
        overruled[is_given & is_anew] = 0
        is_given &= overruled == 0
    wanted = {
        _INDEX: np.where(is_given, places[indices], own),
        _COVERED: (own + 1) * is_given,
        _GIVEN: (places[indices] + 1) * is_given,
        OVERRULED: overruled,
    }
    if is_given.any():
        mesh[NOTED] = json.dumps(material_slots.list_names(mesh))
    else:
        mesh.pop(NOTED, None)
    stale = [name for name in wanted if not np.array_equal(wanted[name], _read(plain, name))]
    for name in stale:
        _write(plain, name, wanted[name])
    return bool(stale)


def _read_own_slots(mesh: Any, plain: Mesh) -> tuple[np.ndarray, np.ndarray]:
    """Return the artist's slot for each face, and the up-to-date values of OVERRULED."""
    shown, overruled = _read(plain, _INDEX), _read(plain, OVERRULED)
    covered, given = _read(plain, _COVERED) - 1, _read(plain, _GIVEN) - 1
    noted = _read_noted(mesh)
    places = material_slots.locate(mesh, noted)
    given[(given < 0) | (given >= len(noted))] = -1
    expected = np.array([*places, -1])[given]
    is_assigned = (expected >= 0) & (shown != expected)
    overruled[is_assigned] = np.array([*map(_hash_name, noted), 0])[given[is_assigned]]
    own = np.where((covered < 0) | is_assigned, shown, material_slots.renumber(covered, places))
    return own, overruled


def _read_noted(mesh: Any) -> list[str]:
    try:
        return [storage.clean_text(each) for each in json.loads(mesh[NOTED])]
    except (KeyError, TypeError, ValueError, RecursionError):
        return []


def _hash_name(name: str) -> int:
    return zlib.crc32(name.encode()) % (1 << 23) + 1  # Blender copies integers through floats.


def _find_newly_assigned(model: Model, before: Model | None) -> np.ndarray | bool:
    """Return which faces have their material from a step that `before` lacks, or False."""
    known = {step.id for step in before.steps} if before else set()
    added = {
        step.id: parameter.name
        for step in model.steps
        if step.id not in known
        for parameter in model.operation(step.operation).parameters
        if parameter.is_material
    }
    if not added:
        return False
    # A result does not tell which step gave a material, so these get a name of their own.
    probe, name = model.copy(), "?" + max(model.evaluate().material_names, key=len)
    for step, parameter in added.items():
        probe.set(step, **{parameter: name})
    result = probe.evaluate()
    return np.array([each == name for each in result.material_names])[result.material_indices]


def _ensure_slots(mesh: Any, wanted: list[Any], own: np.ndarray) -> list[int]:
    """Return the slot of each material, added if need be. Spolia's idle slots are reused."""
    held = mesh.materials
    if wanted and not held:
        held.append(display.ensure_color_material())  # for the faces that have no material
    stored = mesh.get(_ADDED)
    added = set(stored.keys()) if hasattr(stored, "keys") else set()
    idle = [
        slot
        for slot, material in enumerate(held)
        if slot and material and material.name in added
        if material not in wanted and slot not in own
    ]
    missing = [material for material in dict.fromkeys(wanted) if material not in held[:]]
    if missing:  # Noted first, in case the rebuild is stopped between the two.
        added |= {material.name for material in missing}
        _note_added(mesh, added)
    for material in missing:
        if idle:
            held[idle.pop(0)] = material
        else:
            held.append(material)
    # Only from the end, so that no other slot is renumbered.
    while idle and idle.pop() == len(held) - 1:
        held.pop()
    _note_added(mesh, added & {material.name for material in held if material})
    return [held[:].index(material) for material in wanted]


def _note_added(mesh: Any, names: set[str]) -> None:
    if names:
        mesh[_ADDED] = {name: True for name in sorted(names) if len(name.encode()) < 64}
    else:
        mesh.pop(_ADDED, None)


def _read(plain: Mesh, name: str) -> np.ndarray:
    if name not in plain.attributes:
        return np.zeros(len(plain.polygons), np.int32)
    return read_values(attribute_data(plain, name), "value", np.int32)


def _write(plain: Mesh, name: str, values: np.ndarray) -> None:
    if name != _INDEX and not values.any():
        if name in plain.attributes:
            plain.attributes.remove(plain.attributes[name])
        return
    if name not in plain.attributes:
        plain.attributes.new(name, "INT", "FACE")
    attribute_data(plain, name).foreach_set("value", values.astype(np.int32))
