"""The evidence as mesh files hold it: three numbers on each face, and what they stand for."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..base.arrays import Indices
from ..history.dates import CERTAINTIES, find_dates
from ..history.result import Result
from ..history.step import Step


def list_number_names(result: Result) -> dict[str, list[str]]:
    """Return the names of the certainties and of the periods, by number. 0 is "", not stated."""
    periods = dict.fromkeys(("", *result.period_years, *result.periods))
    return {"certainty": ["", *CERTAINTIES], "period": list(periods)}


def number_faces(result: Result) -> dict[str, Indices]:
    """Return a (faces,) array each for "step", "certainty" and "period".

    The first holds the id of the step that made each face, and the others index the lists that
    `list_number_names` gives.
    """
    names = list_number_names(result)
    return {
        "step": result.made_by,
        "certainty": number_words(result.certainties, names["certainty"]),
        "period": number_words(result.periods, names["period"]),
    }


def number_words(words: Sequence[str], order: Sequence[str]) -> Indices:
    """Return the index in `order` of each word, as (n,) integers. Every word must be there."""
    numbers = {word: number for number, word in enumerate(order)}
    return np.fromiter(map(numbers.__getitem__, words), np.int32, len(words))


def list_step_rows(steps: Iterable[Step], result: Result) -> list[dict[str, Any]]:
    """Return the table of the steps that a result reports on, as JSON holds it."""
    rows = []
    for step in (each for each in steps if each.id in result.steps):
        row = {"id": step.id, "operation": step.operation, "label": step.label}
        row |= {"status": result.steps[step.id].status, **step.annotation._asdict()}
        row |= find_dates(step.annotation, result.period_years)._asdict()
        rows.append({key: value for key, value in row.items() if value is not None})
    return rows
