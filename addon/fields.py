"""The properties that the panel edits. They hold nothing: each is a view of the stored history.

They belong to the mesh, because Blender then makes one undo step of each edit, also in Edit Mode.
"""

from __future__ import annotations

from contextlib import ExitStack
from functools import cache
from typing import Any

import bpy
from bpy.types import Mesh, PropertyGroup

from ..kernel.errors import SpoliaError
from ..kernel.operations import OPERATIONS
from ..kernel.operations.operation import Operation
from ..kernel.rules.parameter import Parameter
from . import storage
from .editing import edit_mesh
from .properties import default_of, exact_value, has_property, make_property, make_switch

_props: Any = bpy.props  # Its type stubs say that a property is None.


class SpoliaRow(PropertyGroup):
    """A list needs a collection to count its rows. What a row shows comes from the history."""


def field_name(operation: str, parameter: str) -> str:
    return f"{operation}__{parameter}"


def switch_name(operation: str) -> str:
    return f"{operation}__"


def _active_values(mesh: Mesh, operation: Operation) -> Any:
    """The parameters of the active step, or none if it is a step of another operation."""
    try:
        step = storage.active_step(mesh)
    except SpoliaError:
        return {}
    return step.parameters if step is not None and step.operation == operation.name else {}


def _set_parameter(mesh: Mesh, operation: Operation, name: str, value: Any) -> None:
    values = _active_values(mesh, operation)
    if not values or values.get(name) == value:
        return
    try:
        with edit_mesh(mesh) as model:
            model.set(storage.active_step(mesh).id, **{name: value})
    except SpoliaError as error:
        # A property has nobody to report to, so the panel shows the refusal.
        storage.entry_of(mesh).notice = str(error)


def _field(operation: Operation, parameter: Parameter) -> Any:
    def current(view: Any) -> Any:
        value = _active_values(view.id_data, operation).get(parameter.name)
        return default_of(parameter) if value is None else value

    def read(view: Any) -> Any:
        value = current(view)
        return parameter.choices.index(value) if parameter.kind == "choice" else value

    def write(view: Any, value: Any) -> None:
        if parameter.kind == "choice":
            value = parameter.choices[value]
        value = exact_value(parameter, value, current(view))
        _set_parameter(view.id_data, operation, parameter.name, value)

    return make_property(parameter, clamp=True, get=read, set=write, options=set())


def _switch(operation: Operation) -> Any:
    def read(view: Any) -> int:
        values = _active_values(view.id_data, operation)
        names = operation.alternatives
        return next((place for place, name in enumerate(names) if name in values), 0)

    def write(view: Any, place: int) -> None:
        if place != read(view):
            name = operation.alternatives[place]
            parameter = next(item for item in operation.parameters if item.name == name)
            _set_parameter(view.id_data, operation, name, default_of(parameter))

    return make_switch(operation, get=read, set=write, options=set())


def _read_row(view: Any) -> int:
    try:
        step = storage.active_step(view.id_data)
    except SpoliaError:
        return -1
    return -1 if step is None else storage.entry_of(view.id_data).rows[step.id]


def _write_row(view: Any, row: int) -> None:
    steps = storage.cached(view.id_data).stored.steps
    if 0 <= row < len(steps):
        storage.set_active_step(view.id_data, steps[row].id)


@cache
def _view_class() -> type:
    fields = {
        "row": _props.IntProperty(name="Active Step", get=_read_row, set=_write_row, options=set())
    }
    for operation in OPERATIONS.values():
        for parameter in filter(has_property, operation.parameters):
            fields[field_name(operation.name, parameter.name)] = _field(operation, parameter)
        if operation.alternatives:
            fields[switch_name(operation.name)] = _switch(operation)
    return type("SpoliaView", (PropertyGroup,), {"__annotations__": fields})


def classes() -> tuple[type, ...]:
    return SpoliaRow, _view_class()


def attach(stack: ExitStack) -> None:
    # The rows are the window manager's, since nothing else may be written while drawing.
    for owner, name, value in (
        (Mesh, "spolia_view", _props.PointerProperty(type=_view_class())),
        (bpy.types.WindowManager, "spolia_rows", _props.CollectionProperty(type=SpoliaRow)),
    ):
        setattr(owner, name, value)
        stack.callback(_detach, owner, name)


def _detach(owner: type, name: str) -> None:
    if hasattr(owner, name):
        delattr(owner, name)
