"""Operators on one step of a history."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from typing import Any

from bpy.props import EnumProperty, IntProperty
from bpy.types import Mesh

from ..addon.edit import step_edits, step_targets
from ..addon.edit.panel_edits import edit_shown
from ..addon.edit.transaction import edit_mesh
from ..addon.store import storage, study_view
from ..addon.ui.widgets import name_step
from ..kernel.base.errors import SpoliaError
from .base import HistoryOperator, declare_text, describe_by, poll_that

_MOST_LISTED = 12
_DIRECTIONS = (
    ("UP", "Up", "Move the step one place earlier"),
    ("DOWN", "Down", "Move the step one place later"),
)
_PLACES = (
    ("STEP", "Step", "Show the model as it is after the active step, and add new steps there"),
    ("START", "Start", "Roll back to before the first step"),
    ("END", "End", "Show the whole history, and add new steps at its end"),
)
_POINT_ACTIONS = (
    ("ADD", "Add", "Add a point halfway from the active one to the next"),
    ("REMOVE", "Remove", "Remove the active point"),
)


class StepOperator(HistoryOperator):
    step: IntProperty(
        name="Step", description="The step's id; 0 for the active step", options={"SKIP_SAVE"}
    )

    def require_step(self, mesh: Mesh) -> Any:
        """Return the step of that id, or the active one. Raises SpoliaError if there is none."""
        if self.step:
            return storage.read_entry(mesh).stored.step(self.step)
        step = storage.find_active_step(mesh)
        if step is None:
            raise SpoliaError("the history has no steps")
        return step


class SPOLIA_OT_step_mute(StepOperator):
    """Switch the step off, or on again"""

    bl_idname = "spolia.step_mute"
    bl_label = "Mute Step"

    def change(self, context: Any, mesh: Mesh) -> None:
        step = self.require_step(mesh)
        with edit_shown(mesh) as model:
            study_view.toggle_muted(model, step.id)


class SPOLIA_OT_step_remove(StepOperator):
    """Remove the step from the history"""

    bl_idname = "spolia.step_remove"
    bl_label = "Remove Step"

    def invoke(self, context: Any, event: Any) -> set[Any]:
        mesh = context.object.data
        try:
            step, entry = self.require_step(mesh), storage.read_entry(mesh)
            lost = entry.lend_model().lost_without(step.id)
        except SpoliaError:
            lost = []  # The removal reports it.
        if not lost:
            return self.execute(context)
        self.step = step.id
        self._lost = [name_step(entry, entry.stored.step(each)) for each in lost]
        answer = context.window_manager.invoke_props_dialog(
            self, width=300, title=f"Remove {step.title}?", confirm_text="Remove"
        )
        return set(answer)

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        lost = getattr(self, "_lost", [])
        column = layout.column(align=True)
        these = "This step" if len(lost) == 1 else "These steps"
        column.label(text=f"{these} will be lost, wholly or in part:", icon="ERROR")
        for title in lost[:_MOST_LISTED]:
            column.label(text=title, icon="BLANK1", translate=False)
        if len(lost) > _MOST_LISTED:
            column.label(text=f"and {len(lost) - _MOST_LISTED:,} more", icon="BLANK1")
        layout.label(text="A lost step stays in the list, and can be re-picked.")

    def change(self, context: Any, mesh: Mesh) -> None:
        step_edits.remove_step(mesh, self.require_step(mesh))


class SPOLIA_OT_step_move(StepOperator):
    """Move the step one place earlier or later"""

    bl_idname = "spolia.step_move"
    bl_label = "Move Step"

    direction: EnumProperty(name="Direction", items=_DIRECTIONS, options={"SKIP_SAVE"})

    description = describe_by("direction", _DIRECTIONS)

    def change(self, context: Any, mesh: Mesh) -> None:
        step_edits.move_step(mesh, self.require_step(mesh), -1 if self.direction == "UP" else 1)


class SPOLIA_OT_step_point(StepOperator):
    """Add or remove a point of the step"""

    bl_idname = "spolia.step_point"
    bl_label = "Change Points"

    action: EnumProperty(name="Action", items=_POINT_ACTIONS, options={"SKIP_SAVE"})
    parameter: declare_text("Parameter", "By default the first with points")
    index: IntProperty(
        name="Point", description="-1 for the active point", default=-1, options={"SKIP_SAVE"}
    )

    description = describe_by("action", _POINT_ACTIONS)

    def change(self, context: Any, mesh: Mesh) -> None:
        step = self.require_step(mesh)
        step_edits.change_points(mesh, step, self.parameter, self.index, self.action)


class SPOLIA_OT_roll_back(StepOperator):
    """Move the rollback marker, after which new steps go"""

    bl_idname = "spolia.roll_back"
    bl_label = "Roll Back"

    to: EnumProperty(name="To", items=_PLACES, options={"SKIP_SAVE"})

    description = describe_by("to", _PLACES)

    def change(self, context: Any, mesh: Mesh) -> None:
        with edit_mesh(mesh) as model:
            if self.to == "STEP":
                model.cursor = self.require_step(mesh).id
            else:
                model.cursor = 0 if self.to == "START" else None


class SPOLIA_OT_find_step(HistoryOperator):
    """Go to the step that made the selected face"""

    bl_idname = "spolia.find_step"
    bl_label = "Find Step"

    @classmethod
    def poll(cls, context: Any) -> bool:
        if not super().poll(context):
            return False
        has_face = context.mode == "EDIT_MESH" and context.object.data.total_face_sel
        return poll_that(cls, has_face, "Select a face in Edit Mode")

    def change(self, context: Any, mesh: Mesh) -> None:
        step, others = step_targets.activate_maker(mesh)
        rest = f"; the other selected faces by {others} more" if others else ""
        self.report({"INFO"}, f"Made by {step.title}{rest}")
