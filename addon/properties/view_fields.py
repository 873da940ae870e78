"""The properties that the panel edits. They hold nothing: each is a view of the stored history.

They belong to the mesh, because Blender then makes one undo step of each edit, also in Edit Mode.
"""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import bpy
from bpy.types import Mesh, PropertyGroup, WindowManager

from ...kernel.operations import OPERATIONS
from ...kernel.operations.operation import Operation
from ...kernel.rules.parameter import Parameter
from ..base.attachments import add_property, register_classes
from ..base.parameter_properties import (
    decode_point,
    decode_value,
    encode_value,
    find_default,
    find_point_lists,
    has_property,
    is_optional,
    make_property,
    make_switch,
    make_toggle,
)
from ..base.viewports import redraw
from ..edit.first_values import propose_value
from ..edit.panel_edits import catch_refusal, edit_shown
from ..edit.step_edits import find_active_point, list_points
from ..edit.transaction import edit_mesh
from ..store import channels, storage, study_view
from ..store.channels import name_field
from ..store.history_cache import get_entry
from . import animation

_props: Any = bpy.props  # Its type stubs say that a property is None.


class SpoliaRow(PropertyGroup):
    """A list needs a collection to count its rows. What a row shows comes from the history."""


def name_switch(operation: str) -> str:
    """Return the name of the property that chooses among an operation's alternatives."""
    return f"{operation}__"


def name_toggle(operation: Operation, parameter: Parameter) -> str:
    """Return the name of the tick box that sets or unsets an optional parameter."""
    return f"{name_field(operation.name, parameter)}__is_set"


def name_row(operation: Operation, parameter: Parameter) -> str:
    """Return the name of the property that holds the active row of a list of points."""
    return f"{name_field(operation.name, parameter)}__row"


def _find_step(mesh: Mesh, operation: Operation) -> Any:
    """Return the active step, or None if it is a step of another operation."""
    step = study_view.find_shown_step(mesh)
    return step if step is not None and step.operation == operation.name else None


def _read_values(mesh: Mesh, operation: Operation) -> Any:
    step = _find_step(mesh, operation)
    return {} if step is None else step.parameters


def _set_parameter(mesh: Mesh, operation: Operation, name: str, value: Any) -> None:
    step = _find_step(mesh, operation)
    if step is None or step.parameters.get(name) == value:
        return
    with catch_refusal(mesh, ""), edit_shown(mesh) as model:
        study_view.set_numbers(model, step.id, {name: value})


def make_field(operation: Operation, parameter: Parameter) -> Any:
    """Return the property that reads and writes a parameter of the active step."""

    def is_declared(mesh: Mesh) -> bool:
        """Another model may have another rule of this name."""
        return _find_step(mesh, operation) is not None and (
            parameter in get_entry(mesh).stored.operation(operation.name).parameters
        )

    def read_exact(view: Any) -> Any:
        mesh = view.id_data
        value = _read_values(mesh, operation).get(parameter.name) if is_declared(mesh) else None
        return find_default(parameter) if value is None else value

    def read(view: Any) -> Any:
        value = read_exact(view)
        if parameter.kind == "choice":
            return parameter.choices.index(value)
        return encode_value(parameter, value)

    def write(view: Any, value: Any) -> None:
        if parameter.kind == "choice":
            value = parameter.choices[value]
        value = decode_value(parameter, value, read_exact(view))
        if is_declared(view.id_data):
            _set_parameter(view.id_data, operation, parameter.name, value)

    return make_property(parameter, clamp=True, get=read, set=write, options=set())


def _make_toggle_field(operation: Operation, parameter: Parameter) -> Any:
    def read(view: Any) -> bool:
        return parameter.name in _read_values(view.id_data, operation)

    def write(view: Any, is_set: bool) -> None:  # noqa: FBT001
        step = _find_step(view.id_data, operation)
        if step is not None and is_set != read(view):
            model = storage.read_entry(view.id_data).lend_model()
            value = propose_value(model, step.id, parameter) if is_set else None
            _set_parameter(view.id_data, operation, parameter.name, value)

    return make_toggle(parameter, get=read, set=write, options=set())


