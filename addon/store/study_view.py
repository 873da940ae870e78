"""What the panel shows of a model with hypotheses, and where its edits go.

An edit goes to the shown hypothesis while "Edit This Hypothesis Only" is on, and also when that has
its own value already, since a change of the shared one would not be seen. All else is shared.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.history.dates import find_dates
from ...kernel.history.step import Step
from ...kernel.history.study import Hypothesis
from ...kernel.model import Model
from ...kernel.reports.comparison import format_amount
from . import storage
from .history_cache import get_entry

STUDY = "spolia_study"
_SHARED = Hypothesis()


def get_overrides(model: Model) -> Hypothesis:
    """Return how the shown hypothesis differs from the shared history. Do not change it."""
    return model.hypotheses[model.hypothesis] if model.hypothesis else _SHARED


def resolve_values(model: Model, step: Step) -> Step:
    """Return a step with the values that are shown. Only `model.shown` tells whether it acts."""
    return model.shown(step) if step.expressions or step.id in get_overrides(model).values else step


def find_shown_step(mesh: Mesh) -> Any:
    """Return the active step as it is shown, or None if the history is empty or unreadable."""
    try:
        step = storage.find_active_step(mesh)
        return step and get_entry(mesh).stored.shown(step)
    except SpoliaError:
        return None


def is_muted(model: Model, step: int) -> bool:
    """Whether a step is switched off in the shown hypothesis, whatever the year."""
    return get_overrides(model).muted.get(step, model.step(step).muted)


def differs(model: Model, step: int) -> bool:
    """Whether the shown hypothesis has its own values for a step, or mutes or unmutes it."""
    return bool(get_overrides(model).values.get(step)) or step in get_overrides(model).muted


def describe_absence(model: Model, step: int) -> str:
    """Return why the hypothesis or the year leaves a step out, or "" if neither does."""
    if is_muted(model, step):
        others = (each.muted.get(step) is False for each in model.hypotheses.values())
        return "not here" if step in get_overrides(model).muted or any(others) else ""
    if model.year is None:
        return ""
    dates = find_dates(model.step(step).annotation, model.periods)
    if dates.holds(model.year):
        return ""
    return "not yet" if dates.start is not None and model.year < dates.start else "gone"


def find_year_range(model: Model) -> tuple[int, int] | None:
    """Return the first and the last year that a model names, or None if it names none."""
    spans = (
        *model.periods.values(),
        *(find_dates(s.annotation, model.periods) for s in model.steps),
    )
    years = [year for span in spans for year in span if year is not None]
    return (min(years), max(years)) if years else None


def get_definition(model: Model, variable: str) -> Any:
    """Return a variable's number, vector or expression in the shown hypothesis."""
    return get_overrides(model).variables.get(variable, model.definitions[variable])


def format_value(value: Any) -> str:
    """Return a number, a vector or an expression as it is typed."""
    return format_amount(value, digits=15)


def is_varying(mesh: Mesh) -> bool:
    """Whether a hypothesis is shown, and "Edit This Hypothesis Only" is on."""
    study = getattr(mesh, STUDY, None)
    return bool(study and study.only_hypothesis and get_entry(mesh).stored.hypothesis)


def route_edits(model: Model, *, to_hypothesis: bool) -> AbstractContextManager[None]:
    """Return a context in which edits go to the shown hypothesis, if asked and one is shown."""
    if to_hypothesis and model.hypothesis:
        return model.varying(model.hypothesis)
    return nullcontext()


def set_parameters(model: Model, step: int, values: Mapping[str, Any]) -> None:
    """Set numbers or expressions, in place of whatever is there."""
    is_own = _find_replaced(model, step, values) & get_overrides(model).values.get(step, {}).keys()
    with route_edits(model, to_hypothesis=bool(is_own)):
        model.set(step, **values)


def set_numbers(model: Model, step: int, values: Mapping[str, Any]) -> None:
    """As `set_parameters`, but raise SpoliaError rather than replace an expression."""
    given = {name: value for name, value in values.items() if value is not None}
    for name in sorted(_find_replaced(model, step, given)):
        check_plain(model.shown(step), name)
    set_parameters(model, step, values)


def check_plain(step: Step, name: str) -> None:
    """Raise SpoliaError if a step's parameter follows an expression."""
    if name in step.expressions:
        raise make_refusal(f"the {name} of {step.title}", step.expressions[name])


def make_refusal(what: str, expression: Any) -> SpoliaError:
    """Return the error for an attempt to set a value that follows an expression."""
    return SpoliaError(
        f"{what} follows {format_value(expression)}; change that, or switch it to a number first"
    )


def _find_replaced(model: Model, step: int, values: Mapping[str, Any]) -> set[str]:
    """Return the parameters that these values replace. Setting one alternative replaces all."""
    alternatives = set(model.operation(model.step(step).operation).alternatives)
    return {*values, *(alternatives if alternatives & values.keys() else ())}


def set_variable(model: Model, name: str, value: Any) -> None:
    with route_edits(model, to_hypothesis=name in get_overrides(model).variables):
        model.set_variable(name, value)


def toggle_muted(model: Model, step: int) -> None:
    with route_edits(model, to_hypothesis=step in get_overrides(model).muted):
        model.mute(step, not is_muted(model, step))


def is_exclusive(model: Model, step: int) -> bool:
    """Whether the shown hypothesis alone has a step."""
    having = [name for name, each in model.hypotheses.items() if each.muted.get(step) is False]
    return model.step(step).muted and having == [model.hypothesis]


def claim_new_steps(mesh: Mesh, model: Model) -> None:
    """Give the steps that are not stored yet to the shown hypothesis, if it alone is edited."""
    if is_varying(mesh):
        known = get_entry(mesh).rows
        for step in [each for each in model.steps if each.id not in known]:
            model.mute(step)
            with route_edits(model, to_hypothesis=True):
                model.mute(step, muted=False)
