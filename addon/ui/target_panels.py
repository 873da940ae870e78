"""Under the active step: what it acts on, how to change that, and why it is so."""

from __future__ import annotations

from typing import Any

from ..edit.objects import has_history
from ..edit.picks import describe_targets
from ..store import storage
from ..store.history_cache import get_entry
from .stories import find_story
from .widgets import Sidebar, add_grid, draw_text, read_report

STRATEGIES = (
    ("ALL", "All Matches", "Act on every piece that an earlier step cuts a target into"),
    ("ORIGINAL", "Original Only", "Act only on the match that was picked"),
    ("EXACT", "Exactly One", "Fail unless each target has just one match"),
    ("CHOICE", "Chosen Matches", "Act only on the matches that you choose"),
)


class _UnderStep(Sidebar):
    bl_parent_id = "SPOLIA_PT_step"

    @classmethod
    def poll(cls, context: Any) -> bool:
        # The parent's poll has found the history readable, and not empty.
        if not has_history(context.object):
            return False
        mesh = context.object.data
        step = storage.find_active_step(mesh)
        operation = get_entry(mesh).stored.operation(step.operation)
        return bool(step.targets) and not operation.is_recorded


def _draw_action(layout: Any, action: str, text: str) -> None:
    layout.operator("spolia.step_targets", text=text).action = action


class SPOLIA_PT_targets(_UnderStep):
    bl_label = "Targets"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        mesh = context.object.data
        entry, step, visit = (
            storage.read_entry(mesh),
            storage.find_active_step(mesh),
            storage.find_visit(mesh),
        )
        is_visited = visit is not None and visit.step == step.id
        if is_visited:
            wanted = describe_targets(entry.stored.operation(step.operation))
            draw_text(layout, context, f"This is the mesh just before step {step.id}.", "INFO")
            draw_text(layout, context, f"Select {wanted}, then:")
        else:
            name = next(name for key, name, _ in STRATEGIES if key == step.strategy.upper())
            layout.operator_menu_enum("spolia.step_strategy", "strategy", text=f"Act On: {name}")
            layout.operator("spolia.step_show_targets", icon="RESTRICT_SELECT_OFF")
        grid = add_grid(layout)
        grid.enabled = context.mode == "EDIT_MESH"
        _draw_action(grid, "REPICK", "Re-pick")
        _draw_action(grid, "CHOOSE", "Choose Matches")
        _draw_action(grid, "ADD", "Add Selected")
        _draw_action(grid, "TAKE", "Take Away")
        if is_visited:
            layout.operator("spolia.step_hide_targets", text="Cancel", icon="X")
        elif read_report(mesh, entry, step.id).status == "partial":
            _draw_action(layout, "DROP_LOST", "Drop Missing Targets")


class SPOLIA_PT_story(_UnderStep):
    bl_label = "Explain"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        mesh = context.object.data
        text, is_current = find_story(storage.read_entry(mesh), storage.find_active_step(mesh).id)
        story = layout.column()
        story.active = is_current
        # An indented line goes on with the sentence above it.
        for sentence in (text or "Tracing the targets...").replace("\n  ", " ").splitlines():
            draw_text(story, context, sentence)
        layout.operator("spolia.step_save_picture", text="Save Picture...", icon="IMAGE_DATA")


CLASSES = (SPOLIA_PT_targets, SPOLIA_PT_story)
