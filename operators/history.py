"""Operators on a whole history."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from typing import Any

from bpy.props import BoolProperty
from bpy.types import Mesh

from ..addon.edit.objects import apply_history, count_later_steps, has_history, start_history
from ..addon.edit.transaction import rebuild
from .base import HistoryOperator, SpoliaOperator, poll_that


class SPOLIA_OT_from_mesh(SpoliaOperator):
    """Start a history whose first step is the active mesh as it is now"""

    bl_idname = "spolia.from_mesh"
    bl_label = "Start from Mesh"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        obj = context.object
        if not poll_that(cls, obj is not None and obj.type == "MESH", "Select a mesh object"):
            return False
        return poll_that(cls, not has_history(obj), "The active object already has a history")

    def carry_out(self, context: Any) -> None:
        start_history(context.object)
        self.report_rebuild(context.object.data, {})


class SPOLIA_OT_rebuild(HistoryOperator):
    """Record hand edits as steps, and write the mesh again from its history"""

    bl_idname = "spolia.rebuild"
    bl_label = "Rebuild"

    discard_hand_edits: BoolProperty(
        name="Discard Hand Edits",
        description="Overwrite what was done to the mesh with Blender's own tools",
        options={"SKIP_SAVE"},
    )

    def change(self, context: Any, mesh: Mesh) -> None:
        rebuild(mesh, discard_hand_edits=self.discard_hand_edits)


class SPOLIA_OT_apply_history(HistoryOperator):
    """Keep the mesh as it is now, and remove its history"""

    bl_idname = "spolia.apply_history"
    bl_label = "Apply History"

    drop_later_steps: BoolProperty(
        name="Drop Later Steps",
        description="Apply a history that is rolled back, without the steps after the marker",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Any, event: Any) -> set[Any]:
        if self.drop_later_steps or not (count := count_later_steps(context.object.data)):
            return self.execute(context)
        self.drop_later_steps = True
        steps = "step" if count == 1 else f"{count:,} steps"
        answer = context.window_manager.invoke_confirm(
            self,
            event,
            title="Apply a history that is rolled back?",
            message=f"The {steps} after the marker will be lost. Press To End to keep all.",
            confirm_text="Drop and Apply",
            icon="WARNING",
        )
        return set(answer)

    def carry_out(self, context: Any) -> None:
        apply_history(context.object, drop_later_steps=self.drop_later_steps)
