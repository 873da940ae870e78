"""What a history has beside its steps: variables, periods and hypotheses, and which are shown."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ..base.errors import SpoliaError, suggest
from ..base.limits import MOST_PERIODS
from ..expressions.arithmetic import Amount
from ..operations.operation import Operation
from .dates import Period, find_dates, read_year, require_title
from .step import Step
from .variables import Definition, clean_definition, clean_name, solve_parameters, solve_variables


def omit(mapping: Mapping[Any, Any], key: Any) -> dict[Any, Any]:
    """Return a copy of a mapping without a key."""
    return {each: value for each, value in mapping.items() if each != key}


@dataclass(frozen=True)
class Hypothesis:
    """How one hypothesis differs from the shared history. Its extra steps are muted there."""

    variables: Mapping[str, Definition] = field(default_factory=dict)
    values: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)
    """By step, the parameters that it sets."""
    muted: Mapping[int, bool] = field(default_factory=dict)
    note: str = ""

    def without(self, step: int) -> Hypothesis:
        return replace(self, values=omit(self.values, step), muted=omit(self.muted, step))


@dataclass(frozen=True)
class Study:
    """Variables, periods and hypotheses, and the view: the hypothesis and year that are shown."""

    variables: Mapping[str, Definition] = field(default_factory=dict)
    periods: Mapping[str, Period] = field(default_factory=dict)
    hypotheses: Mapping[str, Hypothesis] = field(default_factory=dict)
    hypothesis: str | None = None
    year: int | None = None
    overrides: Mapping[str, Definition] = field(default_factory=dict)
    """The variables of one evaluation, which are never stored."""

    def __post_init__(self) -> None:
        if len(self.periods) > MOST_PERIODS:
            raise SpoliaError(f"a model has at most {MOST_PERIODS:,} periods")

    @cached_property
    def shared_values(self) -> dict[str, Amount]:
        """The variables' values in the shared history. Raises VariableError if one has none."""
        return solve_variables(self.variables)

    @cached_property
    def shown_values(self) -> dict[str, Amount]:
        changed = {**self._shown.variables, **self.overrides}
        return solve_variables({**self.variables, **changed}) if changed else self.shared_values

    @property
    def _shown(self) -> Hypothesis:
        return self.hypotheses[self.hypothesis] if self.hypothesis else _NONE

    def with_view(self, variables: Any = None, year: Any = None, hypothesis: Any = None) -> Study:
        """Return the study with another view, or raise SpoliaError.

        None leaves an argument as it is. "" stands for no hypothesis, or for no year.
        """
        changes: dict[str, Any] = {}
        if variables is not None:
            changes["overrides"] = self.clean_overrides(variables)
        if year is not None:
            changes["year"] = None if isinstance(year, str) and not year else read_year(year)
        if hypothesis is not None:
            is_shared = isinstance(hypothesis, str) and not hypothesis
            changes["hypothesis"] = None if is_shared else self.require_hypothesis(hypothesis)
        return replace(self, **changes) if changes else self

    def require_hypothesis(self, name: Any) -> str:
        """Return the name of a hypothesis as it is kept. Raises SpoliaError if there is none."""
        return require_title(name, self.hypotheses, "hypothesis")

    def clean_overrides(self, variables: Any) -> dict[str, Definition]:
        """Return overrides of the model's variables as they are kept, or raise SpoliaError."""
        if not isinstance(variables, Mapping):
            raise SpoliaError(f"variables must map names to values, not {type(variables).__name__}")
        checked = {}
        for given, value in variables.items():
            name = self.require_variable(given)
            try:
                checked[name] = clean_definition(value)
            except SpoliaError as error:
                raise SpoliaError(f"variable {name}: {error}") from None
        return checked

    def require_variable(self, given: Any) -> str:
        """Return the name of a variable as it is kept. Raises SpoliaError if there is none."""
        if (name := clean_name(given)) not in self.variables:
            known = f"; it has {', '.join(list(self.variables)[:8]) or 'none'}"
            hint = suggest(name, self.variables) or known
            raise SpoliaError(f"the model has no variable '{name}'{hint}")
        return name

    def apply_view(
        self, steps: tuple[Step, ...], operations: Callable[[str], Operation]
    ) -> tuple[Step, ...]:
        """Return the steps with the values that they have in this view, and muted as there.

        A step that does not differ is the same object. Raises SpoliaError if a value is invalid
        here.
        """
        if self.hypothesis is None and self.year is None and not self.overrides:
            return steps
        shown, seen = self._shown, []
        for step in revalue_steps(steps, operations, self.shown_values, shown.values):
            muted = shown.muted.get(step.id, step.muted) or not self.is_standing(step)
            seen.append(step if muted == step.muted else replace(step, muted=muted))
        return tuple(seen)

    def is_standing(self, step: Step) -> bool:
        """Whether a step's dates hold the year that is shown."""
        if self.year is None or (step.annotation.start is None and step.annotation.end is None):
            return True
        return find_dates(step.annotation, self.periods).holds(self.year)


_NONE = Hypothesis()


def revalue_step(
    step: Step, operation: Operation, given: Mapping[str, Any], variables: Mapping[str, Amount]
) -> Step:
    """Return a step with these parameters, and with all its expressions evaluated afresh.

    Raises SpoliaError for an invalid value, or a change of one that names the step's entities.
    """
    for name in given:
        is_fixed = operation.is_recorded or operation.parameter(name).kind == "faces"
        if is_fixed and operation.parameter(name).clean(given[name]) != step.parameters.get(name):
            raise SpoliaError(f"the {name} of {step.title} name its entities, and cannot change")
    # To give one of some alternatives drops the expressions of them all.
    dropped = operation.alternatives if given.keys() & operation.alternatives else ()
    again = {name: each for name, each in step.expressions.items() if name not in dropped}
    given = {**again, **given}
    values, expressions = solve_parameters(operation, given, variables, step.parameters)
    if values == step.parameters and expressions == step.expressions:
        return step
    return replace(step, parameters=values, expressions=expressions)


def revalue_steps(
    steps: Sequence[Step],
    operations: Callable[[str], Operation],
    variables: Mapping[str, Amount],
    own: Mapping[int, Mapping[str, Any]],
) -> Iterator[Step]:
    """Yield the steps under these variables, with the parameters that `own` holds by step id."""
    for step in steps:
        if step.expressions or step.id in own:
            try:
                given = own.get(step.id, {})
                step = revalue_step(step, operations(step.operation), given, variables)
            except SpoliaError as error:
                raise SpoliaError(f"{step.title}: {error}") from None
        yield step
