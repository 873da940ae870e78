"""What the panels and dialogs share: wrapped text, and how a step is shown."""

from __future__ import annotations

import re
import textwrap
from typing import Any

from bpy.types import Mesh, Panel

from ..edit import panel_edits
from ..store import storage, study_view
from ..store.history_cache import CacheEntry, Report
from ..viewport.overlay import SIDEBAR_TAB

_CHARACTER_WIDTH = 6.2  # pixels, on average, at an interface scale of 1
DIFFERS = "DECORATE_OVERRIDE"
"""The icon of what differs in the shown hypothesis."""

_ABSENCES = {
    "not yet": "it starts after the year that is shown",
    "gone": "it ends before the year that is shown",
    "not here": "it is no part of the variant that is shown",
}
_MOST_LINES = 40
_GLUE = "\N{NO-BREAK SPACE}"


class Sidebar(Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = SIDEBAR_TAB


def read_report(mesh: Mesh, entry: CacheEntry, step: int) -> Report:
    """Return a step's stored report, or why the marker, year or hypothesis leaves it out."""
    if entry.rows[step] > entry.marker_row:
        return Report("rolled back")
    report = storage.read_reports(mesh).get(step, Report())
    if report.status == "muted" and (absence := study_view.describe_absence(entry.stored, step)):
        return Report(absence, 0, _ABSENCES[absence])
    return report


def name_step(entry: CacheEntry, step: Any) -> str:
    return f"{step.id}  {entry.name_step(step)}"


def resize_rows(rows: Any, count: int) -> None:
    """Give the collection behind a list as many items as the list has rows."""
    for _ in range(len(rows), count):
        rows.add()
    for last in range(len(rows) - 1, count - 1, -1):
        rows.remove(last)


def add_grid(layout: Any) -> Any:
    return layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)


def draw_optional(layout: Any, owner: Any, toggle: str, field: str, holder: Any = None) -> None:
    """Draw a parameter's checkbox and, while that is ticked, the field of `holder` or `owner`."""
    column = layout.column(align=True)
    column.prop(owner, toggle)
    if getattr(owner, toggle):
        column = column.column(align=True)
        column.use_property_split = False  # which would take the X, Y and Z from a vector
        column.prop(holder or owner, field, text="")


def draw_notice(layout: Any, context: Any, topic: str) -> None:
    if text := panel_edits.find_notice(context.object.data, topic):
        draw_text(layout.box(), context, text, "ERROR")


def draw_text(layout: Any, context: Any, text: str, icon: str = "NONE") -> None:
    """Draw a text wrapped to the region's width, which Blender's own labels are not."""
    pixels = context.region.width / (context.preferences.system.ui_scale or 1)
    margins = 65 if icon == "NONE" else 85
    width = max(12, int((pixels - margins) / _CHARACTER_WIDTH))
    column = layout.column(align=True)
    column.scale_y = 0.85
    text = re.sub(r"(?<=[Ss]tep) (?=\d)", _GLUE, text)
    for line in textwrap.wrap(text[:1].upper() + text[1:], width, max_lines=_MOST_LINES):
        column.label(text=line.replace(_GLUE, " "), icon=icon, translate=False)
        icon = "NONE" if icon == "NONE" else "BLANK1"
