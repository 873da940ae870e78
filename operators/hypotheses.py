"""Operators on hypotheses."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from typing import Any

from bpy.props import BoolProperty
from bpy.types import Mesh

from ..addon.edit import comparison
from ..addon.edit.study_edits import add_hypothesis, propose_hypothesis_name, require_hypothesis
from ..addon.edit.transaction import edit_mesh
from ..addon.store import storage, study_view
from .base import SpoliaOperator, declare_text, fill_unset, poll_that
from .steps import StepOperator
from .study import DialogOperator, StudyOperator


class SPOLIA_OT_hypothesis_show(StudyOperator):
    """Show this variant of the model"""

    bl_idname = "spolia.hypothesis_show"
    bl_label = "Show Hypothesis"
    topic = "hypotheses"

    hypothesis: declare_text("Hypothesis", "Empty for the shared history")

    def change(self, context: Any, mesh: Mesh) -> None:
        with edit_mesh(mesh) as model:
            model.hypothesis = self.hypothesis


class SPOLIA_OT_hypothesis_add(DialogOperator):
    """Add a variant of the model, and show it"""

    bl_idname = "spolia.hypothesis_add"
    bl_label = "Add Hypothesis"
    bl_property = "title"
    topic = "hypotheses"

    title: declare_text("Name")
    note: declare_text("Note", "What the hypothesis supposes, and why")
    duplicate: BoolProperty(name="Duplicate", options={"SKIP_SAVE", "HIDDEN"})

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        start = "the shown hypothesis" if properties.duplicate else "the shared history"
        return f"Add a hypothesis that is at first the same as {start}"

    def fill_in(self, mesh: Mesh) -> None:
        model = storage.read_entry(mesh).stored
        proposal = propose_hypothesis_name(model, duplicate=self.duplicate)
        self.title = self.title or proposal

    def change(self, context: Any, mesh: Mesh) -> None:
        self.fill_in(mesh)
        add_hypothesis(mesh, self.title, self.note, duplicate=self.duplicate)


class SPOLIA_OT_hypothesis_rename(DialogOperator):
    """Change the name or the note of the shown hypothesis"""

    bl_idname = "spolia.hypothesis_rename"
    bl_label = "Rename Hypothesis"
    bl_property = "title"
    topic = "hypotheses"

    title: declare_text("Name")
    note: declare_text("Note", "What the hypothesis supposes, and why")

    def fill_in(self, mesh: Mesh) -> None:
        model = storage.read_entry(mesh).stored
        shown = {"title": require_hypothesis(model), "note": study_view.get_overrides(model).note}
        fill_unset(self, shown)

    def change(self, context: Any, mesh: Mesh) -> None:
        self.fill_in(mesh)
        with edit_mesh(mesh) as model:
            model.change_hypothesis(require_hypothesis(model), name=self.title, note=self.note)


class SPOLIA_OT_hypothesis_remove(StudyOperator):
    """Remove the shown hypothesis. Its extra steps stay in the history, muted"""

    bl_idname = "spolia.hypothesis_remove"
    bl_label = "Remove Hypothesis"
    topic = "hypotheses"

    def change(self, context: Any, mesh: Mesh) -> None:
        with edit_mesh(mesh) as model:
            model.remove_hypothesis(require_hypothesis(model))


class SPOLIA_OT_hypothesis_revert(StudyOperator, StepOperator):
    """This differs in the shown hypothesis. Let it follow the shared history again"""

    bl_idname = "spolia.hypothesis_revert"
    bl_label = "Revert to Shared"

    variable: declare_text("Variable", "The variable to revert; empty for the step")

    def change(self, context: Any, mesh: Mesh) -> None:
        what = self.variable or self.require_step(mesh).id
        with edit_mesh(mesh) as model:
            model.revert(require_hypothesis(model), what)


class SPOLIA_OT_compare(StudyOperator):
    """Lay the hypotheses side by side, and list what differs"""

    bl_idname = "spolia.compare"
    bl_label = "Compare"
    topic = "hypotheses"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return super().poll(context) and _poll_object_mode(cls, context)

    def change(self, context: Any, mesh: Mesh) -> None:
        low, high = comparison.lay_out(context.scene, context.object)
        comparison.frame_view(getattr(context.space_data, "region_3d", None), low, high)


class SPOLIA_OT_compare_remove(SpoliaOperator):
    """Remove the objects that Compare has made"""

    bl_idname = "spolia.compare_remove"
    bl_label = "Remove Comparison"

    @classmethod
    def poll(cls, context: Any) -> bool:
        collection = comparison.find_collection(context.scene)
        return collection is not None and _poll_object_mode(cls, context)

    def carry_out(self, context: Any) -> None:
        comparison.remove(context.scene)


def _poll_object_mode(operator: Any, context: Any) -> bool:
    advice = "Go to Object Mode, whose undo covers other objects"
    return poll_that(operator, context.mode == "OBJECT", advice)
