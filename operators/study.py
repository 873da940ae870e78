"""Operators on variables, expressions, periods and the year."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from typing import Any, ClassVar

from bpy.types import Mesh

from ..addon.base.parameter_properties import make_title
from ..addon.edit import panel_edits, study_edits
from ..addon.edit.transaction import edit_mesh
from ..addon.properties import animation, expression_fields
from ..addon.store import storage, study_view
from ..addon.store.history_cache import get_entry
from ..kernel.base.errors import SpoliaError
from ..kernel.history.dates import format_year, require_title
from .base import HistoryOperator, declare_text, fill_unset
from .steps import StepOperator


class StudyOperator(HistoryOperator):
    """Leaves the reason for a refusal in the panel of its topic."""

    topic: ClassVar[str] = ""

    def carry_out(self, context: Any) -> None:
        try:
            super().carry_out(context)
        except SpoliaError as error:
            panel_edits.refuse(context.object.data, self.topic, error)
            raise


class DialogOperator(StudyOperator):
    def fill_in(self, mesh: Mesh) -> None:
        """Give the properties the values that the dialog opens with."""

    def invoke(self, context: Any, event: Any) -> set[Any]:
        try:
            self.fill_in(context.object.data)
        except SpoliaError:
            return self.execute(context)  # which reports it
        return set(context.window_manager.invoke_props_dialog(self))


class SPOLIA_OT_variable_add(DialogOperator):
    """Add a named value, which the fields of steps can follow"""

    bl_idname = "spolia.variable_add"
    bl_label = "Add Variable"
    bl_property = "variable"
    topic = "variables"

    variable: declare_text("Name", "One word, such as height")
    value: declare_text("Value", "A number, a vector or a formula", default="1")

    def change(self, context: Any, mesh: Mesh) -> None:
        study_edits.add_variable(mesh, self.variable, self.value)


class SPOLIA_OT_variable_set(DialogOperator):
    """Type a formula of other variables, or a number"""

    bl_idname = "spolia.variable_set"
    bl_label = "Set Variable"
    bl_property = "value"
    topic = "variables"

    variable: declare_text("Name", hidden=True)
    value: declare_text("Value", "A number, a vector or a formula")

    def _require_name(self, mesh: Mesh) -> str:
        return require_title(self.variable, storage.read_entry(mesh).stored.definitions, "variable")

    def fill_in(self, mesh: Mesh) -> None:
        model = storage.read_entry(mesh).stored
        self.value = study_view.format_value(
            study_view.get_definition(model, self._require_name(mesh))
        )

    def change(self, context: Any, mesh: Mesh) -> None:
        with panel_edits.edit_shown(mesh) as model:
            study_view.set_variable(model, self._require_name(mesh), self.value)


class SPOLIA_OT_variable_remove(StudyOperator):
    """Remove the variable, unless it is in use"""

    bl_idname = "spolia.variable_remove"
    bl_label = "Remove Variable"
    topic = "variables"

    variable: declare_text("Name")

    def change(self, context: Any, mesh: Mesh) -> None:
        with edit_mesh(mesh) as model:
            model.remove_variable(self.variable)


class SPOLIA_OT_step_expression(DialogOperator, StepOperator):
    """Let the field follow a formula of the variables"""

    bl_idname = "spolia.step_expression"
    bl_label = "Use Expression"
    bl_property = "expression"
    topic = "step"

    parameter: declare_text("Parameter", hidden=True)
    expression: declare_text("Expression", "Such as height / 2. Angles are in degrees")

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.prop(self, "expression", text=make_title(self.parameter))
        names = ", ".join(list(get_entry(context.object.data).stored.definitions)[:12])
        layout.label(text=f"Variables: {names}", translate=False)

    def fill_in(self, mesh: Mesh) -> None:
        model = storage.read_entry(mesh).stored
        step = model.shown(self.require_step(mesh))
        parameter = model.operation(step.operation).parameter(self.parameter)
        self.expression = expression_fields.read_text(mesh, step, parameter)

    def change(self, context: Any, mesh: Mesh) -> None:
        expression_fields.write(mesh, self.require_step(mesh).id, self.parameter, self.expression)


class SPOLIA_OT_step_number(StudyOperator, StepOperator):
    """Drop the expression, and keep its value as a plain number"""

    bl_idname = "spolia.step_number"
    bl_label = "Use Number"
    topic = "step"

    parameter: declare_text("Parameter")

    def change(self, context: Any, mesh: Mesh) -> None:
        expression_fields.write(mesh, self.require_step(mesh).id, self.parameter, "")


class SPOLIA_OT_period_set(DialogOperator):
    """Name a span of years. The steps that are dated by its name follow it"""

    bl_idname = "spolia.period_set"
    bl_label = "Period"
    bl_property = "title"
    topic = "periods"

    period: declare_text("Period", "The period to edit; empty for a new one", hidden=True)
    title: declare_text("Name")
    start: declare_text("Start", "Such as 50 BC. Leave it empty if it is open")
    end: declare_text("End", "Such as 120 CE. Leave it empty if it is open")

    def _require_old(self, mesh: Mesh) -> str:
        periods = storage.read_entry(mesh).stored.periods
        return require_title(self.period, periods, "period") if self.period else ""

    def fill_in(self, mesh: Mesh) -> None:
        if old := self._require_old(mesh):
            years = get_entry(mesh).stored.periods[old]
            start, end = ("" if year is None else format_year(year) for year in years)
            fill_unset(self, {"title": old, "start": start, "end": end})

    def change(self, context: Any, mesh: Mesh) -> None:
        self.fill_in(mesh)
        study_edits.set_period(mesh, self._require_old(mesh), self.title, self.start, self.end)


class SPOLIA_OT_period_remove(StudyOperator):
    """Remove the period. The steps that are dated by it keep its years"""

    bl_idname = "spolia.period_remove"
    bl_label = "Remove Period"
    topic = "periods"

    period: declare_text("Period")

    def change(self, context: Any, mesh: Mesh) -> None:
        with edit_mesh(mesh) as model:
            model.remove_period(self.period)


class SPOLIA_OT_key_years(StudyOperator):
    """Keyframe the year, from the model's first date to its last, over the scene's frames"""

    bl_idname = "spolia.key_years"
    bl_label = "Put Years on Timeline"
    topic = "periods"

    def change(self, context: Any, mesh: Mesh) -> None:
        animation.key_years(mesh, context.scene)
