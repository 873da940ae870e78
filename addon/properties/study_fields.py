"""The properties for variables, expressions, dates, evidence and the year."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import bpy
from bpy.types import Mesh, PropertyGroup

from ...kernel.history.dates import CERTAINTIES, year_text
from ...kernel.model import Model
from ...kernel.reports.legends import CERTAINTY_LABELS
from ..base.attachments import add_property, register_classes
from ..edit.panel_edits import edit_shown, refusing
from ..edit.transaction import edit_mesh
from ..store import storage, study_channels, study_view
from ..store.history_cache import entry_of
from ..store.study_view import STUDY
from . import expression_fields

_props: Any = bpy.props  # Its type stubs say that a property is None.
_LATEST = 10**7
_GRADES = ("", *CERTAINTIES)
_DATE = "A year such as 50 BC or 120 CE, or a period. Leave it empty if it is open"


def _stored(owner: Any) -> Model:
    entry = storage.find_readable(owner.id_data)
    return entry.stored if entry else Model()


def _active(owner: Any) -> Any:
    return study_view.active_step(owner.id_data) if _stored(owner).steps else None


def _is_users_edit(mesh: Mesh) -> bool:
    return storage.is_stored(mesh) and not entry_of(mesh).is_being_edited


def _take_value(item: Any, _context: Any) -> None:
    mesh, name = item.id_data, item.name
    if not _is_users_edit(mesh):
        return
    with refusing(mesh, "variables"):
        stored = storage.cached(mesh).stored
        if name in stored.definitions and study_channels.number_of(stored, name) is None:
            raise study_view.following(name, study_view.definition(stored, name))
        if (value := study_channels.changed_value(item, stored)) is not None:
            with edit_shown(mesh) as model:
                study_view.set_variable(model, name, value)
    study_channels.refresh(mesh)  # A refused value does not stay in the field.


def _read_definition(item: Any) -> str:
    model = _stored(item)
    is_known = item.name in model.definitions
    return study_view.text_of(study_view.definition(model, item.name)) if is_known else ""


def _write_definition(item: Any, text: str) -> None:
    if text != _read_definition(item):
        with refusing(item.id_data, "variables"), edit_shown(item.id_data) as model:
            study_view.set_variable(model, item.name, text)


def _take_year(study: Any, _context: Any) -> None:
    mesh = study.id_data
    if _is_users_edit(mesh) and _stored(study).year not in (None, study.year):
        with refusing(mesh, "periods"), edit_mesh(mesh) as model:
            model.year = study.year
        study_channels.refresh(mesh)


def _write_use_year(study: Any, is_on: bool) -> None:  # noqa: FBT001
    if is_on != (_stored(study).year is not None):
        with refusing(study.id_data, "periods"), edit_mesh(study.id_data) as model:
            life = None if study.is_property_set("year") else study_view.find_year_range(model)
            model.year = None if not is_on else life[1] if life else study.year


def _annotate(study: Any, key: str, value: Any) -> None:
    if (step := _active(study)) is not None:
        with refusing(study.id_data, "evidence"), edit_mesh(study.id_data) as model:
            model.annotate(step.id, **{key: value})


def _annotation_text(key: str, description: str, **options: Any) -> Any:
    def read(study: Any) -> str:
        value = getattr(step.annotation, key) if (step := _active(study)) else None
        return year_text(value) if isinstance(value, int) else value or ""

    def write(study: Any, text: str) -> None:
        if text != read(study):
            _annotate(study, key, text)

    return _props.StringProperty(
        name=key.title(), description=description, get=read, set=write, options=set(), **options
    )


def _period_names(study: Any, _context: Any, _text: str) -> list[str]:
    return list(_stored(study).periods)


def _read_certainty(study: Any) -> int:
    return _GRADES.index(step.annotation.certainty) if (step := _active(study)) else 0


def _expression(slot: int) -> Any:
    def parameter(study: Any) -> Any:
        step = _active(study)
        parameters = _stored(study).operation(step.operation).parameters if step else ()
        return parameters[slot] if slot < len(parameters) else None

    def read(study: Any) -> str:
        known = parameter(study)
        return expression_fields.text_of(study.id_data, _active(study), known) if known else ""

    def write(study: Any, text: str) -> None:
        if (known := parameter(study)) and text != read(study):
            with refusing(study.id_data, "step"):
                expression_fields.write(study.id_data, _active(study).id, known.name, text)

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
            get=lambda study: _stored(study).year is not None,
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
        "start": _annotation_text("start", _DATE, search=_period_names),
        "end": _annotation_text("end", _DATE, search=_period_names),
        "source": _annotation_text("source", "The find, survey or publication behind the step"),
        "note": _annotation_text("note", "Why the step is as it is"),
        "certainty": _props.EnumProperty(
            name="Certainty",
            description="How well the step is known",
            items=[(each.upper() or "NONE", CERTAINTY_LABELS[each], "") for each in _GRADES],
            get=_read_certainty,
            set=lambda study, grade: _annotate(study, "certainty", _GRADES[grade]),
            options=set(),
        ),
    }
    fields |= {
        expression_fields.slot_name(k): _expression(k) for k in range(expression_fields.SLOTS)
    }
    return variable, type("SpoliaStudy", (PropertyGroup,), {"__annotations__": fields})


def attach(stack: ExitStack) -> None:
    variable, study = _make_classes()
    register_classes(stack, (variable, study))
    add_property(stack, Mesh, STUDY, _props.PointerProperty(type=study))
