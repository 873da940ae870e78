"""The lines of a listing that define variables, periods and hypotheses, and what is shown."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...base.errors import SpoliaError, suggest
from ...base.limits import MOST_HYPOTHESES, MOST_PERIODS
from ...history.dates import Annotation, Period, clean_new_title, clean_period, is_name
from ...history.history import History
from ...history.study import Hypothesis, Study
from ...history.variables import Definition, VariableError, clean_definition, clean_name
from ...rules.parameter import Parameter
from ..study import read_hypothesis
from .scanner import LineError, Statement, blame_line, quote
from .values import KEY, format_expression, format_value, match_spelling, read_amount, read_value

_PERIOD = re.compile(r"period\b")
_HYPOTHESIS = re.compile(r"hypothesis\b")
_SHOW = re.compile(r"show\b")
_YEAR = re.compile(r"(?:ad\s*)?[-+]?\s*[0-9]{1,12}(?:\s*(?:bce|bc|ce|ad)\b)?")
_SWITCH = re.compile(r"(mute|unmute|delete)\s+([0-9]{1,10})")
_PARAMETER = re.compile(r"([0-9]{1,10})\s*\.\s*([^\W\d]\w*)\s*=")
_UNSET = re.compile(r"none\b")


def read_date(statement: Statement) -> str:
    """Read a year, or the name of a period."""
    year = statement.take(_YEAR)
    return year[0] if year else statement.read_text()


def read_definitions(statements: Sequence[Statement]) -> tuple[Study, list[Statement]]:
    """Read the variables and the periods, wherever they stand. Return the other statements too."""
    variables: dict[str, Definition] = {}
    periods: dict[str, Period] = {}
    lines: dict[str, int] = {}
    others = []
    for statement in statements:
        with blame_line(statement.line):
            if key := statement.take(KEY):
                if (name := clean_name(key[1])) in lines:
                    raise SpoliaError(f"{name} is defined on line {lines[name]} already")
                variables[name] = clean_definition(read_amount(statement))
                lines[name] = statement.line
            elif statement.take(_PERIOD):
                if len(periods) >= MOST_PERIODS:
                    raise SpoliaError(f"a model has at most {MOST_PERIODS:,} periods")
                name = clean_new_title(statement.read_text(), periods, "period")
                if not is_name(name):
                    raise SpoliaError(f"{name!r} reads as a year, and cannot name a period")
                years = _read_options(statement, "start", "end")
                periods[name] = clean_period(years.get("start"), years.get("end"))
            else:
                others.append(statement)
                continue
            statement.finish()
    study = Study(variables, periods)
    try:
        study.shared_values  # noqa: B018  (this finds a cycle)
    except VariableError as error:
        raise LineError(lines[error.variable], error) from None
    return study, others


def _read_options(statement: Statement, *keys: str) -> dict[str, str]:
    options = {}
    while not statement.is_done:
        statement.skip(",")
        key = statement.match(KEY, " or ".join(f"{each}=" for each in keys))[1]
        if key not in keys:
            raise SpoliaError(f"this line has no '{key[:60]}'{suggest(key, keys)}")
        is_date = key in ("start", "end", "year")
        options[key] = read_date(statement) if is_date else statement.read_text()
    return options


def is_about_hypotheses(statement: Statement) -> bool:
    """Tell whether a statement is a HYPOTHESIS or a SHOW, which are read after the steps."""
    return bool(statement.peek(_HYPOTHESIS) or statement.peek(_SHOW))


def read_hypotheses(
    statements: Sequence[Statement], history: History, extras: Mapping[int, tuple[int, list[str]]]
) -> Study:
    """Return the history's study, with what the HYPOTHESIS and SHOW statements add.

    `extras` gives, for each step with `only=`, its line and the hypotheses that it names.
    """
    hypotheses: dict[str, Hypothesis] = {}
    for statement in statements:
        with blame_line(statement.line):
            if statement.take(_HYPOTHESIS):
                if len(hypotheses) >= MOST_HYPOTHESES:
                    raise SpoliaError(f"a model has at most {MOST_HYPOTHESES:,} hypotheses")
                name = clean_new_title(statement.read_text(), hypotheses, "hypothesis")
                differences = _read_differences(statement, history)
                hypotheses[name] = own = read_hypothesis(differences, history)
                replace(history, study=replace(history.study, hypotheses={name: own})).validate()
    study = replace(history.study, hypotheses=hypotheses)
    for step, (line, names) in extras.items():
        with blame_line(line):
            for name in map(study.require_hypothesis, names):
                own = hypotheses[name]
                hypotheses[name] = replace(own, muted={**own.muted, step: False})
    for statement in statements:
        with blame_line(statement.line):
            if statement.take(_SHOW):
                study = study.with_view(**_read_options(statement, "hypothesis", "year"))
    return study


def _read_differences(statement: Statement, history: History) -> dict[str, Any]:
    """Read a hypothesis into the form that it has in a model file."""
    data: dict[str, Any] = {"variables": {}, "values": {}, "mute": [], "unmute": []}
    for _ in statement.read_items(")") if statement.skip("(") else ():
        if switch := statement.take(_SWITCH):
            data["unmute" if switch[1] == "unmute" else "mute"].append(int(switch[2]))
        elif found := statement.take(_PARAMETER):
            operation = history.operation(history.step(int(found[1])).operation)
            name = match_spelling(found[2], [each.name for each in operation.parameters])
            is_unset = statement.take(_UNSET)
            value = None if is_unset else read_value(statement, operation.parameter(name))
            data["values"].setdefault(found[1], {})[name] = value
        else:
            key = statement.match(KEY, "variable=value, 3.parameter=value, or MUTE 3")
            data["variables"][key[1]] = read_amount(statement)
    return data | _read_options(statement, "note")


def format_study(history: History, extras: Container[int]) -> Iterator[str]:
    """Yield the lines of a history's study. `extras` get no UNMUTE, as their lines say `only=`."""
    study = history.study
    for name, value in study.variables.items():
        yield f"{name} = {format_expression(value)}"
    for name, period in study.periods.items():
        years = (f" {key}={year}" for key, year in period._asdict().items() if year is not None)
        yield f"PERIOD {quote(name)}" + "".join(years)
    for name, own in study.hypotheses.items():
        items = [f"{key}={format_expression(value)}" for key, value in own.variables.items()]
        for step, values in own.values.items():
            operation = history.operation(history.step(step).operation)
            for key, value in values.items():
                items.append(f"{step}.{key}={_format_override(operation.parameter(key), value)}")
        switched = sorted((s, off) for s, off in own.muted.items() if off or s not in extras)
        items += (f"{'MUTE' if off else 'UNMUTE'} {step}" for step, off in switched)
        note = f" note={quote(own.note)}" * bool(own.note)
        yield f"HYPOTHESIS {quote(name)}" + f" ({', '.join(items)})" * bool(items) + note
    shown = {"hypothesis": study.hypothesis, "year": study.year}
    if options := [f"{k}={format_value(v)}" for k, v in shown.items() if v is not None]:
        yield "SHOW " + " ".join(options)


def _format_override(parameter: Parameter, value: Any) -> str:
    if value is None:
        return "none"
    return format_value(value) if parameter.kind in ("text", "choice") else format_expression(value)


def format_annotation(annotation: Annotation) -> str:
    """Return a step's dates and evidence as ` key=value` pairs, to go at the end of its line."""
    fields = annotation._asdict()
    if isinstance(annotation.start, str) and annotation.start == annotation.end:
        fields = {"period": fields.pop("end"), **fields, "start": None}
    return "".join(f" {k}={format_value(v)}" for k, v in fields.items() if v not in (None, ""))
