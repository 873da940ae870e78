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

MOST_FIELDS = 24
"""How many of an operation's parameters have a text field. A dialog serves the others."""

_KINDS = ("float", "int", "vector", "color", "points")


def name_field(index: int) -> str:
    """Return the property of `mesh.spolia_study` for the active step's parameter of that index."""
    return f"expression_{index}"


def _narrow_to_field(mesh: Mesh, given: Any, parameter: Parameter) -> Any:
    is_list = parameter.kind == "points" and given
    return given[find_active_point(mesh, len(given))] if is_list else given


def read_value(mesh: Mesh, step: Step, parameter: Parameter) -> Any:
    return _narrow_to_field(mesh, step.parameters.get(parameter.name), parameter)


def read_expression(mesh: Mesh, step: Step, parameter: Parameter) -> str:
    found = _narrow_to_field(mesh, step.expressions.get(parameter.name), parameter)
    return found if isinstance(found, str) else ""


def read_text(mesh: Mesh, step: Step, parameter: Parameter) -> str:
    """Return a field's expression, or else its value as text, or "" if it is unset."""
    value = read_value(mesh, step, parameter)
    number = "" if value is None else study_view.format_value(value)
    return read_expression(mesh, step, parameter) or number


def write(mesh: Mesh, step: int, name: str, text: str) -> None:
    """Give a field an expression and rebuild. With a blank text it keeps its value as a number.

    Raises SpoliaError if the parameter is not numeric, or if the expression is refused.
    """
    with edit_shown(mesh) as model:
        shown = model.shown(step)
        parameter = model.operation(shown.operation).parameter(name)
        if parameter.kind not in _KINDS:
            raise SpoliaError(f"the {name} of {shown.title} is not a number")
        value = text.strip().removeprefix("=") or read_value(mesh, shown, parameter)
        if parameter.kind == "points" and (points := list_points(shown, name)):
            points[find_active_point(mesh, len(points))] = value
            value = points
        study_view.set_parameters(model, step, {name: value})
