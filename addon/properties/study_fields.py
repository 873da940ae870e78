"""The properties for variables, expressions, dates, evidence and the year."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import bpy
from bpy.types import Mesh, PropertyGroup

from ...kernel.history.dates import CERTAINTIES, format_year
from ...kernel.model import Model
from ...kernel.reports.legends import CERTAINTY_LABELS
from ..base.attachments import add_property, register_classes
from ..edit.panel_edits import catch_refusal, edit_shown
from ..edit.transaction import edit_mesh
from ..store import storage, study_channels, study_view
from ..store.history_cache import get_entry
from ..store.study_view import STUDY, find_shown_step
from . import expression_fields

_props: Any = bpy.props  # Its type stubs say that a property is None.
_LATEST = 10**7
_GRADES = ("", *CERTAINTIES)
_DATE = "A year such as 50 BC or 120 CE, or a period. Leave it empty if it is open"


def _read_model(owner: Any) -> Model:
    """Return the stored history of a property's mesh, or an empty one if it is unreadable."""
    entry = storage.find_readable(owner.id_data)
    return entry.stored if entry else Model()


def _is_users_edit(mesh: Mesh) -> bool:
    return storage.is_stored(mesh) and not get_entry(mesh).is_being_edited


def _take_value(item: Any, _context: Any) -> None:
    mesh, name = item.id_data, item.name
    if not _is_users_edit(mesh):
        return
    with catch_refusal(mesh, "variables"):
        stored = storage.read_entry(mesh).stored
        if name in stored.definitions and study_channels.find_number(stored, name) is None:
            raise study_view.make_refusal(name, study_view.get_definition(stored, name))
        if (value := study_channels.read_change(item, stored)) is not None:
            with edit_shown(mesh) as model:
                study_view.set_variable(model, name, value)
    study_channels.refresh(mesh)  # A refused value does not stay in the field.


def _read_definition(item: Any) -> str:
    model = _read_model(item)
    is_known = item.name in model.definitions
    return study_view.format_value(study_view.get_definition(model, item.name)) if is_known else ""


def _write_definition(item: Any, text: str) -> None:
    if text != _read_definition(item):
        with catch_refusal(item.id_data, "variables"), edit_shown(item.id_data) as model:
            study_view.set_variable(model, item.name, text)


def _take_year(study: Any, _context: Any) -> None:
    mesh = study.id_data
    if _is_users_edit(mesh) and _read_model(study).year not in (None, study.year):
        with catch_refusal(mesh, "periods"), edit_mesh(mesh) as model:
            model.year = study.year
        study_channels.refresh(mesh)


def _write_use_year(study: Any, is_on: bool) -> None:  # noqa: FBT001
    if is_on != (_read_model(study).year is not None):
        with catch_refusal(study.id_data, "periods"), edit_mesh(study.id_data) as model:
            years = None if study.is_property_set("year") else study_view.find_year_range(model)
            model.year = None if not is_on else years[1] if years else study.year


def _annotate(study: Any, key: str, value: Any) -> None:
    if (step := find_shown_step(study.id_data)) is not None:
        with catch_refusal(study.id_data, "evidence"), edit_mesh(study.id_data) as model:
            model.annotate(step.id, **{key: value})


def _make_text_field(key: str, description: str, **options: Any) -> Any:
    def read(study: Any) -> str:
        value = getattr(step.annotation, key) if (step := find_shown_step(study.id_data)) else None
        return format_year(value) if isinstance(value, int) else value or ""

    def write(study: Any, text: str) -> None:
        if text != read(study):
            _annotate(study, key, text)

    return _props.StringProperty(
        name=key.title(), description=description, get=read, set=write, options=set(), **options
    )


def _list_periods(study: Any, _context: Any, _text: str) -> list[str]:
    return list(_read_model(study).periods)


def _read_certainty(study: Any) -> int:
    step = find_shown_step(study.id_data)
    return _GRADES.index(step.annotation.certainty) if step else 0


def _make_expression_field(index: int) -> Any:
    def find_parameter(study: Any) -> Any:
        step = find_shown_step(study.id_data)
        parameters = _read_model(study).operation(step.operation).parameters if step else ()
        return parameters[index] if index < len(parameters) else None

    def read(study: Any) -> str:
        mesh, known = study.id_data, find_parameter(study)
        return expression_fields.read_text(mesh, find_shown_step(mesh), known) if known else ""

    def write(study: Any, text: str) -> None:
        mesh, known = study.id_data, find_parameter(study)
        if known and text != read(study):
            with catch_refusal(mesh, "step"):
                expression_fields.write(mesh, find_shown_step(mesh).id, known.name, text)

    description = "A formula of the model's variables, such as height / 2"
    return _props.StringProperty(
        name="Expression", description=description, get=read, set=write, options=set()
    )


def _make_classes() -> tuple[type, type]:
    variable_fields = {
        "value": _props.FloatProperty(name="Value", precision=3, update=_take_value),
        "text": _props.StringProperty(
            name="Expression",
            description="A number, a vector, or a formula of other variables",
            get=_read_definition,
            set=_write_definition,
            options=set(),
        ),
    }
    variable = type("SpoliaVariable", (PropertyGroup,), {"__annotations__": variable_fields})
    fields = {
        "variables": _props.CollectionProperty(type=variable),
        "only_hypothesis": _props.BoolProperty(
            name="Edit This Hypothesis Only",
            description="Let new steps, values and mutes change the shown hypothesis alone",
            options=set(),
        ),
        "use_year": _props.BoolProperty(
            name="Show One Year",
            description="Leave out the steps that do not stand in this year",
            get=lambda study: _read_model(study).year is not None,
            set=_write_use_year,
            options=set(),
        ),
        "year": _props.IntProperty(
            name="Year",
            description="The year that is shown, negative for BCE",
            min=-_LATEST,
            max=_LATEST,
            update=_take_year,
        ),
        "start": _make_text_field("start", _DATE, search=_list_periods),
        "end": _make_text_field("end", _DATE, search=_list_periods),
        "source": _make_text_field("source", "The find, survey or publication behind the step"),
        "note": _make_text_field("note", "Why the step is as it is"),
        "certainty": _props.EnumProperty(
            name="Certainty",
            description="How well the step is known",
            items=[(each.upper() or "NONE", CERTAINTY_LABELS[each], "") for each in _GRADES],
            get=_read_certainty,
            set=lambda study, grade: _annotate(study, "certainty", _GRADES[grade]),
            options=set(),
        ),
    }
    for index in range(expression_fields.MOST_FIELDS):
        fields[expression_fields.name_field(index)] = _make_expression_field(index)
    return variable, type("SpoliaStudy", (PropertyGroup,), {"__annotations__": fields})


def attach(stack: ExitStack) -> None:
    variable, study = _make_classes()
    register_classes(stack, (variable, study))
    add_property(stack, Mesh, STUDY, _props.PointerProperty(type=study))
