"""Operators on what a step acts on: its strategy, its targets, and their picture."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from pathlib import Path
from typing import Any

import bpy
from bpy.props import EnumProperty, StringProperty
from bpy.types import Mesh

from ..addon.edit import step_targets
from ..addon.edit.transaction import edit_mesh
from ..addon.store import storage
from ..addon.ui.target_panels import STRATEGIES
from ..kernel.base.errors import SpoliaError
from ..kernel.base.text import write_atomically
from .base import HistoryOperator, SaveOperator, describe_by
from .steps import StepOperator

_ACTIONS = (
    ("REPICK", "Re-pick", "Act on the Edit Mode selection instead. Later steps follow"),
    ("CHOOSE", "Choose", "Of the step's matches, act only on those selected in Edit Mode"),
    ("ADD", "Add", "Act on the Edit Mode selection too"),
    ("TAKE", "Take", "No longer act on the Edit Mode selection"),
    ("DROP_LOST", "Drop Missing", "Forget the targets that are lost or paused"),
)
_PICTURES = (".svg", ".dot")


class SPOLIA_OT_step_strategy(StepOperator):
    """Say what the step does when a target has several matches"""

    bl_idname = "spolia.step_strategy"
    bl_label = "Set Strategy"

    strategy: EnumProperty(name="Strategy", items=STRATEGIES, options={"SKIP_SAVE"})

    def change(self, context: Any, mesh: Mesh) -> None:
        step = self.require_step(mesh)
        if self.strategy == "CHOICE" and not step.choice:
            step_targets.show_before(mesh, step.id)
            self.report({"INFO"}, "Select the matches to keep, then press Choose Matches")
            return
        with edit_mesh(mesh) as model:
            model.set_strategy(step.id, self.strategy.lower())


class SPOLIA_OT_step_show_targets(StepOperator):
    """Show the mesh as it is just before the step, with the step's matches selected"""

    bl_idname = "spolia.step_show_targets"
    bl_label = "Select Before Step"

    def change(self, context: Any, mesh: Mesh) -> None:
        step_targets.show_before(mesh, self.require_step(mesh).id)
        if not mesh.total_vert_sel:
            self.report({"INFO"}, "The step has no visible match; select its new target")


class SPOLIA_OT_step_hide_targets(HistoryOperator):
    """Leave the step's targets as they are, and show the later steps again"""

    bl_idname = "spolia.step_hide_targets"
    bl_label = "Cancel Selecting Before Step"

    def change(self, context: Any, mesh: Mesh) -> None:
        step_targets.end_visit(mesh)


class SPOLIA_OT_step_targets(StepOperator):
    """Change what the step acts on"""

    bl_idname = "spolia.step_targets"
    bl_label = "Change Targets"

    action: EnumProperty(name="Action", items=_ACTIONS, options={"SKIP_SAVE"})

    description = describe_by("action", _ACTIONS)

    def change(self, context: Any, mesh: Mesh) -> None:
        step_targets.change_targets(mesh, self.require_step(mesh), self.action)


class SPOLIA_OT_step_save_picture(SaveOperator, StepOperator):
    """Save a diagram of how the step's targets were made and are found, as .svg or .dot"""

    bl_idname = "spolia.step_save_picture"
    bl_label = "Save Picture"

    filter_glob: StringProperty(default="*.svg;*.dot", options={"HIDDEN"})

    def add_suffix(self, path: str) -> str:
        return path if path.lower().endswith(_PICTURES) else f"{path}.svg"

    def invoke(self, context: Any, event: Any) -> set[Any]:
        try:
            self.step = self.require_step(context.object.data).id
        except SpoliaError:
            return self.execute(context)
        name = bpy.path.clean_name(context.object.name)
        self.filepath = self.filepath or f"{name}-step-{self.step}.svg"
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.label(text="Name it .svg, or .dot for Graphviz")

    def carry_out(self, context: Any) -> None:
        mesh, path = context.object.data, bpy.path.abspath(self.filepath)
        suffix = Path(path).suffix.lower()
        if suffix not in _PICTURES:
            raise SpoliaError(f"the picture's name must end in .svg or .dot: '{self.filepath}'")
        model = storage.read_entry(mesh).lend_model()
        write_atomically(path, model.draw_references(self.require_step(mesh).id, suffix[1:]))
        self.report({"INFO"}, f"Saved {path}")
