"""A history as a value: every edit gives a new one, so a refused edit changes nothing."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

from ..base.errors import SpoliaError, show, suggest
from ..base.limits import LARGEST_ID, MOST_STEPS
from ..naming.lineage import Lineage, walk_levels
from ..naming.timeline import is_rim
from ..operations.operation import Operation
from .dates import find_dates
from .own_rules import add_rule_text, clean_rule_text, gather_operations, refit_step
from .step import Step
from .study import Study, revalue_steps


@dataclass(frozen=True)
class History:
    """Steps in order, with their study and their own rules.

    A method that edits returns a new history, or raises SpoliaError. Steps are given by their ids.
    """

    steps: tuple[Step, ...] = ()
    """In order, with the removed steps that some reference still mentions."""
    next_id: int = 1
    cursor: int | None = None
    """The step after which the model is seen and grows: 0 before the first, None at the end."""
    study: Study = Study()
    rules: tuple[str, ...] = ()
    """The texts of its own rule files. Of two rules of one name, the later holds."""

    @cached_property
    def operations(self) -> Mapping[str, Operation]:
        return gather_operations(self.rules)

    def with_rules(self, text: str, source: str = "<rules>") -> History:
        """Add a rule file's rules, or replace those of the same names and refit their steps."""
        history = replace(self, rules=add_rule_text(self.rules, clean_rule_text(text, source)))
        old, new = self.operations, history.operations
        steps = tuple(
            step
            if old.get(step.operation) is new.get(step.operation)
            else refit_step(step, new[step.operation])
            for step in self.steps
        )
        return replace(history, steps=steps).validate()

    def operation(self, name: str) -> Operation:
        """Return an operation, the history's own first. Raises SpoliaError if there is none."""
        known = self.operations
        if not isinstance(name, str) or name not in known:
            hint = suggest(name, known) if isinstance(name, str) else ""
            raise SpoliaError(f"unknown operation {show(name)}{hint}")
        return known[name]

    def index(self, step: Any) -> int:
        """Return a step's index in `steps`. Raises SpoliaError if it is unknown or removed."""
        if isinstance(step, numbers.Integral) and not isinstance(step, bool):
            # Unless steps were moved or removed, an id tells its place.
            places = range(len(self.steps))
            for index in chain(places[int(step) - 1 : int(step)], reversed(places)):
                if self.steps[index].id == step and not self.steps[index].removed:
                    return index
        raise SpoliaError(f"there is no step {show(step)}")

    def step(self, step: int) -> Step:
        return self.steps[self.index(step)]

    def find_place_after(self, step: int | None) -> int:
        """Return the index of what would follow a step, or come first for None or 0."""
        return 0 if step is None or step == 0 else self.index(step) + 1

    @cached_property
    def shown_steps(self) -> tuple[Step, ...]:
        """The steps as they are in the hypothesis and the year that are shown."""
        return self.study.apply_view(self.steps, self.operation)

    @property
    def _place(self) -> int:
        return len(self.steps) if self.cursor is None else self.find_place_after(self.cursor)

    @property
    def active(self) -> tuple[Step, ...]:
        """The steps up to the cursor, as they are shown."""
        return self.shown_steps[: self._place]

    def list_before(self, step: int) -> tuple[Step, ...]:
        """Return the steps before a step, as they are shown."""
        return self.shown_steps[: self.index(step)]

    def freeze_view(self) -> History:
        """Return what is shown as a history with no hypotheses and no year."""
        if self.shown_steps is self.steps:
            return self
        return replace(self, steps=self.shown_steps, study=Study(periods=self.study.periods))

    def with_targets_of(self, other: History) -> History:
        """Take over the targets, strategies and choices of an edited `freeze_view` of this one."""
        own = {step.id: step for step in self.steps}
        steps = tuple(
            replace(own[each.id], targets=each.targets, strategy=each.strategy, choice=each.choice)
            for each in other.steps
        )
        return other if self.shown_steps is self.steps else replace(self, steps=steps)

    def with_view(self, variables: Any = None, year: Any = None, hypothesis: Any = None) -> History:
        """Return the history with other variables, year or hypothesis shown; see `Study`."""
        study = self.study.with_view(variables, year, hypothesis)
        return self if study == self.study else replace(self, study=study)

    def with_study(self, study: Study) -> History:
        """Replace the study, and evaluate the steps' expressions again.

        Raises SpoliaError if a date would be invalid, or a value in any hypothesis.
        """
        steps = tuple(revalue_steps(self.steps, self.operation, study.shared_values, {}))
        for step in steps if study.periods != self.study.periods else ():
            try:
                find_dates(step.annotation, study.periods)
            except SpoliaError as error:
                raise SpoliaError(f"{step.title}: {error}") from None
        return replace(self, steps=steps, study=study).validate()

    def validate(self) -> History:
        """Return the history itself. Raises SpoliaError if a hypothesis makes a value invalid."""
        if not self.study.hypotheses:
            return self
        following = [step for step in self.steps if step.expressions]
        by_id = {step.id: step for step in self.steps}
        for name, own in self.study.hypotheses.items():
            # Only the steps that a hypothesis can change may be invalid in it.
            changed = [by_id[step] for step in own.values if step in by_id]
            steps = (*changed, *(following if own.variables or self.study.overrides else ()))
            try:
                replace(self.study, hypothesis=name, year=None).apply_view(steps, self.operation)
            except SpoliaError as error:
                raise SpoliaError(f"in hypothesis {name!r}, {error}") from None
        return self

    def with_cursor(self, step: int | None) -> History:
        self.find_place_after(step)
        return replace(self, cursor=None if step is None else int(step))

    def add_step(self, step: Step) -> History:
        """Insert a step at the cursor, and move the cursor on."""
        if len(self.steps) >= MOST_STEPS or step.id > LARGEST_ID:
            raise SpoliaError(f"a history holds at most {MOST_STEPS:,} steps")
        place = self._place
        return replace(
            self,
            steps=(*self.steps[:place], step, *self.steps[place:]),
            next_id=max(self.next_id, step.id + 1),
            cursor=None if self.cursor is None else step.id,
        )

    def change_step(self, step: int, /, **changes: Any) -> History:
        """Replace some fields of a step. Their values are not checked."""
        index = self.index(step)
        changed = replace(self.steps[index], **changes)
        history = replace(self, steps=(*self.steps[:index], changed, *self.steps[index + 1 :]))
        return history.prune_removed() if changes.keys() & {"targets", "choice"} else history

    def remove_step(self, step: int) -> History:
        """Remove a step. While a reference mentions it, it stays in `steps`, as `removed`."""
        earlier = [each.id for each in self.list_before(step) if not each.removed]
        cursor = (earlier[-1] if earlier else 0) if self.cursor == step else self.cursor
        old = self.step(step)
        # Its values tell a re-pick where its faces lay. A creation's may be a whole mesh.
        is_small = len(old.targets) == 1 and not self.operation(old.operation).is_recorded
        values = old.parameters if is_small else {}
        stub = Step(old.id, old.operation, values, label=old.label, removed=True)
        steps = tuple(stub if each is old else each for each in self.steps)
        hypotheses = {name: each.without(step) for name, each in self.study.hypotheses.items()}
        study = replace(self.study, hypotheses=hypotheses)
        return replace(self, steps=steps, cursor=cursor, study=study).prune_removed()

    def prune_removed(self) -> History:
        """Put each removed step just before the first step that mentions it, or forget it.

        Its place then follows from the other steps alone, so a step that moves back finds it there.
        """
        removed = {step.id: step for step in self.steps if step.removed}
        if not removed:
            return self
        steps: list[Step] = []
        seen: set[Lineage] = set()
        for step in self.steps:
            if not step.removed:
                mentioned = {level.step for level in walk_levels(step.lineages(), seen=seen)}
                steps += [*map(removed.pop, sorted(mentioned & removed.keys())), step]
        return replace(self, steps=tuple(steps))

    def move_step(self, step: int, after: int | None) -> History:
        """Move a step, unless it or another would then come before a step that it depends on."""
        old, new = self.index(step), self.find_place_after(after)
        steps = list(self.steps)
        steps.insert(new - (new > old), steps.pop(old))
        moved = replace(self, steps=tuple(steps)).prune_removed()
        if why_not := moved.describe_bad_order(step):
            raise SpoliaError(why_not)
        return moved

    def describe_bad_order(self, step: int) -> str:
        """Say why a step cannot stand where it does, or return "" if it can."""
        index = self.index(step)
        moved, before = self.steps[index], self.steps[:index]
        needed = find_dependencies(moved)
        for other in reversed(self.steps[index + 1 :]):
            if other.id in needed and not other.removed:
                return f"{moved.title} cannot move before {other.title}, which makes its target"
        if step in find_dependencies(*before):
            other = next(each for each in before if step in find_dependencies(each))
            return f"{moved.title} cannot move after {other.title}, whose target it makes"
        return ""


def list_target_levels(steps: Iterable[Step]) -> list[Lineage]:
    """Return the levels of these steps' targets, without witnesses, each after its causes."""
    entities = (reference.entity for step in steps for each in step.targets for reference in each)
    return list(walk_levels(entities, lambda level: level.causes))


def find_dependencies(*steps: Step) -> set[int]:
    """Return the steps that make, split or merge these steps' targets, or what those come from."""
    levels = list_target_levels(steps)
    # Covering a face does not make the edges and vertices around it: they were there before.
    beside = {level for level in levels if level.role == "under" and is_rim(level.orbit)}
    return {level.step for level in levels if not (level.is_passing or level in beside)}
