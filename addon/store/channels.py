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
from ..base.parameter_properties import exact_value, has_property, shown_value
from ..base.registry import find_registry
from ..base.rule_names import OWN, hash_text, is_shipped
from . import storage, study_view
from .history_cache import Cached, entry_of

COLLECTION = "spolia_steps"


def field_name(operation: str, parameter: Parameter) -> str:
    """Return the name of the property that holds a parameter of an operation.

    For a user's rule it includes a hash of the declaration, which may differ between models.
    """
    if operation in OPERATIONS and any(p is parameter for p in OPERATIONS[operation].parameters):
        return f"{operation}__{parameter.name}"
    return f"{OWN}{operation[:20]}__{parameter.name[:20]}_{hash_text(f'{operation} {parameter}')}"


def numeric_parameters(operation: Operation) -> list[Parameter]:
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
        field_name(operation.name, each) in known for each in operation.parameters
    )


def existing(mesh: Mesh, step: int) -> Any:
    """Return the item of the step with this id, or None."""
    return getattr(mesh, COLLECTION).get(str(step))


def step_of(item: Any, entry: Cached) -> Any:
    """Return an item's step with the values that are shown, or None if it has left the history."""
    step = int(item.name) if item.name.isdecimal() else 0
    model = entry.stored
    return study_view.resolve_values(model, model.step(step)) if step in entry.rows else None


def held_value(item: Any, step: Any, parameter: Parameter) -> Any:
    """Return what an item holds for a parameter that is set, in the kernel's units."""
    held = getattr(item, field_name(step.operation, parameter))
    return exact_value(parameter, held, step.parameters[parameter.name])


def is_behind(item: Any, step: Any, parameter: Parameter) -> bool:
    """Whether a parameter is set in a step, and the item holds another value."""
    if step.parameters.get(parameter.name) is None:
        return False
    return bool(held_value(item, step, parameter) != _clamp_value(step, parameter))


def _clamp_value(step: Any, parameter: Parameter) -> Any:
    """Return a step's value, with an integer clamped to what a property can hold."""
    value = step.parameters[parameter.name]
    return shown_value(parameter, value) if parameter.kind == "int" else value


def ensure(mesh: Mesh, step: Any) -> Any:
    """Return the item of a stored step, added if need be, with its values. Writes to the mesh."""
    if not has_fields(mesh, entry_of(mesh).stored.operation(step.operation)):
        find_registry().announce_rules()
    item = existing(mesh, step.id)
    if item is None:
        item = getattr(mesh, COLLECTION).add()
        item.name = str(step.id)
    entry = entry_of(mesh)
    step = study_view.resolve_values(entry.stored, entry.stored.step(step.id))
    with entry.suspend_updates():
        for parameter in numeric_parameters(entry.stored.operation(step.operation)):
            if is_behind(item, step, parameter):
                value = shown_value(parameter, _clamp_value(step, parameter))
                setattr(item, field_name(step.operation, parameter), value)
    return item


def ensure_active(mesh: Mesh) -> None:
    """Give the active step an item, so that its fields can be keyframed. Writes to the mesh."""
    if hasattr(mesh, COLLECTION) and mesh.is_editable and (step := storage.active_step(mesh)):
        if numeric_parameters(entry_of(mesh).stored.operation(step.operation)):
            ensure(mesh, step)


def refresh(mesh: Mesh, before: Model | None) -> None:
    """Write the history just stored to the items. `before` is the previous one, or None."""
    entry = entry_of(mesh)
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
            if not is_same and existing(mesh, step.id) is not None:
                ensure(mesh, step)
    ensure_active(mesh)


def _follow_rules(mesh: Mesh, before: Model, entry: Cached) -> None:
    """Move values and curves to the new fields of parameters whose declaration was edited."""
    for step in before.steps:
        if step.id not in entry.rows or (item := existing(mesh, step.id)) is None:
            continue
        old, new = before.operation(step.operation), entry.stored.operation(step.operation)
        if old is new or entry.stored.step(step.id).operation != step.operation:
            continue
        ensure(mesh, step)
        now = {(each.name, each.width): each for each in numeric_parameters(new)}
        moves = {
            f"{start}.{field_name(old.name, each)}": f"{start}.{field_name(new.name, successor)}"
            for start in (item.path_from_id(), f'{COLLECTION}["{step.id}"]')
            for each in numeric_parameters(old)
            if (successor := now.get((each.name, each.width)))
        }
        for curve in all_curves(mesh):
            if moves.get(curve.data_path, curve.data_path) != curve.data_path:
                curve.data_path = moves[curve.data_path]


def all_curves(mesh: Mesh) -> Iterator[Any]:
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
