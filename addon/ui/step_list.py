"""The list of steps. Blender draws only the rows in view, so their number hardly matters."""

from __future__ import annotations

from typing import Any

from bpy.types import Mesh, UIList

from ..edit.objects import has_history
from ..store import storage, study_view
from ..store.history_cache import CacheEntry, get_entry
from .widgets import DIFFERS, read_report

ICONS = {
    "ok": "CHECKMARK",
    "muted": "RADIOBUT_OFF",
    "paused": "PAUSE",
    "partial": "ERROR",
    "lost": "GHOST_DISABLED",
    "failed": "CANCEL",
    "rolled back": "BLANK1",
    "not yet": "TIME",
    "gone": "TIME",
    "not here": "REMOVE",
}
_DIMMED = ("muted", "paused", "rolled back", "not yet", "gone", "not here")


def find_active_entry(context: Any) -> CacheEntry | None:
    return storage.find_readable(context.object.data) if has_history(context.object) else None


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
        entry = get_entry(mesh)  # The panel has just checked it.
        if index >= len(entry.rows):
            return
        step = entry.steps[index]
        report = read_report(mesh, entry, step.id)
        row = layout.row(align=True)
        name = row.row(align=True)
        # Dimmed text cannot be read on the highlight of the active row.
        is_active = index == view.row
        name.active = is_active or report.status not in _DIMMED
        name.alert = report.is_trouble
        number = name.row(align=True)
        number.alignment = "LEFT"
        number.label(text=f"{step.id} ", icon=ICONS.get(report.status, "QUESTION"))
        if is_active:  # The first click of a double click makes it so.
            name.prop(view, "label", text="", emboss=False)
        else:
            name.label(text=entry.name_step(step), translate=False)
        end = row.row(align=True)
        end.alignment = "RIGHT"
        if report.status not in ("ok", "rolled back"):
            end.label(text=report.status)
        elif report.matches > 1:
            end.label(text=f"\N{MULTIPLICATION SIGN}{report.matches}")
        if entry.stored.cursor == step.id:
            end.operator("spolia.roll_back", text="", icon="TRIA_LEFT", emboss=False).to = "END"
        if study_view.differs(entry.stored, step.id):
            end.label(text="", icon=DIFFERS)
        eye = "HIDE_ON" if study_view.is_muted(entry.stored, step.id) else "HIDE_OFF"
        end.operator("spolia.step_mute", text="", icon=eye, emboss=False).step = step.id

    def draw_filter(self, context: Any, layout: Any) -> None:
        layout.prop(self, "filter_name", text="", icon="VIEWZOOM")

    def filter_items(self, context: Any, data: Any, property: Any) -> Any:
        if not self.filter_name.strip() or find_active_entry(context) is None:
            return [], []
        found = search(context.object.data, self.filter_name)
        return [self.bitflag_filter_item if each else 0 for each in found], []


def search(mesh: Mesh, words: str) -> list[bool]:
    """Return for each step whether all the words are in its id, name, operation or status.

    The active row always stays, so that a step which was just added or found is seen.
    """
    entry, wanted = storage.read_entry(mesh), words.casefold().split()
    reports, active = storage.read_reports(mesh), storage.find_active_step(mesh)
    found = []
    for step in entry.steps:
        status = reports[step.id].status if step.id in reports else ""
        if status == "muted":
            status = study_view.describe_absence(entry.stored, step.id) or status
        title = entry.stored.operation(step.operation).title
        text = f"{step.label} {title} {step.operation} {status}".casefold()
        is_found = all(word in text or word == str(step.id) for word in wanted)
        found.append(is_found or step.id == active.id)
    return found
