"""The model file's variables, periods and hypotheses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..base.errors import SpoliaError
from ..base.limits import MOST_HYPOTHESES
from ..history.dates import clean_period, clean_title, is_name
from ..history.history import History
from ..history.study import Hypothesis, Study
from ..history.variables import clean_definition, clean_name, find_expression
from .json_text import check_keys, read_field

STUDY_KEYS = ("variables", "periods", "hypotheses", "hypothesis", "year")
_HYPOTHESIS_KEYS = ("variables", "values", "mute", "unmute", "note")


def encode_study(study: Study) -> dict[str, Any]:
    """Return a study as the model file's keys, without those that are empty."""
    data = {
        "variables": dict(study.variables),
        "periods": dict(study.periods),
        "hypotheses": {name: _encode_hypothesis(each) for name, each in study.hypotheses.items()},
        "hypothesis": study.hypothesis,
        "year": study.year,
    }
    return {key: value for key, value in data.items() if value or value == 0}


def _encode_hypothesis(hypothesis: Hypothesis) -> dict[str, Any]:
    data = {
        "variables": dict(hypothesis.variables),
        "values": {str(step): dict(values) for step, values in hypothesis.values.items()},
        "mute": sorted(step for step, muted in hypothesis.muted.items() if muted),
        "unmute": sorted(step for step, muted in hypothesis.muted.items() if not muted),
        "note": hypothesis.note,
    }
    return {key: value for key, value in data.items() if value}


def read_definitions(data: Mapping[str, Any]) -> Study:
    """Read the variables and the periods, which the steps need before they can be read.

    Raises SpoliaError if one is malformed, or if variables depend on each other in a circle.
    """
    variables = read_field(data, "variables", dict, {})
    periods = {}
    for name, years in read_field(data, "periods", dict, {}).items():
        if not isinstance(years, list) or len(years) != 2 or not is_name(name):
            raise SpoliaError(f"the period {name!r:.70} must have a name, a start and an end")
        periods[clean_title(name, "period")] = clean_period(*years)
    definitions = {}
    for name, value in variables.items():
        try:
            definitions[clean_name(name)] = clean_definition(value)
        except SpoliaError as error:
            raise SpoliaError(f"variable {name!r:.70}: {error}") from None
    study = Study(definitions, periods)
    study.shared_values  # noqa: B018  (this finds a cycle)
    return study


def add_hypotheses(history: History, data: Mapping[str, Any]) -> History:
    """Return a history with the file's hypotheses, showing the file's hypothesis and year."""
    rows = read_field(data, "hypotheses", dict, {})
    if len(rows) > MOST_HYPOTHESES:
        raise SpoliaError(f"a model has at most {MOST_HYPOTHESES:,} hypotheses")
    hypotheses = {}
    for name, row in rows.items():
        try:
            hypotheses[clean_title(name, "hypothesis")] = read_hypothesis(row, history)
        except SpoliaError as error:
            raise SpoliaError(f"hypothesis {name!r:.70}: {error}") from None
    history = history.with_study(replace(history.study, hypotheses=hypotheses))
    return history.with_view(year=data.get("year"), hypothesis=data.get("hypothesis"))


def read_hypothesis(data: Any, history: History) -> Hypothesis:
    """Read one hypothesis from the form that it has in a model file.

    Raises SpoliaError if it is malformed, or names a step, parameter or variable that the history
    lacks.
    """
    if not isinstance(data, dict):
        raise SpoliaError("it must be an object")
    check_keys(data, _HYPOTHESIS_KEYS)
    values = {}
    rows = read_field(data, "values", dict, {})
    for key in rows:
        step = history.step(int(key) if key.isdecimal() and len(key) < 11 else key)
        operation, own = history.operation(step.operation), {}
        for name, value in read_field(rows, key, dict).items():
            parameter = operation.parameter(name)
            if (expression := find_expression(parameter, value)) is not None:
                own[name] = expression
            else:
                own[name] = None if value is None else parameter.clean(value)
        values[step.id] = own
    muted = {
        history.step(step).id: key == "mute"
        for key in ("mute", "unmute")
        for step in read_field(data, key, list, [])
    }
    variables = history.study.clean_overrides(read_field(data, "variables", dict, {}))
    return Hypothesis(variables, values, muted, read_field(data, "note", str, ""))
