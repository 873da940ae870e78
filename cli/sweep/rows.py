"""What the columns and the cells of a table mean for a model."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...kernel.errors import SpoliaError, suggestion
from ...kernel.formats.tables import Record, Table
from ...kernel.history.dates import known_title, read_year
from ...kernel.history.variables import definition
from ...kernel.model import Model
from ...kernel.text import plain_punctuation

_SPECIAL = ("name", "hypothesis", "year")
# As expressions these would have a value, though hardly the one that is meant.
_MISLEADING = {
    r"\d+([-/])\d+\1\d+|0\d[-/]\d+|\d+[-/]0\d|\d\d?/(19|20)\d\d": "a date",
    r"[-+]?[\d.,]+ *(-|\+/?-) *[\d.,]+": "a range",
    r"\(\s*[\d.]+\s*\)": "a negative amount in brackets",
}


class Row(NamedTuple):
    line: int
    name: str
    inputs: list[str]
    """The cells of `Rows.inputs`, as the summary shows them."""
    view: dict[str, Any]
    """The arguments of `Model.evaluate`."""
    fault: str = ""


class Rows:
    """A table whose header suits a model. A fault in a cell spoils only its row."""

    def __init__(self, text: str, model: Model, defaults: Mapping[str, Any]) -> None:
        self._model, self._defaults = model, defaults
        known = {*_SPECIAL, *model.variables}
        self._table = Table(text, lambda heading: _word(heading) in known)
        self._columns = [_word(heading) for heading in self._table.header.cells]
        for index, heading in enumerate(self._table.header.cells):
            if heading and (cause := self._objection(index)):
                raise SpoliaError(f"line {self._table.header.line}: column {heading!r:.70} {cause}")
        self.inputs = [column for column in self._columns if column not in ("", "name")]

    def __iter__(self) -> Iterator[Row]:
        return (self._row(record, number) for number, record in enumerate(self._table, 1))

    def count(self) -> int:
        return sum(1 for _ in self._table)

    def _objection(self, index: int) -> str | None:
        column, variables = self._columns[index], list(self._model.variables)
        if column in self._columns[:index]:
            return "comes twice"
        if column in _SPECIAL and column in variables:
            return "is ambiguous, as the model has a variable of that name; rename the variable"
        if column in _SPECIAL or column in variables:
            return None
        known = [*_SPECIAL, *variables]
        listed = ", ".join(known[:20]) + ", ..." * (len(known) > 20)
        return f"is unknown{suggestion(column, known) or f'; the columns can be {listed}'}"

    def _row(self, record: Record, number: int) -> Row:
        cells = dict(zip(self._columns, record.cells, strict=False))
        view = {**self._defaults, "variables": dict(self._defaults.get("variables") or {})}
        inputs, faults = [], []
        for index, cell in enumerate(record.cells):
            if cell and not any(self._columns[index : index + 1]):
                hint = "; quote decimal commas" * (self._table.delimiter == ",")
                faults.append(f"cell {index + 1}, {cell!r:.40}, has no heading{hint}")
        for column in self.inputs:
            shown = cells.get(column, "")
            try:
                if shown:
                    value = self._value(column, shown)
                    (view if column in _SPECIAL else view["variables"])[column] = value
                    shown = _text(value)
            except SpoliaError as error:
                faults.append(f"{column}: {error}")
            inputs.append(shown)
        return Row(
            record.line, cells.get("name") or f"row-{number}", inputs, view, "; ".join(faults)
        )

    def _value(self, column: str, cell: str) -> Any:
        if column == "hypothesis":
            return self._hypothesis(cell)
        if column == "year":
            # No year has a fraction, so a mark before three digits can only group them.
            return "" if cell.lower() == "all" else read_year(re.sub(r"[.,]00?$", "", cell))
        text = self._table.number(cell) or plain_punctuation(cell)
        for pattern, likeness in _MISLEADING.items():
            if re.fullmatch(pattern, text):
                raise SpoliaError(f"{cell!r:.40} looks like {likeness}; write a plain number")
        usual = self._model.variables[column]
        if isinstance(usual, tuple) and ";" in text:
            parts = (part.strip() for part in text.strip("()").split(";"))
            text = f"({', '.join(self._table.number(part) or part for part in parts)})"
        elif isinstance(usual, tuple) and ", " in text and "(" not in text:
            text = f"({text})"
        try:
            value = definition(text)
        except SpoliaError as error:
            raise SpoliaError(f"cannot read {cell!r:.40}: {error}") from None
        if not isinstance(value, str) and _shape(value) != _shape(usual):
            raise SpoliaError(f"expected {_shape(usual)}, not {cell!r:.40}")
        return value

    def _hypothesis(self, cell: str) -> str:
        alike = [each for each in self._model.hypotheses if _word(each) == _word(cell)]
        return (
            alike[0] if len(alike) == 1 else known_title(cell, self._model.hypotheses, "hypothesis")
        )


def _word(heading: str) -> str:
    return "_".join(plain_punctuation(heading).lower().split())


def _shape(value: Any) -> str:
    return f"a vector of {len(value)} numbers" if isinstance(value, tuple) else "a number"


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_text, value))})"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
