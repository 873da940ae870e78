"""Comparing the hypotheses of a model: their measures, and the steps and values that differ."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from ..base.errors import SpoliaError
from ..history.history import History
from ..history.result import Result
from ..history.step import TROUBLED, Step

SHARED = "Shared history"
"""What the history without any hypothesis is called."""

_LONGEST_VALUE = 40


class Evaluable(Protocol):
    """What a comparison needs of a `Model`, which lies in a higher layer."""

    _history: History

    def evaluate(
        self,
        *,
        variables: Mapping[str, Any] | None = None,
        year: int | str | None = None,
        hypothesis: str | None = None,
    ) -> Result: ...


@dataclass(frozen=True)
class Variant:
    """The model as one hypothesis has it. Its name is "" for the shared history."""

    name: str
    result: Result
    volume: float
    area: float
    height: float
    variables: Mapping[str, Any]
    """Its value of each variable that is not the same in all that are compared."""
    steps: Mapping[int, str]
    """For each step that is not the same in all: "yes", "no", its own values, or its trouble."""
    troubles: tuple[str, ...]
    """A line for each step that is partial, lost or failed."""

    @property
    def label(self) -> str:
        return self.name or SHARED


@dataclass(frozen=True)
class Comparison(Sequence[Variant]):
    """The compared hypotheses, as a sequence that prints as a table."""

    variants: tuple[Variant, ...]
    year: int | None
    titles: Mapping[int, str]
    """The title of each step that differs."""

    def __len__(self) -> int:
        return len(self.variants)

    def __getitem__(self, index: Any) -> Any:
        return self.variants[index]

    def rows(self) -> list[tuple[str, ...]]:
        """Return the table as texts: a header, the measures, then the variables and the steps."""
        variants = self.variants
        rows = [("", *(each.label for each in variants))]
        for measure in ("volume", "area", "height"):
            rows.append((measure, *(format_amount(getattr(each, measure)) for each in variants)))
        for name in variants[0].variables:
            values = (format_amount(each.variables[name]) for each in variants)
            rows.append((f"variable {name}", *values))
        for step, title in self.titles.items():
            rows.append((title, *(each.steps[step] for each in variants)))
        return rows

    def __str__(self) -> str:
        rows = [[" ".join(cell.split()) for cell in row] for row in self.rows()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def compare(
    model: Evaluable,
    names: Iterable[str] | None = None,
    year: int | str | None = None,
    variables: Mapping[str, Any] | None = None,
) -> Comparison:
    """Compare the named hypotheses, or all. "" names the shared history.

    Without names, a model of fewer than two is compared with its shared history too. `year` and
    `variables` are those of `evaluate`, and the model is left as it is. Raises SpoliaError for an
    unknown name, or an empty list of them.
    """
    study = model._history.study
    if names is None:
        names = [""] * (len(study.hypotheses) < 2) + list(study.hypotheses)
    given = [names] if isinstance(names, str) else list(names)
    if not given:
        raise SpoliaError("name at least one hypothesis to compare")
    views = {}
    for name in given:
        view = model._history.with_view(variables, year, "" if name is None else name)
        views[view.study.hypothesis or ""] = view
    results = [model.evaluate(variables=variables, year=year, hypothesis=name) for name in views]
    values = [view.study.shown_values for view in views.values()]
    varied = [name for name in study.variables if _differ([each[name] for each in values])]
    titles, states = {}, {}
    for steps in zip(*(view.active for view in views.values()), strict=True):
        if not steps[0].removed and _differ(texts := _describe_states(steps, results)):
            titles[steps[0].id], states[steps[0].id] = steps[0].title, texts
    variants = tuple(
        Variant(
            name,
            result,
            result.volume,
            result.area,
            result.height,
            {key: values[place][key] for key in varied},
            {step: texts[place] for step, texts in states.items()},
            tuple(_describe_troubles(model._history, result)),
        )
        for place, (name, result) in enumerate(zip(views, results, strict=True))
    )
    return Comparison(variants, study.with_view(year=year).year, titles)


def _describe_troubles(history: History, result: Result) -> Iterator[str]:
    for step, report in result.steps.items():
        if report.status in TROUBLED:
            cause = f": {report.message}" if report.message else ""
            yield f"{history.step(step).title} {report.status}{cause}"


def _differ(values: Sequence[Any]) -> bool:
    return any(each != values[0] for each in values)


def _describe_states(steps: Sequence[Step], results: Sequence[Result]) -> list[str]:
    """Return one step's cell for each hypothesis: "no", "yes", or its status and differing values.

    A value that differs only because a variable does is left to that variable's row.
    """
    standing = [step for step in steps if not step.muted]
    given = [{**step.parameters, **step.expressions} for step in standing]
    names = dict.fromkeys(name for each in given for name in each)
    varied = [name for name in names if _differ([each.get(name) for each in given])]
    states = []
    for step, result in zip(steps, results, strict=True):
        status = result.steps[step.id].status
        values = [
            f"{name}={format_amount(value, digits=12)}"
            for name in varied
            if (value := step.parameters.get(name)) is not None
        ]
        words = [status] * (status != "ok") + values
        states.append("no" if step.muted else ", ".join(words) or "yes")
    return states


def format_amount(value: Any, digits: int = 6) -> str:
    """Return a value for a table, with so many significant digits. A long tuple is cut short.

    A float whose whole part has more digits keeps them, below 1e15.
    """
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.0f}" if 10**digits <= abs(value) < 1e15 else f"{value + 0.0:.{digits}g}"
    if isinstance(value, tuple):
        items = [format_amount(each, digits) for each in value[:_LONGEST_VALUE]]
        return f"({', '.join(items + ['...'] * (len(value) > _LONGEST_VALUE))})"
    return str(value)
