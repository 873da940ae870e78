"""When a step stands, and how well it is known."""

from __future__ import annotations

import numbers
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..base.errors import SpoliaError, show, suggest
from ..base.limits import LATEST_YEAR
from ..base.text import fold_name, fold_punctuation
from ..rules.parameter import Parameter

CERTAINTIES = ("extant", "inferred", "analogy", "conjectural")
"""From the most certain to the least."""

_IN_FULL = {"inferred from remains": "inferred", "by analogy": "analogy"}
_ERA = r"(b\.? ?c\.?(?: ?e\.?)?|c\.? ?e\.?|a\.? ?d\.?)"
_YEAR = re.compile(rf"(?:{_ERA} ?)?([-+]?) ?([0-9]{{1,12}})(?:\.0)? ?{_ERA}?")
_GROUPING = re.compile(r"(?<=[0-9])[ ,.'](?=[0-9]{3}(?![0-9]))")


class Period(NamedTuple):
    """Years are inclusive, negative for BCE, and None where open."""

    start: int | None = None
    end: int | None = None

    def holds(self, year: int) -> bool:
        return (self.start is None or self.start <= year) and (self.end is None or year <= self.end)

    def overlaps(self, other: Period) -> bool:
        pairs = ((self.start, other.end), (other.start, self.end))
        return all(start is None or end is None or start <= end for start, end in pairs)


class Annotation(NamedTuple):
    """What is known of a step: when it stands, how certain that is, and from what source."""

    start: int | str | None = None
    """A year, or the name of the period at whose start the step appears."""
    end: int | str | None = None
    certainty: str = ""
    source: str = ""
    note: str = ""


def read_year(value: Any) -> int:
    """Return the year, negative for BCE, of a whole number or a text such as "50 BC" or "AD 79".

    Raises SpoliaError for anything else, and for a year beyond `LATEST_YEAR` either way.
    """
    year = None
    if isinstance(value, str):
        found = _match_year(value)
        if found and sum(map(bool, (found[1], found[2] == "-", found[4]))) <= 1:
            is_before = found[2] == "-" or (found[1] or found[4] or "").startswith("b")
            year = -int(found[3]) if is_before else int(found[3])
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        number: Any = value
        year = int(number) if abs(number) < 10**18 and number == int(number) else None
    if year is None:
        forms = "a whole number, or such as 50 BC or 120 CE"
        raise SpoliaError(f"a year is {forms}, not {show(value)}")
    if abs(year) > LATEST_YEAR:
        raise SpoliaError(f"a year must be between -{LATEST_YEAR:,} and {LATEST_YEAR:,}")
    return year


def format_year(year: int) -> str:
    """Return "50 BCE" for -50, and "120 CE" for 120."""
    return f"{-year} BCE" if year < 0 else f"{year} CE"


def format_period(period: Period) -> str:
    """Return "50 BCE to 120 CE", "from 50 BCE" or "until 120 CE", or "" if both ends are open."""
    start, end = (None if year is None else format_year(year) for year in period)
    if start and end:
        return f"{start} to {end}"
    return f"from {start}" if start else f"until {end}" if end else ""


def clean_period(start: Any, end: Any) -> Period:
    """Read two years, or None for an open end. Raises SpoliaError if they are out of order."""
    period = Period(*(None if year is None else read_year(year) for year in (start, end)))
    if period.start is not None and period.end is not None and period.start > period.end:
        raise SpoliaError(f"it would end before it starts: {format_period(period)}")
    return period


def clean_title(name: Any, kind: str) -> str:
    """Return the name of a period or a hypothesis as it is kept, or raise SpoliaError."""
    text = Parameter(f"the name of a {kind}", "text").clean(name).strip()
    if not 0 < len(text) <= 200:
        raise SpoliaError(f"the name of a {kind} must have from 1 to 200 letters")
    return str(text)


def find_title(name: str, known: Mapping[str, Any]) -> str | None:
    """Return the known name that reads the same as this one, if there is one."""
    wanted = fold_name(name)
    return (
        name if name in known else next((each for each in known if fold_name(each) == wanted), None)
    )


def clean_new_title(name: Any, known: Mapping[str, Any], kind: str) -> str:
    """Return a new name as it is kept. Raises SpoliaError if it is invalid or taken."""
    if find_title(text := clean_title(name, kind), known):
        raise SpoliaError(f"there is a {kind} {text!r} already")
    return text


def require_title(name: Any, known: Mapping[str, Any], kind: str) -> str:
    """Return the known name that is meant, whatever its case, or raise SpoliaError."""
    text = clean_title(name, kind)
    if found := find_title(text, known):
        return found
    listed = f"; there is {', '.join(map(repr, list(known)[:8]))}" if known else ""
    raise SpoliaError(f"there is no {kind} {text!r:.70}{suggest(text, known) or listed}")


def edit_annotation(
    old: Annotation, changes: Mapping[str, Any], periods: Mapping[str, Period]
) -> Annotation:
    """Return an annotation with some fields changed. None clears one; `period` sets both dates.

    Raises SpoliaError for an unknown field, period or certainty, and for dates out of order.
    """
    changes = dict(changes)
    if "period" in changes:
        period = changes.pop("period")
        period = None if period in (None, "") else require_title(period, periods, "period")
        changes = {"start": period, "end": period} | changes
    for key, value in changes.items():
        if key not in Annotation._fields:
            hint = suggest(key, (*Annotation._fields, "period"))
            raise SpoliaError(f"an annotation has no '{key[:60]}'{hint}")
        if key in ("start", "end"):
            changes[key] = _read_date(value, periods)
        else:
            changes[key] = Parameter(key, "text").clean("" if value is None else value)
    if certainty := changes.get("certainty"):
        words = " ".join(certainty.lower().split())
        choice = Parameter("certainty", "choice", choices=CERTAINTIES)
        changes["certainty"] = choice.clean(_IN_FULL.get(words, words))
    annotation = old._replace(**changes)
    find_dates(annotation, periods)
    return annotation


def _read_date(value: Any, periods: Mapping[str, Period]) -> int | str | None:
    if value is None or (isinstance(value, str) and not value.strip()):
        return None
    return require_title(value, periods, "period") if is_name(value) else read_year(value)


def is_name(value: Any) -> bool:
    """Whether a date is the name of a period: a text that does not read as a year."""
    return isinstance(value, str) and not _match_year(value)


def _match_year(text: str) -> re.Match[str] | None:
    return _YEAR.fullmatch(_GROUPING.sub("", " ".join(fold_punctuation(text).lower().split())))


def find_dates(annotation: Annotation, periods: Mapping[str, Period]) -> Period:
    """Return the years in which a step stands. `periods` must hold those that it names.

    Raises SpoliaError if it would end before it starts.
    """
    start, end = annotation.start, annotation.end
    return clean_period(
        periods[start].start if isinstance(start, str) else start,
        periods[end].end if isinstance(end, str) else end,
    )


def name_period(annotation: Annotation, periods: Mapping[str, Period]) -> str:
    """Return the name of the period in which a step appears, or else its dates in words."""
    start, end = annotation.start, annotation.end
    if isinstance(start, str) or (start is None and isinstance(end, str)):
        return str(start or end)
    holding = (name for name in periods if start is not None and periods[name].holds(start))
    return next(holding, "") or format_period(find_dates(annotation, periods))
