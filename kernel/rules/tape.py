"""The value computations of a step, kept so that a changed length reruns only those."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from ..base.errors import CannotApply
from ..gmap.gmap import Store
from .formulas import Formula, Values

Outcome = TypeVar("Outcome")


def as_values(parameters: Mapping[str, Any]) -> Values:
    """Return parameters as formulas take them: numbers and vectors become float arrays."""
    return {
        name: np.array(value, float, ndmin=1) if _is_numeric(value) else value
        for name, value in parameters.items()
    }


def _is_numeric(value: Any) -> bool:
    if isinstance(value, tuple) and value:
        value = value[0]
    return isinstance(value, (int, float))


class Tape:
    """Runs computations and decisions now, and remembers them in order."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self.is_whole = True
        """False once something that it holds was undone. Then only a replay can change the step."""
        self._items: list[tuple[Callable[[Values], Any], Store | None, Any]] = []
        self._answers: list[tuple[Callable[[Values], Any], Any]] = []
        """The decisions on the step's own values, each with its answer."""

    def compute(self, store: Store, count: int, formula: Formula) -> slice:
        """Put a formula's values in `count` new slots, and return those.

        Raises CannotApply if a value is not finite.
        """
        computed = formula(self.values)
        if not np.isfinite(computed).all():
            raise CannotApply(f"the new {store.embedding.name} is not a finite number")
        slots = store.allocate(count)
        store.array[slots] = computed
        self._items.append((formula, store, slots))
        return slots

    def decide(self, question: Callable[[Values], Outcome]) -> Outcome:
        """Return the answer to a question on geometry, on which the topology may then depend."""
        answer = question(self.values)
        self._items.append((question, None, answer))
        return answer

    def decide_on_parameters(self, question: Callable[[Values], Outcome]) -> Outcome:
        """As `decide`, for a question on the step's own values, which no earlier step changes."""
        answer = question(self.values)
        self._answers.append((question, answer))
        return answer

    def rerun(self, values: Values) -> bool:
        """Compute all values again, into the same slots, and return whether that is enough.

        It stops with False at the first decision that comes out otherwise. The values are then half
        new, and the step must be applied afresh.
        """
        if values is not self.values:
            self.values = values
            if not all(_is_same(question(values), kept) for question, kept in self._answers):
                return False
        for formula, store, kept in self._items:
            if store is not None:
                store.array[kept] = formula(values)
            elif not _is_same(formula(values), kept):
                return False
        return True


def _is_same(answer: Any, kept: Any) -> bool:
    """Whether two answers are equal, through any arrays, tuples and lists in them."""
    if answer is kept:
        return True
    if isinstance(kept, np.ndarray):
        alike = isinstance(answer, np.ndarray) and answer.shape == kept.shape
        return alike and (answer.tobytes() == kept.tobytes() or np.array_equal(answer, kept))
    if isinstance(kept, (tuple, list)):
        alike = isinstance(answer, (tuple, list)) and len(answer) == len(kept)
        return alike and all(map(_is_same, answer, kept))
    return not isinstance(answer, np.ndarray) and bool(answer == kept)
