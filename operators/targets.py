"""Operators on what a step acts on: its strategy, its targets, and their picture."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Mesh

from ..addon.edit import picks, step_targets
from ..addon.edit.transaction import check_writable, edit_mesh
from ..addon.store import storage
from ..addon.ui.target_panels import STRATEGIES
from ..kernel.base.errors import SpoliaError
from ..kernel.base.text import write_atomically
from .base import HistoryOperator
from .steps import StepOperator, tooltip

_ACTIONS = (
    ("REPICK", "Re-pick", "Act on the Edit Mode selection instead. Later steps follow"),
    ("CHOOSE", "Choose", "Of the step's matches, act only on those selected in Edit Mode"),
    ("ADD", "Add", "Act on the Edit Mode selection too"),
    ("TAKE", "Take", "No longer act on the Edit Mode selection"),
    ("DROP_LOST", "Drop Missing", "Forget the targets that are lost or paused"),
)
_PICTURES = (".svg", ".dot")


def _show_before(mesh: Mesh, step: int) -> None:
    kind = step_targets.target_kind(storage.cached(mesh).stored, step)
    check_writable(mesh)
    if not mesh.is_editmode:
        bpy.ops.object.mode_set(mode="EDIT")
    modes: dict[str, Any] = {"vertex": "VERT", "edge": "EDGE", "face": "FACE"}
    bpy.ops.mesh.select_mode(type=modes[kind])
    step_targets.show_before(mesh, step)


class SPOLIA_OT_step_strategy(StepOperator):
    """Say what the step does when a target has several matches"""

    bl_idname = "spolia.step_strategy"
    bl_label = "Set Strategy"

    strategy: EnumProperty(name="Strategy", items=STRATEGIES, options={"SKIP_SAVE"})

    def change(self, context: Any, mesh: Mesh) -> None:
        step = self.chosen_step(mesh)
        if self.strategy == "CHOICE" and not step.choice:
            _show_before(mesh, step.id)
            self.report({"INFO"}, "Select the matches to keep, then press Choose Matches")
            return
        with edit_mesh(mesh) as model:
            model.set_strategy(step.id, self.strategy.lower())


class SPOLIA_OT_step_show_targets(StepOperator):
    """Show the mesh as it is just before the step, with the step's matches selected"""

    bl_idname = "spolia.step_show_targets"
    bl_label = "Select Before Step"

    def change(self, context: Any, mesh: Mesh) -> None:
        _show_before(mesh, self.chosen_step(mesh).id)
        if not mesh.total_vert_sel:
            self.report({"INFO"}, "The step has no visible match; select its new target")


class SPOLIA_OT_step_hide_targets(HistoryOperator):
    """Leave the step's targets as they are, and show the later steps again"""

    bl_idname = "spolia.step_hide_targets"
    bl_label = "Cancel Selecting Before Step"
    bl_options = {"UNDO"}

    def change(self, context: Any, mesh: Mesh) -> None:
        if storage.visit(mesh) is None:
            raise SpoliaError("no step's targets are being shown")
        with edit_mesh(mesh) as model:
            step_targets.return_from_visit(mesh, model)
        storage.set_visit(mesh, None)


class SPOLIA_OT_step_targets(StepOperator):
    """Change what the step acts on"""

    bl_idname = "spolia.step_targets"
    bl_label = "Change Targets"

    action: EnumProperty(name="Action", items=_ACTIONS, options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return tooltip(_ACTIONS, properties.action)

    def change(self, context: Any, mesh: Mesh) -> None:
        step = self.chosen_step(mesh)
        with edit_mesh(mesh) as model:
            step_targets.target_kind(model, step.id)
            operation = model.operation(step.operation)
            if self.action == "DROP_LOST":
                model.remove_targets(step.id)
            elif not mesh.is_editmode:
                raise SpoliaError(f"in Edit Mode, select {picks.what_to_select(operation)}")
            elif self.action in ("REPICK", "ADD"):
                give = model.repick if self.action == "REPICK" else model.add_targets
                give(step.id, *picks.selected_targets(mesh, model, operation))
            else:
                narrow = model.choose if self.action == "CHOOSE" else model.remove_targets
                narrow(step.id, picks.selected_picks(mesh, model, operation))
            step_targets.return_from_visit(mesh, model)
        storage.set_visit(mesh, None)


class SPOLIA_OT_step_save_picture(StepOperator):
    """Save a diagram of how the step's targets were made and are found, as .svg or .dot"""

    bl_idname = "spolia.step_save_picture"
    bl_label = "Save Picture"
    bl_options = set()

    filepath: StringProperty(name="File Path", subtype="FILE_PATH", options={"SKIP_SAVE"})
    filter_glob: StringProperty(default="*.svg;*.dot", options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: Any, event: Any) -> set[Any]:
        try:
            self.step = self.chosen_step(context.object.data).id
        except SpoliaError:
            return self.execute(context)
        name = bpy.path.clean_name(context.object.name)
        self.filepath = self.filepath or f"{name}-step-{self.step}.svg"
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Any) -> bool:
        """Complete the name in the file browser, which can then warn of overwriting."""
        name = bpy.path.basename(self.filepath)
        if not name or name.lower().endswith(_PICTURES):
            return False
        self.filepath += ".svg"
        return True

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.label(text="Name it .svg, or .dot for Graphviz")

    def carry_out(self, context: Any) -> None:
        mesh, path = context.object.data, bpy.path.abspath(self.filepath)
        suffix = Path(path).suffix.lower()
        if suffix not in _PICTURES:
            raise SpoliaError(f"the picture's name must end in .svg or .dot: '{self.filepath}'")
        model = storage.cached(mesh).for_reading()
        write_atomically(path, model.draw_references(self.chosen_step(mesh).id, suffix[1:]))
        self.report({"INFO"}, f"Saved {path}")


CLASSES = (
    SPOLIA_OT_step_strategy,
    SPOLIA_OT_step_show_targets,
    SPOLIA_OT_step_hide_targets,
    SPOLIA_OT_step_targets,
    SPOLIA_OT_step_save_picture,
)
