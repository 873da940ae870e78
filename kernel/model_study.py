"""The part of a model's interface that is about variables, dates and hypotheses."""

from __future__ import annotations

from abc import abstractmethod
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
    annotated,
    checked_period,
    is_name,
    known_title,
    same_title,
    title,
)
from .history.history import History
from .history.result import Result
from .history.step import Step
from .history.study import Hypothesis
from .history.variables import Definition, definition, expression_for, variable_name
from .reports.comparison import Comparison, compare
from .rules.parameter import Parameter

_NOTE = Parameter("a note", "text")


def step_id(step: int | Step) -> int:
    return step.id if isinstance(step, Step) else step


class ModelStudy:
    _history: History
    _varying: str | None = None

    @abstractmethod
    def evaluate(
        self,
        *,
        variables: Mapping[str, Any] | None = None,
        year: int | str | None = None,
        hypothesis: str | None = None,
    ) -> Result:
        """Return the mesh of a view."""

    @property
    def variables(self) -> Mapping[str, Amount]:
        """The value of each variable, in the hypothesis that is shown."""
        return MappingProxyType(self._history.setting.shown_values)

    @property
    def definitions(self) -> Mapping[str, Definition]:
        """Each variable as the shared history defines it: a value, or an expression."""
        return MappingProxyType(self._history.setting.variables)

    def set_variable(self, name: str, value: Any) -> None:
        """Define or change a variable: a number, a vector, or an expression of others."""
        setting = self._history.setting
        if self._varying:
            own = self._find_varied().variables
            self._vary(variables={**own, **setting.overriding({name: value})})
        else:
            self._change_study(
                variables={**setting.variables, variable_name(name): definition(value)}
            )

    def remove_variable(self, name: str) -> None:
        """Remove a variable. One that is in use is refused."""
        setting = self._history.setting
        name = setting.require_variable(name)
        hypotheses = {
            key: replace(each, variables=_without(each.variables, name))
            for key, each in setting.hypotheses.items()
        }
        try:
            self._change_study(variables=_without(setting.variables, name), hypotheses=hypotheses)
        except SpoliaError as error:
            raise SpoliaError(f"{name} is in use: {str(error).partition(';')[0]}") from None

    def annotate(self, step: int | Step | Iterable[int | Step], **fields: Any) -> None:
        """Give one or more steps a `start`, `end`, `period`, `certainty`, `source` or `note`.

        A date is a year or the name of a period. None clears a field.
        """
        history = self._history
        for each in step if isinstance(step, Iterable) and not isinstance(step, str) else [step]:
            known = history.step(step_id(each))
            annotation = annotated(known.annotation, fields, history.setting.periods)
            history = history.change_step(known.id, annotation=annotation)
        self._history = history

    @property
    def periods(self) -> Mapping[str, Period]:
        return MappingProxyType(self._history.setting.periods)

    def set_period(self, name: str, start: Any = None, end: Any = None) -> None:
        """Define or change a period, and with it the dates of the steps that name it."""
        periods, name = self._history.setting.periods, title(name, "period")
        if not is_name(name):
            raise SpoliaError(f"{name!r} reads as a year, and cannot name a period")
        name = same_title(name, periods) or name
        self._change_study(periods={**periods, name: checked_period(start, end)})

    def remove_period(self, name: str) -> None:
        """Remove a period. The steps that named it keep its years."""
        periods = self._history.setting.periods
        name = known_title(name, periods, "period")
        for step in self._history.steps:
            years = periods[name]._asdict().items()
            if dates := {k: year for k, year in years if getattr(step.annotation, k) == name}:
                self.annotate(step.id, **dates)
        self._change_study(periods=_without(periods, name))

    @property
    def year(self) -> int | None:
        """The year that is shown, in picks too. None shows every step, whatever its dates."""
        return self._history.setting.year

    @year.setter
    def year(self, year: int | str | None) -> None:
        self._history = self._history.showing(year="" if year is None else year)

    @property
    def hypotheses(self) -> Mapping[str, Hypothesis]:
        return MappingProxyType(self._history.setting.hypotheses)

    @property
    def hypothesis(self) -> str | None:
        """The hypothesis that is shown, in picks too. None is the shared history alone."""
        return self._history.setting.hypothesis

    @hypothesis.setter
    def hypothesis(self, name: str | None) -> None:
        self._history = self._history.showing(hypothesis=name or "")

    def add_hypothesis(self, name: str, *, like: str | None = None, note: str = "") -> None:
        """Add a variant, which is at first the shared history, or the same as another."""
        setting, name = self._history.setting, self._read_new_name(name)
        if len(setting.hypotheses) >= MOST_HYPOTHESES:
            raise SpoliaError(f"a model has at most {MOST_HYPOTHESES:,} hypotheses")
        start = setting.hypotheses[setting.hypothesis_named(like)] if like else Hypothesis()
        self._change_study(
            hypotheses={**setting.hypotheses, name: replace(start, note=_NOTE.clean(note))}
        )

    def change_hypothesis(
        self, hypothesis: str, /, *, name: str | None = None, note: str | None = None
    ) -> None:
        """Give a hypothesis another name or note."""
        setting = self._history.setting
        old = setting.hypothesis_named(hypothesis)
        new = old if name is None else self._read_new_name(name, old)
        own = setting.hypotheses[old]
        own = own if note is None else replace(own, note=_NOTE.clean(note))
        entries = ((new, own) if key == old else (key, h) for key, h in setting.hypotheses.items())
        shown = new if setting.hypothesis == old else setting.hypothesis
        self._change_study(hypotheses=dict(entries), hypothesis=shown)
        self._varying = new if self._varying == old else self._varying

    def remove_hypothesis(self, name: str) -> None:
        """Remove a variant. Its extra steps stay in the history, muted."""
        setting = self._history.setting
        name = setting.hypothesis_named(name)
        shown = None if setting.hypothesis == name else setting.hypothesis
        self._change_study(hypotheses=_without(setting.hypotheses, name), hypothesis=shown)

    @contextmanager
    def varying(self, hypothesis: str) -> Iterator[None]:
        """Show a hypothesis, and let `add`, `set`, `mute` and `set_variable` change it alone."""
        shown, varying = self.hypothesis, self._varying
        try:
            self._varying = self.hypothesis = self._history.setting.hypothesis_named(hypothesis)
            yield
        finally:
            self._varying = varying if varying in self.hypotheses else None
            self.hypothesis = shown if shown in self.hypotheses else None

    def revert(self, hypothesis: str, what: int | Step | str) -> None:
        """Let a hypothesis follow the shared history again, in a step or in a variable."""
        setting = self._history.setting
        name = setting.hypothesis_named(hypothesis)
        own = setting.hypotheses[name]
        if isinstance(what, str):
            own = replace(own, variables=_without(own.variables, setting.require_variable(what)))
        else:
            own = own.without(self._history.step(step_id(what)).id)
        self._change_study(hypotheses={**setting.hypotheses, name: own})

    def compare(
        self,
        names: Iterable[str] | None = None,
        *,
        year: int | str | None = None,
        variables: Mapping[str, Any] | None = None,
    ) -> Comparison:
        """Measure these hypotheses, or all, and find what differs. "" is the shared history."""
        return compare(self, names, year, variables)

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
        history = self._history.showing(None, year, hypothesis)
        setting = history.setting
        if given := setting.overriding({} if variables is None else variables):
            if name := setting.hypothesis:
                own = setting.hypotheses[name]
                own = replace(own, variables={**own.variables, **given})
                setting = replace(setting, hypotheses={**setting.hypotheses, name: own})
            else:
                setting = replace(setting, variables={**setting.variables, **given})
            history = history.with_setting(setting)
        self._history = history

    def shown(self, step: int | Step) -> Step:
        """Return a step with the values that it has in what is shown, and muted as there."""
        return self._history.shown_steps[self._history.index(step_id(step))]

    def _read_new_name(self, name: str, replacing: str = "") -> str:
        name = title(name, "hypothesis")
        if same_title(name, _without(self.hypotheses, replacing)):
            raise SpoliaError(f"there is a hypothesis {name!r} already")
        return name

    def _change_study(self, **changes: Any) -> None:
        self._history = self._history.with_setting(replace(self._history.setting, **changes))

    def _find_varied(self) -> Hypothesis:
        return self.hypotheses[self._history.setting.hypothesis_named(self._varying)]

    def _is_own(self, step: Step) -> bool:
        """Whether only the hypothesis that is being varied has this step."""
        having = [k for k, each in self.hypotheses.items() if not each.muted.get(step.id, True)]
        return (
            step.muted and having == [self._varying] and step.id not in self._find_varied().values
        )

    def _vary(self, **changes: Any) -> None:
        self._change_study(
            hypotheses={**self.hypotheses, self._varying: replace(self._find_varied(), **changes)}
        )

    def _vary_muted(self, step: Step, muted: bool) -> None:
        others = _without(self._find_varied().muted, step.id)
        self._vary(muted=others if muted == step.muted else {**others, step.id: muted})

    def _vary_values(self, step: Step, given: Mapping[str, Any]) -> None:
        operation, values = self._history.operation(step.operation), self._find_varied().values
        own = dict(values.get(step.id, {}))
        for name, value in given.items():
            parameter = operation.parameter(name)
            for other in operation.alternatives if name in operation.alternatives else ():
                if other not in given:
                    own.pop(other, None)
            expression = None if value is None else expression_for(parameter, value)
            own[name] = (
                parameter.clean(value) if value is not None and expression is None else expression
            )
        self._vary(values={**values, step.id: own})


def _without(mapping: Mapping[Any, Any], key: Any) -> dict[Any, Any]:
    return {each: value for each, value in mapping.items() if each != key}
