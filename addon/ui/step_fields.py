"""Drawing the parameters of the active step."""

from __future__ import annotations

from typing import Any

import bpy
from bpy.types import UIList

from ...kernel.operations.operation import Operation
from ...kernel.reports.comparison import format_amount
from ...kernel.rules.parameter import Parameter
from ..base import deferred_work
from ..base.parameter_properties import (
    has_operator,
    has_property,
    is_optional,
    is_profile,
    make_title,
)
from ..base.registry import find_registry
from ..properties import expression_fields
from ..properties.view_fields import name_row, name_switch, name_toggle
from ..store import channels, study_view
from ..store.channels import name_field
from ..store.history_cache import get_entry
from .widgets import DIFFERS, draw_optional, resize_rows


class SPOLIA_UL_points(UIList):
    def draw_item(
        self,
        context: Any,
        layout: Any,
        data: Any,
        item: Any,
        icon: Any,
        active_data: Any,
        active_property: Any,
        index: Any = 0,
        flt_flag: Any = 0,
    ) -> None:
        mesh = active_data.id_data
        step = study_view.find_shown_step(mesh)
        operation = get_entry(mesh).stored.operation(step.operation)
        parameter = next(
            each for each in operation.parameters if name_row(operation, each) == active_property
        )
        if index < len(points := step.parameters[parameter.name]):
            row = layout.row(align=True)
            row.label(text=f"{index + 1}:")
            for value in points[index][: 2 if is_profile(parameter) else 3]:
                row.label(text=f"{value * context.scene.unit_settings.scale_length:.4g}")

    def draw_filter(self, context: Any, layout: Any) -> None:
        """The rows have no names for Blender's own filter to search or sort."""


def _find_item(mesh: Any, step: Any, numeric: list[Parameter]) -> Any:
    """Return the step's item in `channels`. If that is missing or behind, ask a timer for it."""
    item = channels.find_item(mesh, step.id)
    if item is not None and not any(channels.is_behind(item, step, each) for each in numeric):
        return item
    if numeric and mesh.is_editable:
        deferred_work.ask_about_mesh("channels", mesh.session_uid, mesh, channels.ensure_active)
    return None


def draw_parameters(layout: Any, context: Any, view: Any, operation: Operation, step: Any) -> None:
    if not channels.has_fields(view.id_data, operation):
        deferred_work.ask("rules", operation, find_registry().announce_rules)
        return
    numeric = channels.list_animatable(operation)
    item = _find_item(view.id_data, step, numeric)
    if operation.alternatives:
        layout.row().prop(view, name_switch(operation.name), expand=True)
    for parameter in operation.parameters:
        value, name = step.parameters.get(parameter.name), name_field(operation.name, parameter)
        if parameter.is_internal or (value is None and parameter.name in operation.alternatives):
            continue
        holder = item if item is not None and parameter in numeric else view
        if has_property(parameter):
            row = layout.row(align=True)
            if parameter.name in step.expressions:
                _draw_expression(row, view.id_data, operation, step, parameter)
            elif is_optional(operation, parameter):
                draw_optional(row, view, name_toggle(operation, parameter), name, holder)
            else:
                draw_field(row, holder, name, parameter)
            _draw_marks(row, view.id_data, step, parameter, is_number=parameter in numeric)
        elif value is not None and parameter.kind == "points" and has_operator(operation):
            _draw_points(layout, context, view, operation, parameter, len(value))
            row = layout.row(align=True)
            if expression_fields.read_expression(view.id_data, step, parameter):
                _draw_expression(row, view.id_data, operation, step, parameter)
            else:
                column = row.column(align=True)
                axes = ("Radius", "Height") if is_profile(parameter) else "XYZ"
                for index, text in enumerate(axes):
                    column.prop(view, name, index=index, text=text)
            _draw_marks(row, view.id_data, step, parameter, is_number=True)
        elif value is not None:
            layout.label(text=f"{make_title(parameter.name)}: {len(value):,}")


def _draw_expression(
    layout: Any, mesh: Any, operation: Operation, step: Any, parameter: Parameter
) -> None:
    value = format_amount(expression_fields.read_value(mesh, step, parameter), 4)
    title = "Point" if parameter.kind == "points" else make_title(parameter.name)
    column = layout.column(align=True)
    column.label(text=f"{title} = {value}", translate=False)
    row, index = column.row(align=True), operation.parameters.index(parameter)
    if index < expression_fields.MOST_FIELDS:
        row.prop(mesh.spolia_study, expression_fields.name_field(index), text="", icon="DRIVER")
    else:
        text = expression_fields.read_text(mesh, step, parameter)
        row.operator("spolia.step_expression", text=text).parameter = parameter.name
    row.operator("spolia.step_number", text="", icon="X").parameter = parameter.name


def _draw_marks(row: Any, mesh: Any, step: Any, parameter: Parameter, *, is_number: bool) -> None:
    """Draw the button that starts an expression, and the icon of a hypothesis's own value."""
    model = get_entry(mesh).stored
    if is_number and model.definitions and step.parameters.get(parameter.name) is not None:
        if not expression_fields.read_expression(mesh, step, parameter):
            button = row.operator("spolia.step_expression", text="", icon="DRIVER")
            button.parameter = parameter.name
    if parameter.name in study_view.get_overrides(model).values.get(step.id, {}):
        row.label(text="", icon=DIFFERS)


def draw_field(layout: Any, owner: Any, name: str, parameter: Parameter) -> None:
    """Draw a parameter's property, with a list to choose from if it names a material."""
    if parameter.is_material:
        layout.prop_search(owner, name, bpy.data, "materials", results_are_suggestions=True)
    else:
        layout.column().prop(owner, name)


def _draw_points(
    layout: Any, context: Any, view: Any, operation: Operation, parameter: Parameter, count: int
) -> None:
    manager, name = context.window_manager, name_field(operation.name, parameter)
    resize_rows(manager.spolia_points, count)
    layout.label(text=f"{make_title(parameter.name)}:")
    row, active = layout.row(), name_row(operation, parameter)
    row.template_list("SPOLIA_UL_points", name, manager, "spolia_points", view, active, rows=4)
    buttons = row.column(align=True)
    for action in ("ADD", "REMOVE"):
        button = buttons.operator("spolia.step_point", text="", icon=action)
        button.action, button.parameter = action, parameter.name
