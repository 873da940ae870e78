"""Operators on one step of a history."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from bpy.props import EnumProperty, IntProperty
from bpy.types import Mesh

from ..addon import storage
from ..addon.editing import edit_mesh
from ..kernel.errors import SpoliaError
from .base import HistoryOperator

_DIRECTIONS = (
    ("UP", "Up", "Move the step one place earlier"),
    ("DOWN", "Down", "Move the step one place later"),
)
_PLACES = (
    ("STEP", "Step", "Show the model as it is after the active step, and add new steps there"),
    ("START", "Start", "Roll back to before the first step"),
    ("END", "End", "Show the whole history, and add new steps at its end"),
)


def _tooltip(items: tuple[tuple[str, str, str], ...], chosen: str) -> str:
    return next(description for name, _, description in items if name == chosen)


class _StepOperator(HistoryOperator):
    bl_options = {"UNDO"}

    if TYPE_CHECKING:
        step: int
    else:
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


class SPOLIA_OT_step_mute(_StepOperator):
    """Switch the step off, or on again"""

    bl_idname = "spolia.step_mute"
    bl_label = "Mute Step"

    def change(self, context: Any, mesh: Mesh) -> None:
        step = self.chosen_step(mesh)
        with edit_mesh(mesh) as model:
            model.mute(step.id, not step.muted)


class SPOLIA_OT_step_remove(_StepOperator):
    """Remove the step from the history"""

    bl_idname = "spolia.step_remove"
    bl_label = "Remove Step"

    def change(self, context: Any, mesh: Mesh) -> None:
        step = self.chosen_step(mesh)
        row, was_active = storage.cached(mesh).rows[step.id], storage.active_step(mesh) is step
        with edit_mesh(mesh) as model:
            model.remove(step.id)
        if was_active and model.steps:
            storage.set_active_step(mesh, model.steps[max(row - 1, 0)].id)


class SPOLIA_OT_step_move(_StepOperator):
    """Move the step one place earlier or later"""

    bl_idname = "spolia.step_move"
    bl_label = "Move Step"

    if TYPE_CHECKING:
        direction: str
    else:
        direction: EnumProperty(name="Direction", items=_DIRECTIONS, options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return _tooltip(_DIRECTIONS, properties.direction)

    def change(self, context: Any, mesh: Mesh) -> None:
        step = self.chosen_step(mesh)
        row = storage.cached(mesh).rows[step.id] + (-1 if self.direction == "UP" else 1)
        with edit_mesh(mesh) as model:
            others = [other.id for other in model.steps if other.id != step.id]
            if not 0 <= row <= len(others):
                raise SpoliaError(f"step {step.id} is already {'first' if row < 0 else 'last'}")
            model.move(step.id, after=others[row - 1] if row else None)
        storage.set_active_step(mesh, step.id)


class SPOLIA_OT_roll_back(_StepOperator):
    """Move the rollback marker, after which new steps go"""

    bl_idname = "spolia.roll_back"
    bl_label = "Roll Back"

    if TYPE_CHECKING:
        to: str
    else:
        to: EnumProperty(name="To", items=_PLACES, options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return _tooltip(_PLACES, properties.to)

    def change(self, context: Any, mesh: Mesh) -> None:
        with edit_mesh(mesh) as model:
            if self.to == "STEP":
                model.cursor = self.chosen_step(mesh).id
            else:
                model.cursor = 0 if self.to == "START" else None


CLASSES = (SPOLIA_OT_step_mute, SPOLIA_OT_step_remove, SPOLIA_OT_step_move, SPOLIA_OT_roll_back)