def _make_point_fields(operation: Operation, parameter: Parameter) -> dict[str, Any]:
    """Return two properties by name: the index of a list's active point, and that point."""

    def read_points(view: Any) -> list[Any]:
        return list(_read_values(view.id_data, operation).get(parameter.name) or [(0.0,) * 3])

    def read_row(view: Any) -> int:
        return find_active_point(view.id_data, len(read_points(view)))

    def write_row(view: Any, row: int) -> None:
        get_entry(view.id_data).active_point = row

    def read(view: Any) -> Any:
        return read_points(view)[read_row(view)]

    def write(view: Any, point: Any) -> None:
        step, point = _find_step(view.id_data, operation), decode_point(point, read(view))
        if step is None or point == read(view):
            return
        changed, row = list_points(step, parameter.name) or read_points(view), read_row(view)
        with catch_refusal(view.id_data, ""), edit_shown(view.id_data) as model:
            if isinstance(changed[row], str):
                raise study_view.make_refusal(f"point {row + 1} of {step.title}", changed[row])
            changed[row] = point
            study_view.set_parameters(model, step.id, {parameter.name: changed})

    return {
        name_row(operation, parameter): _props.IntProperty(
            name="Active Point", get=read_row, set=write_row, options=set()
        ),
        name_field(operation.name, parameter): _props.FloatVectorProperty(
            name="Point",
            description=parameter.description.rstrip("."),
            subtype="TRANSLATION",
            precision=3,
            get=read,
            set=write,
            options=set(),
        ),
    }


def _make_switch_field(operation: Operation) -> Any:
    def read(view: Any) -> int:
        values = _read_values(view.id_data, operation)
        names = operation.alternatives
        return next((place for place, name in enumerate(names) if name in values), 0)

    def write(view: Any, place: int) -> None:
        if place != read(view):
            name = operation.alternatives[place]
            _set_parameter(view.id_data, operation, name, find_default(operation.parameter(name)))

    return make_switch(operation, get=read, set=write, options=set())


def _read_row(view: Any) -> int:
    entry = storage.find_readable(view.id_data)
    return entry.rows[storage.find_active_step(view.id_data).id] if entry and entry.steps else -1


def _write_row(view: Any, row: int) -> None:
    steps = storage.read_entry(view.id_data).steps
    if 0 <= row < len(steps):
        storage.set_active_step(view.id_data, steps[row].id)
        channels.ensure_active(view.id_data)
        redraw()  # for the highlight


def _read_label(view: Any) -> str:
    entry = storage.find_readable(view.id_data)
    return entry.name_step(storage.find_active_step(view.id_data)) if entry and entry.steps else ""


def _write_label(view: Any, label: str) -> None:
    mesh = view.id_data
    with catch_refusal(mesh, ""):
        if (step := storage.find_active_step(mesh)) is not None and label != _read_label(view):
            with edit_mesh(mesh) as model:
                model.rename(step.id, label.strip())


def _data_path(view: Any, step: int, parameter: str) -> str:
    """Return the path, from the mesh, by which a step's number is keyframed or driven."""
    return animation.ensure_data_path(view.id_data, step, parameter)


def _make_view_class() -> type:
    fields = {
        "row": _props.IntProperty(name="Active Step", get=_read_row, set=_write_row, options=set()),
        "label": _props.StringProperty(
            name="Name",
            description="The step's name. Double-click it in the list to rename the step",
            get=_read_label,
            set=_write_label,
            options=set(),
        ),
    }
    for operation in OPERATIONS.values():
        if operation.is_recorded:
            continue
        for parameter in filter(has_property, operation.parameters):
            fields[name_field(operation.name, parameter)] = make_field(operation, parameter)
            if is_optional(operation, parameter):
                fields[name_toggle(operation, parameter)] = _make_toggle_field(operation, parameter)
        for parameter in find_point_lists(operation):
            fields |= _make_point_fields(operation, parameter)
        if operation.alternatives:
            fields[name_switch(operation.name)] = _make_switch_field(operation)
    members = {"__annotations__": fields, "data_path": _data_path}
    return type("SpoliaView", (PropertyGroup,), members)


SpoliaView: Any = _make_view_class()


def attach(stack: ExitStack) -> None:
    register_classes(stack, (SpoliaRow, SpoliaView))
    highlight = _props.BoolProperty(
        name="Highlight Step",
        description="Show in the viewport what the active step acts on, and what it made",
        default=True,
        update=lambda _manager, _context: redraw(),
    )
    add_property(stack, Mesh, "spolia_view", _props.PointerProperty(type=SpoliaView))
    # The rows are the window manager's, since nothing else may be written while drawing.
    for name in ("spolia_rows", "spolia_points"):
        add_property(stack, WindowManager, name, _props.CollectionProperty(type=SpoliaRow))
    add_property(stack, WindowManager, "spolia_highlight", highlight)
