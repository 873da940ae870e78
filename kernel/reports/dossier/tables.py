"""The tables of a dossier. Every text is escaped where it enters a tag."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

from ...history.dates import find_dates, format_period
from ...history.step import Step
from ...model import Model
from ..comparison import SHARED, format_amount
from ..legends import LegendEntry, list_certainty_entries
from ..pictures.markup import escape
from ..pictures.png import format_css_color


class Markup(str):
    """HTML, as against text."""


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def format_row(tag: str, row: Sequence[object]) -> str:
        texts = (each if isinstance(each, Markup) else escape(each) for each in row)
        return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>\n"

    body = "".join(format_row("td", row) for row in rows)
    return f"<table>\n<thead>{format_row('th', header)}</thead>\n<tbody>\n{body}</tbody></table>"


def _format_key(entry: LegendEntry) -> Markup:
    swatch = f'<i style="background:{format_css_color(entry.color)}"></i>'
    return Markup(f'<span class="key">{swatch}{escape(entry.label)}</span>')


def format_legend(entries: Mapping[Any, LegendEntry], used: Container[LegendEntry]) -> str:
    """Return a paragraph with a swatch and a label for each of the entries that is used."""
    keys = (_format_key(entry) for entry in entries.values() if entry in used)
    return f'<p class="legend">{" ".join(keys)}</p>'


def tabulate_steps(model: Model) -> str:
    certainties = list_certainty_entries()
    header = ["Step", "What", "Dates", "Hypotheses", "Certainty", "Source", "Note"]
    rows = [
        [
            step.id,
            f"{step.label} ({step.operation})" if step.label else step.operation,
            _describe_dates(model, step),
            _describe_hypotheses(model, step),
            _format_key(certainties[step.annotation.certainty]),
            step.annotation.source,
            step.annotation.note,
        ]
        for step in model.steps
    ]
    return format_table(header, rows)


def _describe_dates(model: Model, step: Step) -> str:
    start, end = step.annotation[:2]
    names = dict.fromkeys(each for each in (start, end) if isinstance(each, str))
    span = format_period(find_dates(step.annotation, model.periods))
    return f"{span} ({' to '.join(names)})".strip() if names else span


def _describe_hypotheses(model: Model, step: Step) -> str:
    """Return which hypotheses have a step."""
    hypotheses = model.hypotheses
    names = [name for name, own in hypotheses.items() if not own.muted.get(step.id, step.muted)]
    if not step.muted and len(names) == len(hypotheses):
        return "all"
    return ", ".join(names) or ("none (muted)" if step.muted else SHARED)


def tabulate_sources(model: Model) -> str:
    citing: dict[str, list[str]] = {}
    for step in model.steps:
        citing.setdefault(step.annotation.source, []).append(str(step.id))
    if unsourced := citing.pop("", None):
        citing["No source is given"] = unsourced
    rows = ((source, ", ".join(ids)) for source, ids in citing.items())
    return format_table(["Source", "Steps"], rows)


def tabulate_variables(model: Model, given: Mapping[str, Any]) -> str:
    """Return the variables' table. `given` overrides some in every hypothesis, for this dossier."""
    study = model._history.study.with_view(given, hypothesis="")
    remarks = {name: each for name, each in study.variables.items() if isinstance(each, str)}
    remarks |= dict.fromkeys(study.overrides, "set for this dossier, in every hypothesis")
    rows = (
        (name, format_amount(study.shown_values[name], digits=12), remarks.get(name, ""))
        for name in study.variables
    )
    return format_table(["Variable", "Shared value", "Remark"], rows)
