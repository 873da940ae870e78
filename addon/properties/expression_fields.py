"""A step's fields as expressions. For a list of points, the field is the active point."""

from __future__ import annotations

from typing import Any

from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.history.step import Step
from ...kernel.rules.parameter import Parameter
from ..edit.panel_edits import edit_shown
from ..edit.step_edits import find_active_point, list_points
from ..store import study_view

SLOTS = 24
"""How many of an operation's parameters have a text field. A dialog serves the others."""

_KINDS = ("float", "int", "vector", "color", "points")


def slot_name(slot: int) -> str:
    return f"expression_{slot}"


def _field(mesh: Mesh, given: Any, parameter: Parameter) -> Any:
    return (
        given[find_active_point(mesh, len(given))]
        if parameter.kind == "points" and given
        else given
    )


def value_of(mesh: Mesh, step: Step, parameter: Parameter) -> Any:
    return _field(mesh, step.parameters.get(parameter.name), parameter)


def expression_of(mesh: Mesh, step: Step, parameter: Parameter) -> str:
    found = _field(mesh, step.expressions.get(parameter.name), parameter)
    return found if isinstance(found, str) else ""


def text_of(mesh: Mesh, step: Step, parameter: Parameter) -> str:
    """The expression, or else the number."""
    value = value_of(mesh, step, parameter)
    number = "" if value is None else study_view.text_of(value)
    return expression_of(mesh, step, parameter) or number


def write(mesh: Mesh, step: int, name: str, text: str) -> None:
    """Give a field an expression. Without a text it keeps its value, as a plain number."""
    with edit_shown(mesh) as model:
        shown = model.shown(step)
        parameter = model.operation(shown.operation).parameter(name)
        if parameter.kind not in _KINDS:
            raise SpoliaError(f"the {name} of {shown.title} is not a number")
        value = text.strip().removeprefix("=") or value_of(mesh, shown, parameter)
        if parameter.kind == "points" and (points := list_points(shown, name)):
            points[find_active_point(mesh, len(points))] = value
            value = points
        study_view.set_parameters(model, step, {name: value})
