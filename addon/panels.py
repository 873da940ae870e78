"""The sidebar: the history, the active step and the operations. Drawing never evaluates."""

from __future__ import annotations

from typing import Any

from bpy.types import Mesh, UIList

from ..kernel.errors import SpoliaError
from . import storage, target_panels
from .drawing import Sidebar, count_rows, paragraph, shown_report, step_title
from .editing import check_writable, is_hand_edited
from .menus import creations, draw_buttons, draw_groups
from .objects import has_history
from .step_fields import SPOLIA_UL_points, draw_parameters

_ICONS = {
    "ok": "CHECKMARK",
    "muted": "RADIOBUT_OFF",
    "paused": "PAUSE",
    "partial": "ERROR",
    "lost": "GHOST_DISABLED",
    "failed": "CANCEL",
    "rolled back": "BLANK1",
}


def _readable_entry(context: Any) -> storage.Cached | None:
    try:
        return storage.cached(context.object.data) if has_history(context.object) else None
    except SpoliaError:
        return None


class SPOLIA_UL_steps(UIList):
    def draw_item(
        self,
        context: Any,
        layout: Any,
        data: Any,
        item: Any,
        icon: Any,
        active_data: Any,
        active_property: Any,
        index: Any = 0,
        flt_flag: Any = 0,
    ) -> None:
        view = active_data
        mesh = view.id_data
        entry = storage.entry_of(mesh)  # The panel has just checked it.
        if index >= len(entry.rows):
            return
        step = entry.stored.steps[index]
        report = shown_report(mesh, entry, step.id)
        row = layout.row(align=True)
        name = row.row(align=True)
        # Dimmed text cannot be read on the highlight of the active row.
        name.active = index == view.row or report.status not in ("muted", "paused", "rolled back")
        name.alert = report.is_trouble
        name.label(text=step_title(entry, step), icon=_ICONS.get(report.status, "QUESTION"))
        end = row.row(align=True)
        end.alignment = "RIGHT"
        if report.status not in ("ok", "rolled back"):
            end.label(text=report.status)
        elif report.matches > 1:
            end.label(text=f"\N{MULTIPLICATION SIGN}{report.matches}")
        if entry.stored.cursor == step.id:
            end.operator("spolia.roll_back", text="", icon="TRIA_LEFT", emboss=False).to = "END"
        eye = "HIDE_ON" if step.muted else "HIDE_OFF"
        end.operator("spolia.step_mute", text="", icon=eye, emboss=False).step = step.id

    def draw_filter(self, context: Any, layout: Any) -> None:
        """The rows have no names for Blender's own filter to search or sort."""


class SPOLIA_PT_history(Sidebar):
    bl_label = "History"
    bl_order = 1

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        if not has_history(context.object):
            paragraph(
                layout, context, "Start with a shape or a mesh. Its steps will be listed here."
            )
            return
        mesh = context.object.data
        try:
            entry = storage.cached(mesh)
        except SpoliaError as error:
            paragraph(layout.box(), context, str(error), "ERROR")
            return
        _draw_steps(layout, context, mesh, entry)
        _draw_warnings(layout, context, mesh, entry)


def _draw_steps(layout: Any, context: Any, mesh: Any, entry: storage.Cached) -> None:
    manager = context.window_manager
    count_rows(manager.spolia_rows, len(entry.rows))
    view = mesh.spolia_view
    layout.template_list("SPOLIA_UL_steps", "", manager, "spolia_rows", view, "row", rows=10)
    active = storage.active_step(mesh)
    buttons = layout.row(align=True)
    buttons.enabled = active is not None
    buttons.operator("spolia.step_move", text="", icon="TRIA_UP").direction = "UP"
    buttons.operator("spolia.step_move", text="", icon="TRIA_DOWN").direction = "DOWN"
    buttons.operator("spolia.step_mute", text="Unmute" if active and active.muted else "Mute")
    buttons.operator("spolia.step_remove", text="Remove")
    marker = layout.row(align=True)
    marker.operator("spolia.roll_back", text="", icon="REW").to = "START"
    marker.operator("spolia.roll_back", text="Roll Back Here").to = "STEP"
    end = marker.row(align=True)
    end.enabled = entry.stored.cursor is not None
    end.operator("spolia.roll_back", text="To End").to = "END"
    if entry.stored.cursor is not None:
        place = f"after step {entry.stored.cursor}" if entry.stored.cursor else "first"
        paragraph(layout, context, f"New steps go {place}", "TRIA_LEFT")


def _draw_warnings(layout: Any, context: Any, mesh: Mesh, entry: storage.Cached) -> None:
    try:
        check_writable(mesh)
    except SpoliaError as error:
        paragraph(layout.box(), context, str(error), "LOCKED")
        return
    if is_hand_edited(mesh):
        box = layout.box()
        text = "The mesh was changed by hand. Undo or discard that to edit its history."
        paragraph(box, context, text, "ERROR")
        box.operator("spolia.rebuild", text="Discard Hand Edits").discard_hand_edits = True
    elif entry.notice:
        paragraph(layout.box(), context, entry.notice, "INFO")
    troubled = [str(step) for step, report in storage.reports(mesh).items() if report.is_trouble]
    if troubled:
        listed = ", ".join(troubled[:8]) + (", ..." if len(troubled) > 8 else "")
        paragraph(layout, context, f"Not fully applied: step {listed}", "ERROR")


class SPOLIA_PT_step(Sidebar):
    bl_label = "Active Step"
    bl_order = 2  # Its height changes with every step, so no other panel stands below it.

    @classmethod
    def poll(cls, context: Any) -> bool:
        entry = _readable_entry(context)
        return entry is not None and bool(entry.rows)

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        mesh = context.object.data
        entry, step = storage.cached(mesh), storage.active_step(mesh)
        report = shown_report(mesh, entry, step.id)
        layout.label(text=step_title(entry, step), icon=_ICONS.get(report.status, "QUESTION"))
        visit = storage.visit(mesh)
        if visit is not None and visit.step == step.id:
            return  # Its parameters have no effect on the mesh that is shown.
        if report.status == "partial":
            paragraph(layout, context, f"Applied in part; {report.message}")
        elif report.status != "ok" or report.message:
            paragraph(layout, context, ": ".join(filter(None, (report.status, report.message))))
        operation = entry.stored.operation(step.operation)
        draw_parameters(layout, context, mesh.spolia_view, operation, step)


class SPOLIA_PT_operations(Sidebar):
    bl_label = "Operations"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        if not has_history(context.object):
            draw_buttons(_grid(layout), creations())
            layout.operator("spolia.from_mesh", icon="MESH_DATA")
            return
        if context.mode != "EDIT_MESH":
            button = layout.operator("object.mode_set", text="Enter Edit Mode", icon="EDITMODE_HLT")
            button.mode = "EDIT"
            return
        draw_groups(_grid(layout))


def _grid(layout: Any) -> Any:
    return layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)


CLASSES = (
    SPOLIA_UL_steps,
    SPOLIA_UL_points,
    SPOLIA_PT_operations,
    SPOLIA_PT_history,
    SPOLIA_PT_step,
    *target_panels.CLASSES,
)
