"""Colors that show the evidence: by certainty, by period or by step.

An entry has one color in every hypothesis and year, so that pictures can be compared.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np

from ..base.arrays import Floats, Indices
from ..formats.colors import linear_color
from ..history.dates import CERTAINTIES, Period, period_of, span_text
from ..history.result import Result
from ..history.step import Step
from ..rules.parameter import Parameter

VIEWS = ("certainty", "period", "step")
_LABELS = ("Not stated", "Extant", "Inferred from remains", "By analogy", "Conjectural")
CERTAINTY_LABELS = dict(zip(("", *CERTAINTIES), _LABELS, strict=True))

Color = tuple[float, ...]

_VIEW = Parameter("what to color by", "choice", choices=VIEWS)
# Okabe and Ito's colors, which stay apart for the color-blind. Certainty runs from cold to warm.
_CERTAINTY_COLORS = ("0072B2", "56B4E9", "F0E442", "D55E00")
_DISTINCT = ("E69F00", "0072B2", "009E73", "CC79A7", "F0E442", "56B4E9", "D55E00")
_UNKNOWN = "BBBBBB"


class Annotated(Protocol):
    @property
    def steps(self) -> tuple[Step, ...]: ...
    @property
    def periods(self) -> Mapping[str, Period]: ...


class LegendEntry(NamedTuple):
    label: str
    color: Color
    """Linear RGB."""


class Legend(NamedTuple):
    entries: tuple[LegendEntry, ...]
    faces: Indices
    """Each face's index into `entries`."""

    @property
    def colors(self) -> Floats:
        """Each face's linear RGBA."""
        table = np.array([(*entry.color, 1.0) for entry in self.entries]).reshape(-1, 4)
        return table.take(self.faces, axis=0)


def legend(model: Annotated, result: Result, by: str) -> Legend:
    """Return the entries that a result's faces have. By certainty, all four grades are listed."""
    by = _VIEW.clean(by)
    if by == "certainty":
        entries, keys = certainty_entries(), result.certainties
        return _of_keys(entries, keys, {*keys, *CERTAINTIES})
    if by == "period":
        return _of_keys(period_entries(model), result.periods, set(result.periods))
    makers, faces = np.unique(result.made_by, return_inverse=True)
    return Legend(tuple(map(step_entries(model).__getitem__, makers.tolist())), faces)


def step_entries(model: Annotated) -> dict[int, LegendEntry]:
    return {
        step.id: LegendEntry(f"{step.id} {step.label or step.operation}", _distinct(place))
        for place, step in enumerate(model.steps)
    }


def certainty_entries() -> dict[str, LegendEntry]:
    """Return the entry of each certainty, and last that of "", for none."""
    codes = zip((*CERTAINTIES, ""), (*_CERTAINTY_COLORS, _UNKNOWN), strict=True)
    return {word: LegendEntry(CERTAINTY_LABELS[word], linear_color(code)) for word, code in codes}


def period_entries(model: Annotated) -> dict[str, LegendEntry]:
    """Return the entry of each period, of each date outside them, and last that of "", for none."""
    periods = model.periods
    labels = {
        name: f"{name} ({span})" if (span := span_text(years)) else name
        for name, years in periods.items()
    }
    for step in model.steps:
        if name := period_of(step.annotation, periods):
            labels.setdefault(name, name)
    entries = {
        name: LegendEntry(labels[name], _distinct(place)) for place, name in enumerate(labels)
    }
    return entries | {"": LegendEntry("Undated", linear_color(_UNKNOWN))}


def _of_keys(entries: Mapping[str, LegendEntry], keys: tuple[str, ...], listed: set[str]) -> Legend:
    places = {key: place for place, key in enumerate(key for key in entries if key in listed)}
    faces = np.fromiter(map(places.__getitem__, keys), np.int32, len(keys))
    return Legend(tuple(entries[key] for key in places), faces)


def _distinct(place: int) -> Color:
    """Go through the palette, then through it paler, darker and palest, and then start again."""
    turn, index = divmod(place, len(_DISTINCT))
    scale, lift = ((1, 0), (0.6, 0.4), (0.35, 0), (0.3, 0.7))[turn % 4]
    return tuple(scale * channel + lift for channel in linear_color(_DISTINCT[index]))
