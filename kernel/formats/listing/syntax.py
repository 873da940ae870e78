"""The statements of a listing, parsed but not yet applied to a model."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from ...errors import SpoliaError, suggestion
from ...history.history import LARGEST_ID, MOST_STEPS, History
from ...history.step import STRATEGIES
from ...operations.operation import Operation
from .mentions import START, Mention, Name, read_target
from .scanner import LineError, Statement, statements
from .values import read_value

_TAG = re.compile(r"(delete|move|insert|removed)(?![a-z_])(?!\s*=)")
_ADD = re.compile(r"add\s*([0-9]{1,10})\s*-")
_NUMBER = re.compile(r"([0-9]{1,10})\s*-")
_SETTING = re.compile(r"(rollback|next|lineage)\s+(?=[0-9])")
_KEY = re.compile(r"([^\W\d]\w*)\s*=")
_FIELDS = ("label", "strategy", "choice")


@dataclass(eq=False)
class Line:
    """A step as it is written."""

    number: int
    id: int
    tags: set[str]
    operation: str
    targets: list[list[Mention]] = field(default_factory=list)
    parameters: dict[str, Any] = field(default_factory=dict)
    fields: dict[str, Any] = field(default_factory=dict)
    """What any step may have, whatever its operation."""


@dataclass
class Listing:
    history: History
    """What the steps are read into."""
    lines: list[Line] = field(default_factory=list)
    labels: dict[int, Name] = field(default_factory=dict)
    lineages: list[Any] = field(default_factory=list)
    settings: dict[str, tuple[int, int]] = field(default_factory=dict)
    """The line and the value of ROLLBACK and NEXT."""


def parse_listing(text: str, history: History) -> Listing:
    listing = Listing(history)
    for statement in statements(text):
        try:
            _statement(statement, listing)
            statement.finish()
        except SpoliaError as error:
            raise LineError(statement.line, error) from None
    highest = max((line.id for line in listing.lines if "add" not in line.tags), default=0)
    seen: dict[int, Line] = {}
    for line in listing.lines:
        line.id += highest * ("add" in line.tags)
        if not 0 < line.id <= LARGEST_ID:
            raise LineError(line.number, f"a step's number must be from 1 to {LARGEST_ID}")
        if (first := seen.setdefault(line.id, line)) is not line:
            raise LineError(line.number, f"step {line.id} is on line {first.number} already")
    return listing


def _statement(statement: Statement, listing: Listing) -> None:
    setting = statement.take(_SETTING)
    if setting is None:
        if len(listing.lines) >= MOST_STEPS:
            raise SpoliaError(f"a history holds at most {MOST_STEPS:,} steps")
        listing.lines.append(_line(statement, listing))
    elif setting[1] == "lineage":
        if statement.whole_number("its number") != len(listing.lineages):
            raise SpoliaError(f"lineage {len(listing.lineages)} should stand here")
        statement.need("=")
        listing.lineages.append(_row(statement.rest()))
    else:
        listing.settings[setting[1]] = statement.line, statement.whole_number("a step's number")


def _row(text: str) -> Any:
    try:
        return json.loads(text.lower() if '"CREATION"' in text or text.isupper() else text)
    except (ValueError, RecursionError):
        raise SpoliaError("this lineage is damaged") from None


def _line(statement: Statement, listing: Listing) -> Line:
    tags = set()
    while tag := statement.take(_TAG):
        tags.add(tag[1])
    if number := statement.take(_ADD):
        tags.add("add")
    else:
        number = statement.match(_NUMBER, "a step such as 1-square(size=1)")
    if len(tags - {"delete"}) > 1:
        raise SpoliaError(f"a step cannot be tagged {' and '.join(sorted(tags)).upper()}")
    line = Line(statement.line, int(number[1]), tags, statement.word("an operation"))
    if "removed" not in tags or statement.code.startswith("(", statement.at):
        line.operation = _spelling(line.operation, listing.history.operations)
        operation = listing.history.operation(line.operation)
        for _ in statement.items(")") if statement.skip("(") else ():
            _argument(statement, line, operation, listing)
        if "removed" not in tags:
            _check_targets(line, operation)
        line.parameters = operation.complete(line.parameters)
    while not statement.is_done:
        statement.skip(",")
        key = statement.match(_KEY, "the end of the line")[1]
        if key not in _FIELDS:
            raise SpoliaError(f"a step has no '{key[:60]}'{suggestion(key, _FIELDS)}")
        _field(statement, line, key, listing)
    return line


def _spelling(word: str, known: Iterable[str]) -> str:
    """Return the known word that differs from this one only in its case, or as colour does."""
    for candidate in (word, word.replace("colour", "color")):
        for each in known:
            if each.lower() == candidate:
                return each
    return word


def _argument(statement: Statement, line: Line, operation: Operation, listing: Listing) -> None:
    if statement.peek(START):
        line.targets.append(read_target(statement, listing.labels))
        return
    word = statement.match(_KEY, "a name such as [1n5;2n6], or parameter=value")[1]
    names = [parameter.name for parameter in operation.parameters]
    key = _spelling(word, names)
    if key in _FIELDS and key not in names:
        _field(statement, line, key, listing)
    else:
        parameter = operation.parameter(key)
        try:
            _once(line.parameters, key, lambda: read_value(statement, parameter))
        except SpoliaError as error:
            raise SpoliaError(f"{key}: {error}") from None


def _field(statement: Statement, line: Line, key: str, listing: Listing) -> None:
    if key == "choice":
        _once(line.fields, key, lambda: read_target(statement, listing.labels))
        return
    _once(line.fields, key, statement.text)
    if key == "strategy":
        line.fields[key] = word = line.fields[key].lower()
        if word not in STRATEGIES:
            hint = suggestion(word, STRATEGIES) or f"; use one of {', '.join(STRATEGIES)}"
            raise SpoliaError(f"unknown strategy '{word[:60]}'{hint}")


def _once(values: dict[str, Any], key: str, read: Callable[[], Any]) -> None:
    if key in values:
        raise SpoliaError(f"{key} is given twice")
    values[key] = read()


def _check_targets(line: Line, operation: Operation) -> None:
    wanted, given = len(operation.orbits), len(line.targets)
    if wanted == 1 and given > 1:
        line.targets = [[mention for target in line.targets for mention in target]]
    elif wanted != given:
        hint = "; write parameters as name=value" if given > wanted else ""
        raise SpoliaError(f"{operation.name} takes {wanted or 'no'} target(s), not {given}{hint}")
