"""The years at which a dossier shows a building."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from ...history.dates import Period, find_dates, format_period, format_year
from ...model import Model


class Phase(NamedTuple):
    title: str
    year: int | None
    """None shows every step, whatever its dates."""
    remark: str = ""


def list_phases(model: Model) -> list[Phase]:
    """Return a phase for each period, at its end, and one for each other state of the building.

    They are sorted by year. A model without periods or dates has one phase, of every step.
    """
    periods = model.periods
    dates = {find_dates(step.annotation, periods) for step in model.steps}
    changes = sorted(
        {start for start, _ in dates if start is not None}
        | {end + 1 for _, end in dates if end is not None}
    )
    found = []
    for name, period in periods.items():
        years = [] if period.start is None else [period.start]
        year = max(years + changes, default=None) if period.end is None else period.end
        remarks = (format_period(period), "" if year is None else f"shown in {format_year(year)}")
        found.append(Phase(name, year, ", ".join(filter(None, remarks))))
    for start, after in pairwise([None, *changes, None]) if changes else ():
        state = Period(start, None if after is None else after - 1)
        year = state.end if start is None else start
        assert year is not None
        is_shown = any(each.year is not None and state.holds(each.year) for each in found)
        if not is_shown and any(each.holds(year) for each in dates):
            found.append(Phase(format_period(state), year))
    return sorted(found, key=lambda phase: phase.year or 0) or [Phase("", None)]
