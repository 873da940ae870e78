"""The evidence as mesh files hold it: three numbers on each face, and what they stand for."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..base.arrays import Indices
from ..history.dates import CERTAINTIES, dates_of
from ..history.result import Result
from ..history.step import Step


def names_of_numbers(result: Result) -> dict[str, list[str]]:
    """Return what each number of a certainty and of a period means. 0 is "", for not stated."""
    periods = dict.fromkeys(("", *result.period_years, *result.periods))
    return {"certainty": ["", *CERTAINTIES], "period": list(periods)}


def face_numbers(result: Result) -> dict[str, Indices]:
    """Return each face's step, certainty and period."""
    names = names_of_numbers(result)
    return {
        "step": result.made_by,
        "certainty": number_words(result.certainties, names["certainty"]),
        "period": number_words(result.periods, names["period"]),
    }


def number_words(words: Sequence[str], order: Sequence[str]) -> Indices:
    numbers = {word: number for number, word in enumerate(order)}
    return np.fromiter(map(numbers.__getitem__, words), np.int32, len(words))


def list_step_rows(steps: Iterable[Step], result: Result) -> list[dict[str, Any]]:
    """Return the table of the steps that a result reports on, as JSON holds it."""
    rows = []
    for step in (each for each in steps if each.id in result.steps):
        row = {"id": step.id, "operation": step.operation, "label": step.label}
        row |= {"status": result.steps[step.id].status, **step.annotation._asdict()}
        row |= dates_of(step.annotation, result.period_years)._asdict()
        rows.append({key: value for key, value in row.items() if value is not None})
    return rows
