"""The numbers of a step as plain properties of the mesh, which Blender can keyframe and drive.

`Mesh.spolia_steps` has an item for each step that was shown or asked for, named by the step's id.
Blender's data paths hold an item's index, so items are only ever appended.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from bpy.types import Mesh

from ...kernel.model import Model
from ...kernel.operations import OPERATIONS
from ...kernel.operations.operation import Operation
from ...kernel.rules.parameter import Parameter
from ..base.parameter_properties import decode_value, encode_value, has_property
from ..base.registry import find_registry
from ..base.rule_names import OWN, hash_text, is_shipped
from . import storage, study_view
from .history_cache import CacheEntry, get_entry

COLLECTION = "spolia_steps"
_HASHED_FIELDS = "name kind default minimum maximum unit description choices is_internal".split()
"""Saved keyframes and drivers hold the hash of these in their paths, so the list cannot change."""


def name_field(operation: str, parameter: Parameter) -> str:
    """Return the name of the property that holds a parameter of an operation.

    For a user's rule it includes a hash of the declaration, which may differ between models.
    """
    if operation in OPERATIONS and any(p is parameter for p in OPERATIONS[operation].parameters):
        return f"{operation}__{parameter.name}"
    declared = ", ".join(f"{each}={getattr(parameter, each)!r}" for each in _HASHED_FIELDS)
    digest = hash_text(f"{operation} Parameter({declared})")
    return f"{OWN}{operation[:20]}__{parameter.name[:20]}_{digest}"


def list_animatable(operation: Operation) -> list[Parameter]:
    """Return the parameters that can be animated."""
    return [
        each
        for each in operation.parameters
        if each.kind in ("float", "int", "vector", "color")
        and has_property(each)
        and not operation.is_recorded
    ]


def has_fields(mesh: Any, operation: Operation) -> bool:
    """Whether an operation's properties are registered. A user's rule gets them on demand."""
    known = mesh.spolia_view.bl_rna.properties
    return is_shipped(operation) or all(
        name_field(operation.name, each) in known for each in operation.parameters
    )


def find_item(mesh: Mesh, step: int) -> Any:
    """Return the item of the step with this id, or None."""
    return getattr(mesh, COLLECTION).get(str(step))


def find_step(item: Any, entry: CacheEntry) -> Any:
    """Return an item's step with the values that are shown, or None if it has left the history."""
    step = int(item.name) if item.name.isdecimal() else 0
    model = entry.stored
    return study_view.resolve_values(model, model.step(step)) if step in entry.rows else None


def read_value(item: Any, step: Any, parameter: Parameter) -> Any:
    """Return what an item holds for a parameter that is set, in the kernel's units."""
    held = getattr(item, name_field(step.operation, parameter))
    return decode_value(parameter, held, step.parameters[parameter.name])


def is_behind(item: Any, step: Any, parameter: Parameter) -> bool:
    """Whether a parameter is set in a step, and the item holds another value."""
    if (value := step.parameters.get(parameter.name)) is None:
        return False
    if parameter.kind == "int":
        value = encode_value(parameter, value)  # A property holds only 32 bits.
    return bool(read_value(item, step, parameter) != value)


def ensure_item(mesh: Mesh, step: Any) -> Any:
    """Return the item of a stored step, added if need be, with its values. Writes to the mesh."""
    if not has_fields(mesh, get_entry(mesh).stored.operation(step.operation)):
        find_registry().announce_rules()
    item = find_item(mesh, step.id)
    if item is None:
        item = getattr(mesh, COLLECTION).add()
        item.name = str(step.id)
    entry = get_entry(mesh)
    step = study_view.resolve_values(entry.stored, entry.stored.step(step.id))
    with entry.lock():
        for parameter in list_animatable(entry.stored.operation(step.operation)):
            if is_behind(item, step, parameter):
                value = encode_value(parameter, step.parameters[parameter.name])
                setattr(item, name_field(step.operation, parameter), value)
    return item


def ensure_active(mesh: Mesh) -> None:
    """Give the active step an item, so that its fields can be keyframed. Writes to the mesh."""
    if hasattr(mesh, COLLECTION) and mesh.is_editable and (step := storage.find_active_step(mesh)):
        if list_animatable(get_entry(mesh).stored.operation(step.operation)):
            ensure_item(mesh, step)


def refresh(mesh: Mesh, before: Model | None) -> None:
    """Write the history just stored to the items. `before` is the previous one, or None."""
    entry = get_entry(mesh)
    if entry.stored.rules != (before.rules if before else ()):
        find_registry().announce_rules()
        if before is not None:
            _follow_rules(mesh, before, entry)
    if before is None:
        for item in getattr(mesh, COLLECTION):
            item.name = ""  # What animated an earlier history must not move this one.
    else:
        old = {step.id: step.parameters for step in _resolve_steps(before)}
        for step in _resolve_steps(entry.stored):
            is_same = old.get(step.id) is step.parameters or old.get(step.id) == step.parameters
            if not is_same and find_item(mesh, step.id) is not None:
                ensure_item(mesh, step)
    ensure_active(mesh)


def _follow_rules(mesh: Mesh, before: Model, entry: CacheEntry) -> None:
    """Move values and curves to the new fields of parameters whose declaration was edited."""
    for step in before.steps:
        if step.id not in entry.rows or (item := find_item(mesh, step.id)) is None:
            continue
        old, new = before.operation(step.operation), entry.stored.operation(step.operation)
        if old is new or entry.stored.step(step.id).operation != step.operation:
            continue
        ensure_item(mesh, step)
        now = {(each.name, each.width): each for each in list_animatable(new)}
        moves = {
            f"{start}.{name_field(old.name, each)}": f"{start}.{name_field(new.name, successor)}"
            for start in (item.path_from_id(), f'{COLLECTION}["{step.id}"]')
            for each in list_animatable(old)
            if (successor := now.get((each.name, each.width)))
        }
        for curve in list_curves(mesh):
            if moves.get(curve.data_path, curve.data_path) != curve.data_path:
                curve.data_path = moves[curve.data_path]


def list_curves(mesh: Mesh) -> Iterator[Any]:
    """Yield the mesh's drivers, and the curves of the actions that it plays."""
    data: Any = mesh.animation_data
    if data is None:
        return
    yield from data.drivers
    for player in (data, *(strip for track in data.nla_tracks for strip in track.strips)):
        if player.action is None:
            continue
        if not hasattr(player, "action_slot_handle") or not player.action.layers:
            yield from getattr(player.action, "fcurves", ())  # gone in Blender 5.0
            continue
        # Since Blender 4.4, one action may hold the curves of several meshes, each in its slot.
        for strip in (strip for layer in player.action.layers for strip in layer.strips):
            for channelbag in strip.channelbags:
                if channelbag.slot_handle == player.action_slot_handle:
                    yield from channelbag.fcurves


def _resolve_steps(model: Model) -> Iterable[Any]:
    if model.hypothesis is None:
        return model.steps
    return (study_view.resolve_values(model, step) for step in model.steps)
