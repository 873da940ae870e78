"""Which columns of a table are inputs, and which are free text that is copied to the summary.

An input that is taken for text gives wrong models unnoticed, so a doubtful column is refused.
"""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from difflib import get_close_matches

from ...kernel.base.errors import SpoliaError, suggest
from ...kernel.base.text import fold_punctuation
from ...kernel.formats.tables import Table, is_number
from ...kernel.history.dates import read_year
from ...kernel.history.variables import clean_definition
from ...kernel.model import Model

SPECIAL = ("name", "hypothesis", "year")
DATE = r"\d+([-/])\d+\1\d+|0\d[-/]\d+|\d+[-/]0\d|\d\d?/(19|20)\d\d"

_FOR_TEXT = re.compile(r"(remark|note|comment|description|source|reference)s?")
_NOTHING = re.compile(r"[\W_]*|n/?a|none|default|same|unknown|tbd|#.*[!?a]")
_UNIT = (
    r"[cdkm]?m|(milli|centi|zenti|deci|kilo)?m[eè]t(re|er|ro|ri)s?|ft|feet|foot|in(ch(es)?)?"
    r"|yards?|deg(rees?|rés?)?|grad([io]|os)?|rad(ians?)?|per ?cent|[°%'\"?]"
)
_MEASURE = re.compile(rf"(~|ca?\.?|about)? ?[-+]?\d+([.,]\d+)? ?({_UNIT})?\.?( ?\(.*\))?")
_VECTOR = re.compile(r"[(\[]?[-+\d.,e ]*\d *([;,] *[-+\d.e]+ *){1,7}[)\]]?")
_LONGEST_VALUE = 200
_SLIP = 0.75
"""How alike two words are when one letter in four is wrong or swapped."""


def normalize_heading(heading: str) -> str:
    """Return a heading or a name as it is compared: in lower case, with _ between its words."""
    return "_".join(fold_punctuation(heading).lower().split())


class Columns:
    """A table's columns, sorted into inputs and free text. Both are keyed by position.

    Raises SpoliaError for a heading that is unknown, ambiguous, or an input for the second time.
    """

    def __init__(self, table: Table, model: Model) -> None:
        self._variables = model.variables
        self._hypotheses = set(map(normalize_heading, model.hypotheses))
        self._known = [*SPECIAL, *self._variables]
        headings, known = table.header.cells, set(self._known)
        columns = map(normalize_heading, headings)
        self.inputs = {index: each for index, each in enumerate(columns) if each in known}
        """The normalized headings of the inputs."""
        self.free_text: dict[int, str] = {}
        """The headings of the free text."""

        kinds = {k: Counter[str]() for k in range(len(headings)) if k not in self.inputs}
        for record in table if kinds else ():
            for index, cell in enumerate(record.cells):
                if cell and index in kinds:
                    kinds[index][self._classify(cell)] += 1
                    kinds[index]["figure"] += bool(re.search(r"(?<![\w-])-?\d", cell))
        seen = set()
        for index, heading in enumerate(headings):
            if not heading:
                # Any value there is left to spoil its own row.
                if kinds[index] and not kinds[index]["value"] + kinds[index]["hypothesis"]:
                    self.free_text[index] = f"column {index + 1}"
                continue
            column = normalize_heading(heading)
            is_repeated = column in seen
            seen.add(column)
            cause = self._find_objection(column, kinds.get(index))
            if cause := cause or "comes twice" * (is_repeated and index in self.inputs):
                raise SpoliaError(f"line {table.header.line}: column {heading!r:.70} {cause}")
            if index in kinds:
                self.free_text[index] = heading + f" (column {index + 1})" * is_repeated

    def _find_objection(self, column: str, kinds: Counter[str] | None) -> str | None:
        """Return why a column is refused, or None. `kinds` counts an unknown column's cells."""
        if column in SPECIAL and column in self._variables:
            return "is ambiguous, as the model has a variable of that name; rename the variable"
        if kinds is None or (self.inputs and self._is_free_text(column, kinds)):
            return None
        listed = ", ".join(self._known[:20]) + ", ..." * (len(self._known) > 20)
        meant = "hypothesis" if kinds["hypothesis"] > kinds["value"] else column
        hint = suggest(meant, self._known) or f"; the columns can be {listed}"
        advice = " (to only carry it, put # before its heading)" if self.inputs else ""
        return f"is unknown{hint}{advice}"

    def _is_free_text(self, column: str, kinds: Counter[str]) -> bool:
        if column.startswith("#"):
            return True
        values, texts = kinds["value"] + kinds["hypothesis"], kinds["text"]
        missing = set(self._known) - set(self.inputs.values())
        is_for_text = _FOR_TEXT.fullmatch(column)
        # Text proves nothing under a misspelt heading, as names and hypotheses are text too.
        # But words alone are no values of a variable: "Owner" is no slip for "tower".
        is_prose = texts and not values and not kinds["figure"]
        if get_close_matches(column[:200], missing & {*SPECIAL} if is_prose else missing, 1, _SLIP):
            return bool(is_for_text) and not values
        if is_for_text or not values:
            return True
        is_alike = suggest(column, self._known) or set(re.findall(r"[^\W_]+", column)) & missing
        return values < texts if is_alike else values <= texts

    def _classify(self, cell: str) -> str:
        """Return what a cell looks like: "hypothesis", "value", "nothing" or "text"."""
        text = fold_punctuation(cell).lower()
        if normalize_heading(cell) in self._hypotheses:
            return "hypothesis"
        if len(text) <= _LONGEST_VALUE and not re.fullmatch(DATE, text) and self._is_value(text):
            return "value"
        return "nothing" if _NOTHING.fullmatch(text) else "text"

    def _is_value(self, text: str) -> bool:
        """Whether a cell could be meant for a variable or for the year, even if badly written."""
        if is_number(text) or text == "all" or _MEASURE.fullmatch(text) or _VECTOR.fullmatch(text):
            return True
        with suppress(SpoliaError):
            read_year(text)
            return True
        with suppress(SpoliaError):
            if not isinstance(clean_definition(text), str):
                return True
            # "north-east" and "A-12" are expressions too, but not of the model's variables.
            return any(name in self._variables for name in re.findall(r"\w+", text))
        return False
