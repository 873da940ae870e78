"""The part of a model's interface that is about variables, dates and hypotheses."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from .base.errors import SpoliaError
from .base.limits import MOST_HYPOTHESES
from .expressions.arithmetic import Amount
from .history.dates import (
    Period,
    clean_new_title,
    clean_period,
    clean_title,
    edit_annotation,
    find_title,
    is_name,
    require_title,
)
from .history.history import History
from .history.step import Step
from .history.study import Hypothesis, Study, omit
from .history.variables import Definition, clean_definition, clean_name, find_expression
from .rules.parameter import Parameter

_NOTE = Parameter("a note", "text")


def step_id(step: int | Step) -> int:
    return step.id if isinstance(step, Step) else step


class ModelStudy:
    """The base class of `Model`. Its methods edit the study, and never replay a step."""

    _history: History
    _varying: str | None = None
    """The hypothesis that edits go to, within `varying`."""

    @property
    def _study(self) -> Study:
        return self._history.study

    @property
    def variables(self) -> Mapping[str, Amount]:
        """The value of each variable, in the hypothesis that is shown."""
        return MappingProxyType(self._study.shown_values)

    @property
    def definitions(self) -> Mapping[str, Definition]:
        """Each variable as the shared history defines it: a value, or an expression."""
        return MappingProxyType(self._study.variables)

    def set_variable(self, name: str, value: Any) -> None:
        """Define or change a variable: a number, a vector, or an expression of others."""
        if self._varying:
            own = self._find_own().variables
            self._vary(variables={**own, **self._study.clean_overrides({name: value})})
        else:
            self._change(variables={**self.definitions, clean_name(name): clean_definition(value)})

    def remove_variable(self, name: str) -> None:
        """Remove a variable. One that is in use is refused."""
        name = self._study.require_variable(name)
        hypotheses = {
            key: replace(each, variables=omit(each.variables, name))
            for key, each in self.hypotheses.items()
        }
        try:
            self._change(variables=omit(self.definitions, name), hypotheses=hypotheses)
        except SpoliaError as error:
            raise SpoliaError(f"{name} is in use: {str(error).partition(';')[0]}") from None

    def annotate(self, step: int | Step | Iterable[int | Step], **fields: Any) -> None:
        """Give one or more steps a `start`, `end`, `period`, `certainty`, `source` or `note`.

        A date is a year or the name of a period. None clears a field.
        """
        history = self._history
        for each in step if isinstance(step, Iterable) and not isinstance(step, str) else [step]:
            known = history.step(step_id(each))
            annotation = edit_annotation(known.annotation, fields, self.periods)
            history = history.change_step(known.id, annotation=annotation)
        self._history = history

    @property
    def periods(self) -> Mapping[str, Period]:
        return MappingProxyType(self._study.periods)

    def set_period(self, name: str, start: Any = None, end: Any = None) -> None:
        """Define or change a period, and with it the dates of the steps that name it."""
        periods, name = self._study.periods, clean_title(name, "period")
        if not is_name(name):
            raise SpoliaError(f"{name!r} reads as a year, and cannot name a period")
        name = find_title(name, periods) or name
        self._change(periods={**periods, name: clean_period(start, end)})

    def remove_period(self, name: str) -> None:
        """Remove a period. The steps that named it keep its years."""
        periods = self._study.periods
        name = require_title(name, periods, "period")
        for step in self._history.steps:
            years = periods[name]._asdict().items()
            if dates := {k: year for k, year in years if getattr(step.annotation, k) == name}:
                self.annotate(step.id, **dates)
        self._change(periods=omit(periods, name))

    @property
    def year(self) -> int | None:
        """The year that is shown, in picks too. None shows every step, whatever its dates."""
        return self._study.year

    @year.setter
    def year(self, year: int | str | None) -> None:
        self._history = self._history.with_view(year="" if year is None else year)

    @property
    def hypotheses(self) -> Mapping[str, Hypothesis]:
        return MappingProxyType(self._study.hypotheses)

    @property
    def hypothesis(self) -> str | None:
        """The hypothesis that is shown, in picks too. None is the shared history alone."""
        return self._study.hypothesis

    @hypothesis.setter
    def hypothesis(self, name: str | None) -> None:
        self._history = self._history.with_view(hypothesis=name or "")

    def add_hypothesis(self, name: str, *, like: str | None = None, note: str = "") -> None:
        """Add a hypothesis, which is at first the shared history, or the same as another."""
        name = clean_new_title(name, self.hypotheses, "hypothesis")
        if len(self.hypotheses) >= MOST_HYPOTHESES:
            raise SpoliaError(f"a model has at most {MOST_HYPOTHESES:,} hypotheses")
        start = self.hypotheses[self._study.require_hypothesis(like)] if like else Hypothesis()
        self._change(hypotheses={**self.hypotheses, name: replace(start, note=_NOTE.clean(note))})

    def change_hypothesis(
        self, hypothesis: str, /, *, name: str | None = None, note: str | None = None
    ) -> None:
        """Give a hypothesis another name or note."""
        old = self._study.require_hypothesis(hypothesis)
        others = omit(self.hypotheses, old)
        new = old if name is None else clean_new_title(name, others, "hypothesis")
        own = self.hypotheses[old]
        own = own if note is None else replace(own, note=_NOTE.clean(note))
        entries = ((new, own) if key == old else (key, h) for key, h in self.hypotheses.items())
        shown = new if self.hypothesis == old else self.hypothesis
        self._change(hypotheses=dict(entries), hypothesis=shown)
        self._varying = new if self._varying == old else self._varying

    def remove_hypothesis(self, name: str) -> None:
        """Remove a hypothesis. Its extra steps stay in the history, muted."""
        name = self._study.require_hypothesis(name)
        shown = None if self.hypothesis == name else self.hypothesis
        self._change(hypotheses=omit(self.hypotheses, name), hypothesis=shown)

    @contextmanager
    def varying(self, hypothesis: str) -> Iterator[None]:
        """Show a hypothesis, and let `add`, `set`, `mute` and `set_variable` change it alone."""
        shown, varying = self.hypothesis, self._varying
        try:
            self._varying = self.hypothesis = self._study.require_hypothesis(hypothesis)
            yield
        finally:
            self._varying = varying if varying in self.hypotheses else None
            self.hypothesis = shown if shown in self.hypotheses else None

    def revert(self, hypothesis: str, what: int | Step | str) -> None:
        """Let a hypothesis follow the shared history again, in a step or in a variable."""
        name = self._study.require_hypothesis(hypothesis)
        own = self.hypotheses[name]
        if isinstance(what, str):
            own = replace(own, variables=omit(own.variables, self._study.require_variable(what)))
        else:
            own = own.without(self._history.step(step_id(what)).id)
        self._change(hypotheses={**self.hypotheses, name: own})

    def set_view(
        self,
        *,
        variables: Mapping[str, Any] | None = None,
        year: int | str | None = None,
        hypothesis: str | None = None,
    ) -> None:
        """Make lasting what `evaluate` does for one call.

        The variables change in the hypothesis that is then shown, or else in the shared history.
        """
        history = self._history.with_view(None, year, hypothesis)
        study = history.study
        if given := study.clean_overrides({} if variables is None else variables):
            if name := study.hypothesis:
                own = study.hypotheses[name]
                own = replace(own, variables={**own.variables, **given})
                study = replace(study, hypotheses={**study.hypotheses, name: own})
            else:
                study = replace(study, variables={**study.variables, **given})
            history = history.with_study(study)
        self._history = history

    def shown(self, step: int | Step) -> Step:
        """Return a step with the values that it has in what is shown, and muted as there."""
        return self._history.shown_steps[self._history.index(step_id(step))]

    def _change(self, **changes: Any) -> None:
        self._history = self._history.with_study(replace(self._study, **changes))

    def _find_own(self) -> Hypothesis:
        """Return the hypothesis that is being varied. Raises SpoliaError if it was removed."""
        return self.hypotheses[self._study.require_hypothesis(self._varying)]

    def _is_own(self, step: Step) -> bool:
        """Whether only the hypothesis that is being varied has this step."""
        having = [k for k, each in self.hypotheses.items() if not each.muted.get(step.id, True)]
        return step.muted and having == [self._varying] and step.id not in self._find_own().values

    def _vary(self, **changes: Any) -> None:
        own = replace(self._find_own(), **changes)
        self._change(hypotheses={**self.hypotheses, self._varying: own})

    def _vary_muted(self, step: Step, *, muted: bool) -> None:
        others = omit(self._find_own().muted, step.id)
        self._vary(muted=others if muted == step.muted else {**others, step.id: muted})

    def _vary_values(self, step: Step, given: Mapping[str, Any]) -> None:
        operation, values = self._history.operation(step.operation), self._find_own().values
        own = dict(values.get(step.id, {}))
        for name, value in given.items():
            parameter = operation.parameter(name)
            for other in operation.alternatives if name in operation.alternatives else ():
                if other not in given:
                    own.pop(other, None)
            expression = find_expression(parameter, value)
            is_plain = value is not None and expression is None
            own[name] = parameter.clean(value) if is_plain else expression
        self._vary(values={**values, step.id: own})
