"""Operators on one step of a history."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from typing import Any

import bmesh
from bpy.props import EnumProperty, IntProperty
from bpy.types import Mesh

from ..addon.base.progress import progress_cursor
from ..addon.edit.panel_edits import edit_shown
from ..addon.edit.transaction import adopt, edit_mesh
from ..addon.store import storage, study_view
from ..addon.store.history_cache import entry_of
from ..addon.ui.widgets import step_title
from ..kernel.base.errors import SpoliaError
from .base import HistoryOperator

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


def tooltip(items: tuple[tuple[str, str, str], ...], chosen: str) -> str:
    return next(description for name, _, description in items if name == chosen)


class StepOperator(HistoryOperator):
    bl_options = {"UNDO"}

    step: IntProperty(
        name="Step", description="The step's id; 0 for the active step", options={"SKIP_SAVE"}
    )

    def chosen_step(self, mesh: Mesh) -> Any:
        if self.step:
            return storage.cached(mesh).stored.step(self.step)
        step = storage.active_step(mesh)
        if step is None:
            raise SpoliaError("the history has no steps")
        return step


class SPOLIA_OT_step_mute(StepOperator):
    """Switch the step off, or on again"""

    bl_idname = "spolia.step_mute"
    bl_label = "Mute Step"

    def change(self, context: Any, mesh: Mesh) -> None:
        step = self.chosen_step(mesh)
        with edit_shown(mesh) as model:
            study_view.toggle_muted(model, step.id)


class SPOLIA_OT_step_remove(StepOperator):
    """Remove the step from the history"""

    bl_idname = "spolia.step_remove"
    bl_label = "Remove Step"

    def invoke(self, context: Any, event: Any) -> set[Any]:
        mesh = context.object.data
        try:
            step, entry = self.chosen_step(mesh), storage.cached(mesh)
            lost = entry.for_reading().lost_without(step.id)
        except SpoliaError:
            lost = []  # The removal reports it.
        if not lost:
            return self.execute(context)
        self.step = step.id
        self._lost = [step_title(entry, entry.stored.step(each)) for each in lost]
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
        step = self.chosen_step(mesh)
        row, was_active = storage.cached(mesh).rows[step.id], storage.active_step(mesh) is step
        with edit_mesh(mesh) as model:
            if study_view.is_varying(mesh) and not study_view.is_exclusive(model, step.id):
                raise SpoliaError(
                    f"{step.title} is not this hypothesis's alone; mute it here, "
                    "or switch off Edit This Hypothesis Only to remove it from all"
                )
            model.remove(step.id)
        if was_active and model.steps:
            storage.set_active_step(mesh, model.steps[max(row - 1, 0)].id)


class SPOLIA_OT_step_move(StepOperator):
    """Move the step one place earlier or later"""

    bl_idname = "spolia.step_move"
    bl_label = "Move Step"

    direction: EnumProperty(name="Direction", items=_DIRECTIONS, options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return tooltip(_DIRECTIONS, properties.direction)

    def change(self, context: Any, mesh: Mesh) -> None:
        step = self.chosen_step(mesh)
        row = storage.cached(mesh).rows[step.id] + (-1 if self.direction == "UP" else 1)
        with edit_mesh(mesh) as model:
            others = [other.id for other in model.steps if other.id != step.id]
            if not 0 <= row <= len(others):
                raise SpoliaError(f"step {step.id} is already {'first' if row < 0 else 'last'}")
            try:
                model.move(step.id, after=others[row - 1] if row else None)
            except SpoliaError as error:
                # The report goes with the next move of the mouse; the panel keeps the reason.
                entry_of(mesh).notice = str(error)
                raise
        storage.set_active_step(mesh, step.id)


class SPOLIA_OT_roll_back(StepOperator):
    """Move the rollback marker, after which new steps go"""

    bl_idname = "spolia.roll_back"
    bl_label = "Roll Back"

    to: EnumProperty(name="To", items=_PLACES, options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return tooltip(_PLACES, properties.to)

    def change(self, context: Any, mesh: Mesh) -> None:
        with edit_mesh(mesh) as model:
            if self.to == "STEP":
                model.cursor = self.chosen_step(mesh).id
            else:
                model.cursor = 0 if self.to == "START" else None


class SPOLIA_OT_find_step(HistoryOperator):
    """Go to the step that made the selected face"""

    bl_idname = "spolia.find_step"
    bl_label = "Find Step"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        if not super().poll(context):
            return False
        if context.mode != "EDIT_MESH" or not context.object.data.total_face_sel:
            cls.poll_message_set("Select a face in Edit Mode")
            return False
        return True

    def change(self, context: Any, mesh: Mesh) -> None:
        adopt(mesh)  # A face that was just made by hand gets its step here.
        model = storage.cached(mesh).for_reading()
        faces: Any = bmesh.from_edit_mesh(mesh).faces
        faces.index_update()
        selected = [face.index for face in faces if face.select]
        if not selected:
            raise SpoliaError("select a face")
        with progress_cursor():
            made_by = model.evaluate().made_by
        clicked = faces.active.index if faces.active and faces.active.select else selected[0]
        step = model.step(int(made_by[clicked]))
        storage.set_active_step(mesh, step.id)
        others = len(set(made_by[selected].tolist())) - 1
        rest = f"; the other selected faces by {others} more" if others else ""
        self.report({"INFO"}, f"Made by {step.title}{rest}")


CLASSES = (
    SPOLIA_OT_find_step,
    SPOLIA_OT_step_mute,
    SPOLIA_OT_step_remove,
    SPOLIA_OT_step_move,
    SPOLIA_OT_roll_back,
)
