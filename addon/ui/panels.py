"""The sidebar: the history, the active step and the operations. Drawing never evaluates."""

from __future__ import annotations

from typing import Any

from bpy.types import Menu, Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.history.dates import format_year
from ..edit import panel_edits
from ..edit.objects import has_history
from ..edit.transaction import check_writable, is_hand_edited
from ..store import storage, study_view
from ..store.history_cache import CacheEntry
from . import target_panels, widgets
from .menus import draw_buttons, draw_groups, list_creations
from .step_fields import SPOLIA_UL_points, draw_parameters
from .step_list import ICONS, SPOLIA_UL_steps, find_active_entry
from .widgets import DIFFERS, Sidebar, draw_notice, draw_text


class SPOLIA_MT_history(Menu):
    bl_label = "History"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.operator("spolia.import_model", text="Import...", icon="IMPORT")
        layout.operator("spolia.export_model", text="Export...", icon="EXPORT")
        layout.operator("spolia.export_dossier", text="Export Dossier...")
        layout.operator_menu_enum("spolia.open_example", "example", text="Examples")
        layout.separator()
        layout.operator("spolia.rebuild")
        layout.operator("spolia.apply_history")


class SPOLIA_PT_history(Sidebar):
    bl_label = "History"
    bl_order = 1

    def draw_header_preset(self, context: Any) -> None:
        layout: Any = self.layout
        if has_history(context.object):
            row = layout.row(align=True)
            row.operator("spolia.find_step", icon="EYEDROPPER")
            row.prop(context.window_manager, "spolia_highlight", text="", icon="OVERLAY")
            row.menu("SPOLIA_MT_history", text="", icon="DOWNARROW_HLT")
            layout.separator()

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        if not has_history(context.object):
            text = "Start with a shape or a mesh, and its steps are listed here. Or try an example:"
            draw_text(layout, context, text)
            layout.column(align=True).operator_enum("spolia.open_example", "example")
            layout.operator("spolia.import_model", text="Import...", icon="IMPORT")
            return
        mesh = context.object.data
        try:
            entry = storage.read_entry(mesh)
        except SpoliaError as error:
            draw_text(layout.box(), context, str(error), "ERROR")
            return
        _draw_steps(layout, context, mesh, entry)
        _draw_view(layout, context, mesh, entry)
        _draw_warnings(layout, context, mesh, entry)


def _draw_steps(layout: Any, context: Any, mesh: Any, entry: CacheEntry) -> None:
    manager = context.window_manager
    widgets.resize_rows(manager.spolia_rows, len(entry.rows))
    view = mesh.spolia_view
    layout.template_list("SPOLIA_UL_steps", "", manager, "spolia_rows", view, "row", rows=10)
    active = storage.find_active_step(mesh)
    buttons = layout.row(align=True)
    buttons.enabled = active is not None
    buttons.operator("spolia.step_move", text="", icon="TRIA_UP").direction = "UP"
    buttons.operator("spolia.step_move", text="", icon="TRIA_DOWN").direction = "DOWN"
    is_muted = active is not None and study_view.is_muted(entry.stored, active.id)
    buttons.operator("spolia.step_mute", text="Unmute" if is_muted else "Mute")
    buttons.operator("spolia.step_remove", text="Remove")
    marker = layout.row(align=True)
    marker.operator("spolia.roll_back", text="", icon="REW").to = "START"
    marker.operator("spolia.roll_back", text="Roll Back Here").to = "STEP"
    end = marker.row(align=True)
    end.enabled = entry.stored.cursor is not None
    end.operator("spolia.roll_back", text="To End").to = "END"
    if entry.stored.cursor is not None:
        place = f"after step {entry.stored.cursor}" if entry.stored.cursor else "first"
        draw_text(layout, context, f"New steps go {place}", "TRIA_LEFT")


def _draw_view(layout: Any, context: Any, mesh: Mesh, entry: CacheEntry) -> None:
    """Tell which hypothesis and year are shown, since the Study panel may be closed."""
    model = entry.stored
    if model.hypothesis is not None:
        reach = "Edits change it alone" if study_view.is_varying(mesh) else "New edits are shared"
        draw_text(layout, context, f"Showing {model.hypothesis}. {reach}", DIFFERS)
    if model.year is not None:
        draw_text(layout, context, f"Showing {format_year(model.year)}", "TIME")


def _draw_warnings(layout: Any, context: Any, mesh: Mesh, entry: CacheEntry) -> None:
    try:
        check_writable(mesh)
    except SpoliaError as error:
        draw_text(layout.box(), context, str(error), "LOCKED")
        return
    if is_hand_edited(mesh):
        box = layout.box()
        draw_text(box, context, "Your edits by hand become steps at the next rebuild.", "INFO")
        box.operator("spolia.rebuild", text="Record Now")
        box.operator("spolia.rebuild", text="Discard Hand Edits").discard_hand_edits = True
    if panel_edits.find_notice(mesh):
        draw_text(layout.box(), context, entry.notice, "INFO")
    troubled = [
        str(step) for step, report in storage.read_reports(mesh).items() if report.is_trouble
    ]
    if troubled:
        listed = ", ".join(troubled[:8]) + (", ..." if len(troubled) > 8 else "")
        draw_text(layout, context, f"Not fully applied: step {listed}", "ERROR")


class SPOLIA_PT_step(Sidebar):
    bl_label = "Active Step"
    bl_order = 2  # Its height changes with every step, so no other panel stands below it.

    @classmethod
    def poll(cls, context: Any) -> bool:
        entry = find_active_entry(context)
        return entry is not None and bool(entry.rows)

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        mesh = context.object.data
        entry, step = storage.read_entry(mesh), study_view.find_shown_step(mesh)
        report = widgets.read_report(mesh, entry, step.id)
        layout.label(text=widgets.name_step(entry, step), icon=ICONS.get(report.status, "QUESTION"))
        visit = storage.find_visit(mesh)
        if visit is not None and visit.step == step.id:
            return  # Its parameters have no effect on the mesh that is shown.
        if report.status == "partial":
            draw_text(layout, context, f"Applied in part; {report.message}")
        elif report.status != "ok" or report.message:
            draw_text(layout, context, ": ".join(filter(None, (report.status, report.message))))
        operation = entry.stored.operation(step.operation)
        if operation.is_recorded:
            draw_text(layout, context, "Made by hand. It can be muted, moved or removed.")
        else:
            draw_parameters(layout, context, mesh.spolia_view, operation, step)
        draw_notice(layout, context, "step")
        if study_view.differs(entry.stored, step.id):
            layout.operator("spolia.hypothesis_revert", icon=DIFFERS)


class SPOLIA_PT_operations(Sidebar):
    bl_label = "Operations"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        if not has_history(context.object):
            draw_buttons(widgets.add_grid(layout), list_creations())
            layout.operator("spolia.from_mesh", icon="MESH_DATA")
            return
        if context.mode != "EDIT_MESH":
            button = layout.operator("object.mode_set", text="Enter Edit Mode", icon="EDITMODE_HLT")
            button.mode = "EDIT"
            return
        draw_groups(widgets.add_grid(layout))


CLASSES = (
    SPOLIA_UL_steps,
    SPOLIA_UL_points,
    SPOLIA_MT_history,
    SPOLIA_PT_operations,
    SPOLIA_PT_history,
    SPOLIA_PT_step,
    *target_panels.CLASSES,
)
