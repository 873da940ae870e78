"""The closed panels for variables, dates, hypotheses and evidence."""

from __future__ import annotations

from typing import Any

from ...kernel.formats.colors import to_srgb
from ...kernel.history.dates import find_dates, format_period, format_year
from ...kernel.reports.comparison import SHARED, format_amount
from ..base import deferred_work
from ..edit import comparison
from ..store import storage, study_channels, study_view
from ..viewport import color_view_geometry
from ..viewport.color_view import MOST_ENTRIES
from .step_list import find_active_entry
from .widgets import DIFFERS, Sidebar, draw_notice, draw_text

_MOST_ROWS = 60


class SPOLIA_PT_evidence(Sidebar):
    bl_label = "Dates and Evidence"
    bl_parent_id = "SPOLIA_PT_step"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        mesh = context.object.data
        model, step = storage.read_entry(mesh).stored, storage.find_active_step(mesh)
        fields = layout.column()
        fields.use_property_split, fields.use_property_decorate = True, False
        for name in ("start", "end", "certainty", "source", "note"):
            fields.prop(mesh.spolia_study, name)
        if span := format_period(find_dates(step.annotation, model.periods)):
            draw_text(layout, context, f"Stands {span}", "TIME")
        if len(step.annotation.note) > 16:  # The field shows only its start.
            draw_text(layout, context, step.annotation.note)
        draw_notice(layout, context, "evidence")


class SPOLIA_PT_study(Sidebar):
    bl_label = "Study"
    bl_order = 3
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return find_active_entry(context) is not None

    def draw(self, context: Any) -> None:
        mesh = context.object.data
        if mesh.is_editable and study_channels.is_behind(mesh, storage.read_entry(mesh).stored):
            deferred_work.ask_about_mesh("study", mesh.session_uid, mesh, _refresh_channels)


def _refresh_channels(mesh: Any) -> None:
    storage.read_entry(mesh)  # The channels follow the cache, which must read the text first.
    study_channels.refresh(mesh)


class _InStudy(Sidebar):
    bl_parent_id = "SPOLIA_PT_study"
    bl_options = {"DEFAULT_CLOSED"}


class SPOLIA_PT_variables(_InStudy):
    bl_label = "Variables"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        mesh = context.object.data
        model, items = storage.read_entry(mesh).stored, study_channels.index_items(mesh)
        column = layout.column(align=True)
        for name, value in model.variables.items():
            row = column.row(align=True)
            if name not in items:
                row.label(text=f"{name} = {format_amount(value)}", translate=False)
            elif study_channels.find_number(model, name) is not None:
                row.prop(items[name], "value", text=name, translate=False)
                row.operator("spolia.variable_set", text="", icon="DRIVER").variable = name
            else:
                row.label(text=f"{name} = {format_amount(value, 4)}", translate=False)
                row.prop(items[name], "text", text="")
            if name in study_view.get_overrides(model).variables:
                row.operator("spolia.hypothesis_revert", text="", icon=DIFFERS).variable = name
            row.operator("spolia.variable_remove", text="", icon="X").variable = name
        layout.operator("spolia.variable_add", icon="ADD")
        draw_notice(layout, context, "variables")


class SPOLIA_PT_periods(_InStudy):
    bl_label = "Periods and Year"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        mesh = context.object.data
        model, study = storage.read_entry(mesh).stored, mesh.spolia_study
        layout.prop(study, "use_year")
        if model.year is not None:
            layout.prop(study, "year", text=f"Year ({format_year(model.year)})", translate=False)
        column = layout.column(align=True)
        for name, period in model.periods.items():
            row = column.row(align=True)
            is_now = model.year is not None and period.holds(model.year)
            text = f"{name}: {format_period(period) or 'open'}"
            button = row.operator("spolia.period_set", text=text, translate=False, depress=is_now)
            button.period = name
            row.operator("spolia.period_remove", text="", icon="X").period = name
        column = layout.column(align=True)
        column.operator("spolia.period_set", text="Add Period", icon="ADD")
        column.operator("spolia.key_years", icon="KEY_HLT")
        draw_notice(layout, context, "periods")


class SPOLIA_PT_hypotheses(_InStudy):
    bl_label = "Hypotheses"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        mesh = context.object.data
        model = storage.read_entry(mesh).stored
        column = layout.column(align=True)
        for name in ("", *model.hypotheses):
            is_shown = name == (model.hypothesis or "")
            column.operator(
                "spolia.hypothesis_show", text=name or SHARED, translate=False, depress=is_shown
            ).hypothesis = name
        row = layout.row(align=True)
        row.operator("spolia.hypothesis_add", text="Add", icon="ADD")
        shown = row.row(align=True)
        shown.enabled = model.hypothesis is not None
        shown.operator("spolia.hypothesis_add", text="", icon="DUPLICATE").duplicate = True
        shown.operator("spolia.hypothesis_rename", text="", icon="GREASEPENCIL")
        shown.operator("spolia.hypothesis_remove", text="", icon="X")
        if model.hypothesis is not None:
            if note := study_view.get_overrides(model).note:
                draw_text(layout, context, note)
            layout.prop(mesh.spolia_study, "only_hypothesis")
        collection = comparison.find_collection(context.scene)
        if model.hypotheses or collection is not None:
            row = layout.row(align=True)
            row.operator("spolia.compare")
            if collection is not None:
                row.operator("spolia.compare_remove", text="", icon="X")
        draw_notice(layout, context, "hypotheses")
        if collection is not None:
            if not comparison.is_current(collection, model):
                draw_text(layout, context, "Out of date: compare again", "INFO")
            _draw_table(layout.box(), comparison.read_table(collection))


def _draw_table(layout: Any, rows: list[list[str]]) -> None:
    """A sidebar is narrow, so each row's title has a line of its own."""
    column = layout.column(align=True)
    column.scale_y = 0.8
    for title, *cells in filter(None, rows[:_MOST_ROWS]):
        if title:
            heading = column.row()
            heading.active = False
            heading.label(text=title[:1].upper() + title[1:], translate=False)
        row = column.row(align=True)
        for cell in cells:
            row.label(text=cell, translate=False)
    if len(rows) > _MOST_ROWS:
        column.label(text=f"and {len(rows) - _MOST_ROWS:,} more")


class SPOLIA_PT_colors(_InStudy):
    bl_label = "Color by Evidence"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.prop(context.window_manager, "spolia_color_by", text="")
        if (shown := color_view_geometry.find_coloring(context.object.data)) is None:
            return
        column = layout.column(align=True)
        for label, color in shown.entries[:MOST_ENTRIES]:
            row = column.row()
            row.template_node_socket(color=(*to_srgb(color), 1))
            row.label(text=label, translate=False)
        if len(shown.entries) > MOST_ENTRIES:
            column.label(text=f"and {len(shown.entries) - MOST_ENTRIES:,} more")


CLASSES = (
    SPOLIA_PT_evidence,
    SPOLIA_PT_study,
    SPOLIA_PT_variables,
    SPOLIA_PT_periods,
    SPOLIA_PT_colors,
    SPOLIA_PT_hypotheses,
)
