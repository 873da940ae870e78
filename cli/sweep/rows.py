"""What the cells of a table mean for a model."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...kernel.base.errors import SpoliaError, show
from ...kernel.base.text import fold_punctuation
from ...kernel.formats.listing.values import format_expression
from ...kernel.formats.tables import Table, TableRecord
from ...kernel.history.dates import read_year, require_title
from ...kernel.history.variables import clean_definition
from ...kernel.model import Model
from .columns import DATE, SPECIAL, Columns, normalize_heading

# As expressions these would have a value, though hardly the one that is meant.
_MISLEADING = {
    DATE: "a date",
    r"[-+]?[\d.,]+ *(-|\+/?-) *[\d.,]+": "a range",
    r"\(\s*[\d.]+\s*\)": "a negative amount in brackets",
}


class Row(NamedTuple):
    line: int
    name: str
    inputs: list[str]
    """The cells under `Rows.headings`, as the summary shows them."""
    view: dict[str, Any]
    """The arguments of `Model.evaluate`."""
    typed: dict[str, str]
    """The cells that set variables, as they stand in the table."""
    fault: str


class Rows:
    """A table whose header suits a model. A fault in a cell spoils only its row."""

    def __init__(self, text: str, model: Model, defaults: Mapping[str, Any]) -> None:
        self._model, self._defaults = model, defaults
        known = {*SPECIAL, *model.variables}
        self._table = Table(text, lambda heading: normalize_heading(heading) in known)
        columns = Columns(self._table, model)
        self._inputs, self._free_text = columns.inputs, columns.free_text
        self._table.free_text = set(self._free_text)
        self._shown = {
            index: heading
            for index, heading in sorted((self._inputs | self._free_text).items())
            if heading != "name"
        }
        self.headings = list(self._shown.values())
        self.free_text = list(self._free_text.values())

    def __iter__(self) -> Iterator[Row]:
        return (self._read_row(record, number) for number, record in enumerate(self._table, 1))

    def count(self) -> int:
        return sum(1 for _ in self._table)

    def explain_refusal(self, row: Row, message: str) -> str:
        """Return why a row was not built, led by the cell that the model refuses, if any."""
        columns = list(row.typed)

        def is_refused(count: int) -> bool:
            given = {column: row.view["variables"][column] for column in columns[:count]}
            variables = {**(self._defaults.get("variables") or {}), **given}
            try:
                self._model.copy().set_view(**{**row.view, "variables": variables})
            except SpoliaError as error:
                return str(error) == message
            return False

        if not is_refused(len(columns)):
            return message
        if count := bisect_left(range(len(columns)), True, key=is_refused):  # noqa: FBT003
            column = columns[count - 1]
            return f"{column}: cannot use {show(row.typed[column])}: {message}"
        return message

    def _read_row(self, record: TableRecord, number: int) -> Row:
        cells = {index: cell for index, cell in enumerate(record.cells) if cell}
        view = {**self._defaults, "variables": dict(self._defaults.get("variables") or {})}
        name, typed, faults = f"row-{number}", {}, list(self._find_stray_cells(record.cells))
        for index, column in self._inputs.items():
            if not (cell := cells.get(index)):
                continue
            if column == "name":
                name = cell
                continue
            try:
                value = self._read_value(column, cell)
            except SpoliaError as error:
                quoted = "" if show(cell) in str(error) else f"cannot read {show(cell)}: "
                faults.append(f"{column}: {quoted}{error}")
                continue
            if column in SPECIAL:
                view[column] = value
            else:
                view["variables"][column], typed[column] = value, cell
            cells[index] = format_expression(value)
        inputs = [cells.get(index, "") for index in self._shown]
        return Row(record.line, name, inputs, view, typed, "; ".join(faults))

    def _find_stray_cells(self, cells: list[str]) -> Iterator[str]:
        """Yield the signs that a row's cells are not under their headings."""
        has_commas = self._table.delimiter == ","
        for index, cell in enumerate(cells):
            if cell and index not in self._inputs and index not in self._free_text:
                hint = "; quote decimal commas, and text with commas" * has_commas
                yield f"cell {index + 1}, {show(cell)}, has no heading{hint}"
        # A bare decimal comma pushes the fraction into the next column, where text would hide it.
        if has_commas and len(cells) > len(self._table.header.cells):
            for index in self._free_text:
                pair = ",".join(cells[max(0, index - 1) : index + 1])
                if re.fullmatch(r"[-+]?\d+,\d+", pair):
                    yield f"{show(pair)} is read as two cells; quote decimal commas"

    def _read_value(self, column: str, cell: str) -> Any:
        """Return a cell's hypothesis, year or variable's definition, or raise SpoliaError."""
        if column == "hypothesis":
            return self._find_hypothesis(cell)
        if column == "year":
            # No year has a fraction, so a mark before three digits can only group them.
            return "" if cell.lower() == "all" else read_year(re.sub(r"[.,]00?$", "", cell))
        text = self._table.read_number(cell) or fold_punctuation(cell)
        for pattern, likeness in _MISLEADING.items():
            if re.fullmatch(pattern, text):
                raise SpoliaError(f"{show(cell)} looks like {likeness}; write a plain number")
        usual = self._model.variables[column]
        if isinstance(usual, tuple) and ";" in text:
            parts = (part.strip() for part in text.strip("()").split(";"))
            text = f"({', '.join(self._table.read_number(part) or part for part in parts)})"
        elif isinstance(usual, tuple) and ", " in text and "(" not in text:
            text = f"({text})"
        value = clean_definition(text)
        if not isinstance(value, str) and _describe_shape(value) != _describe_shape(usual):
            raise SpoliaError(f"expected {_describe_shape(usual)}, not {show(cell)}")
        return value

    def _find_hypothesis(self, cell: str) -> str:
        names, wanted = self._model.hypotheses, normalize_heading(cell)
        alike = [each for each in names if normalize_heading(each) == wanted]
        return alike[0] if len(alike) == 1 else require_title(cell, names, "hypothesis")


def _describe_shape(value: Any) -> str:
    return f"a vector of {len(value)} numbers" if isinstance(value, tuple) else "a number"
