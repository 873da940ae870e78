"""Tables as spreadsheets save them, and cells that a spreadsheet will not run."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain, islice, tee
from typing import NamedTuple

from ..base.errors import SpoliaError
from ..base.text import fold_punctuation

_DELIMITERS = "\t;,"
_LONGEST_TITLE = 50
"""How many rows that are not empty may stand above the header."""
_END = "\x01"
"""Read after the last line, to tell an unclosed quote. `decode` lets no such character through."""

_DIGITS = "[0-9]"
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?=[.,]?{_DIGITS})"
        rf"(?:{_DIGITS}*|[1-9]{_DIGITS}{{0,2}}(?:[ '{other}]{_DIGITS}{{3}})+)"
        rf"(?:[{mark}]{_DIGITS}*)?(?:[eE][-+]?{_DIGITS}+)?"
    )
    for mark, other in (".,", ",.")
}
_SIGNED_NUMBER = re.compile(r"[-+][0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]+)?")


class TableRecord(NamedTuple):
    """A row that is not empty: the line on which it starts, from 1, and its stripped cells."""

    line: int
    cells: list[str]


class Table:
    """The rows under a header. They are parsed afresh for each pass, and never all held.

    A pass raises SpoliaError at a quotation mark that is never closed, or a cell that is too long.
    """

    def __init__(self, text: str, is_known: Callable[[str], bool]) -> None:
        """Take as header and delimiter the pair that shows most known headings, near the top.

        Raises SpoliaError if the table is empty.
        """
        self._text = text
        self.free_text: set[int] = set()
        """The columns whose cells say nothing of how the table writes its numbers."""

        def rank_header(candidate: tuple[str, TableRecord]) -> tuple[int, int, int]:
            line, cells = candidate[1]
            known = len(set(filter(is_known, cells)))
            return (known, len(cells) > 1, -line) if known else (0, sum(map(bool, cells)), -line)

        candidates = [(each, record) for each in _DELIMITERS for record in self._read_top(each)]
        if not candidates:
            raise SpoliaError("the table is empty")
        self.delimiter, self.header = max(candidates, key=rank_header)

    def __iter__(self) -> Iterator[TableRecord]:
        return (each for each in self._read_records(self.delimiter) if each.line > self.header.line)

    def read_number(self, cell: str) -> str | None:
        """Return a number with a decimal point and no grouping, or None if the cell is no number.

        "1,250" can be read in two ways. Raises SpoliaError unless the rest of the table settles it.
        """
        readings = _find_readings(cell)
        if len(set(readings.values())) < 2:
            return next(iter(readings.values()), None)
        mark = "," if "," in cell else "."
        if mark in self._decimal_marks and len(self._decimal_marks) == 1:
            return readings[mark]
        whole = readings["." if mark == "," else ","]
        raise SpoliaError(f"'{cell}' is ambiguous: write {readings[mark]}0 or {whole}")

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The decimal marks that the numbers show, or else the one that goes with the delimiter."""
        cells = (
            cell
            for record in self
            for index, cell in enumerate(record.cells)
            if index not in self.free_text
        )
        marks = {next(iter(found)) for found in map(_find_readings, cells) if len(found) == 1}
        return marks or {"," if self.delimiter == ";" else "."}

    def _read_top(self, delimiter: str) -> Iterator[TableRecord]:
        try:
            yield from islice(self._read_records(delimiter), _LONGEST_TITLE + 1)
        except SpoliaError:  # It may be the wrong delimiter. If not, reading the rows tells.
            return

    def _read_records(self, delimiter: str) -> Iterator[TableRecord]:
        lines, again = tee(found[0] for found in re.finditer(r".*\n|.+", self._text))
        reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                if cells == [_END]:
                    return
                written = list(islice(again, reader.line_num + 1 - line))
                if (cells and cells[-1].endswith(_END)) or _swallows_rows(written, delimiter):
                    raise SpoliaError(f"line {line}: a quotation mark is never closed")
                cells = [cell.strip().strip("\ufeff\u200b") for cell in cells]
                if any(cells):
                    yield TableRecord(line, cells)
                line = reader.line_num + 1
        except csv.Error:
            raise SpoliaError(f"line {line}: a cell is too long, or a quote not closed") from None


def _swallows_rows(lines: list[str], delimiter: str) -> bool:
    """Whether a record runs over several lines and a quote closes in the middle of a cell.

    That is a later row's opening quote, taken for the end of one that was left open.
    """
    if len(lines) < 2:
        return False
    trimmed = (re.sub(rf'" +(?={delimiter}|$)', '"', line) for line in lines)
    try:
        list(csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    return False


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number, with either decimal mark and any grouping of thousands."""
    return bool(_find_readings(cell))


def _find_readings(cell: str) -> dict[str, str]:
    """Return what a cell is as a number, for each decimal mark with which it is one."""
    text = fold_punctuation(cell)
    return {
        mark: re.sub(rf"[^-+0-9eE{mark}]", "", text).replace(",", ".")
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(text)
    }


def _escape_formula(cell: str) -> str:
    """Put an apostrophe before a text that a spreadsheet would take for a formula."""
    is_formula = cell.lstrip().startswith(tuple("=+-@\uff1d\uff0b\uff0d\uff20"))
    return f"'{cell}" if is_formula and not _SIGNED_NUMBER.fullmatch(cell) else cell


def format_csv_line(cells: list[str]) -> str:
    """Return one line, with commas and CRLF, in which a spreadsheet takes nothing for a formula."""
    # Where the semicolon or the tab is the delimiter, a formula could also begin after one.
    texts = (re.sub(r"([;\t\n][\s\"]*)(?=[-=+@])", r"\1'", _escape_formula(cell)) for cell in cells)
    quoted = ('"' + t.replace('"', '""') + '"' if re.search('[",;\t\n]', t) else t for t in texts)
    return ",".join(quoted) + "\r\n"
