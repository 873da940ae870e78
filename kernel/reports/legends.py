"""Colors that show the evidence: by certainty, by period or by step.

An entry has one color in every hypothesis and year, so that pictures can be compared.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..base.arrays import Floats, Indices
from ..formats.colors import decode_srgb
from ..formats.evidence import number_words
from ..history.dates import CERTAINTIES, Period, format_period, name_period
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
    """What a legend needs of a `Model`, which lies in a higher layer."""

    @property
    def steps(self) -> tuple[Step, ...]: ...
    @property
    def periods(self) -> Mapping[str, Period]: ...


class LegendEntry(NamedTuple):
    label: str
    color: Color
    """Linear RGB."""


class Legend(NamedTuple):
    """The entries of one picture, and which of them each face has."""

    entries: tuple[LegendEntry, ...]
    faces: Indices
    """Each face's index into `entries`."""

    @property
    def colors(self) -> Floats:
        """Each face's linear RGBA, as (faces, 4)."""
        table = np.array([(*entry.color, 1.0) for entry in self.entries]).reshape(-1, 4)
        return table.take(self.faces, axis=0)


def build_legend(model: Annotated, result: Result, by: str) -> Legend:
    """Return the legend of one of the model's results, by one of `VIEWS`, or raise SpoliaError.

    It has only the entries that some face has, but by certainty all four grades are listed.
    """
    by = _VIEW.clean(by)
    entries = list_entries(model, by)
    if by == "step":
        makers, faces = np.unique(result.made_by, return_inverse=True)
        return Legend(tuple(map(entries.__getitem__, makers.tolist())), faces)
    keys = result.certainties if by == "certainty" else result.periods
    used = {*keys, *CERTAINTIES} if by == "certainty" else set(keys)
    listed = [key for key in entries if key in used]
    return Legend(tuple(entries[key] for key in listed), number_words(keys, listed))


def list_entries(model: Annotated, by: str) -> Mapping[Any, LegendEntry]:
    """Return in order all entries of one of `VIEWS`, keyed by certainty, period or step id."""
    if by == "certainty":
        return list_certainty_entries()
    if by == "period":
        return _list_period_entries(model)
    return {
        step.id: LegendEntry(f"{step.id} {step.label or step.operation}", _choose_color(place))
        for place, step in enumerate(model.steps)
    }


def list_certainty_entries() -> dict[str, LegendEntry]:
    """Return the entry of each certainty, and last that of "", for none."""
    codes = zip((*CERTAINTIES, ""), (*_CERTAINTY_COLORS, _UNKNOWN), strict=True)
    return {word: LegendEntry(CERTAINTY_LABELS[word], decode_srgb(code)) for word, code in codes}


def _list_period_entries(model: Annotated) -> dict[str, LegendEntry]:
    """Return the entry of each period, of each date outside them, and last that of "", for none."""
    periods = model.periods
    labels = {
        name: f"{name} ({span})" if (span := format_period(years)) else name
        for name, years in periods.items()
    }
    for step in model.steps:
        if name := name_period(step.annotation, periods):
            labels.setdefault(name, name)
    entries = {
        name: LegendEntry(labels[name], _choose_color(place)) for place, name in enumerate(labels)
    }
    return entries | {"": LegendEntry("Undated", decode_srgb(_UNKNOWN))}


def _choose_color(place: int) -> Color:
    """Return the color at this place: the palette, then paler, darker, palest, and round again."""
    turn, index = divmod(place, len(_DISTINCT))
    scale, lift = ((1, 0), (0.6, 0.4), (0.35, 0), (0.3, 0.7))[turn % 4]
    return tuple(scale * channel + lift for channel in decode_srgb(_DISTINCT[index]))
