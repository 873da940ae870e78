"""The statements of a listing, parsed but not yet applied to a model."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

from ...base.errors import SpoliaError, suggest
from ...base.limits import LARGEST_ID, MOST_STEPS
from ...history.dates import Annotation, edit_annotation
from ...history.history import History
from ...history.step import STRATEGIES, Step
from ...history.variables import solve_parameters
from ...operations.operation import Operation
from .mentions import TARGET_START, Mention, NameMention, read_target
from .scanner import LineError, Statement, blame_line, scan_statements
from .study_lines import is_about_hypotheses, read_date, read_definitions, read_hypotheses
from .values import KEY, match_spelling, read_value

_TAG = re.compile(r"(delete|move|insert|removed)(?![a-z_])(?!\s*=)")
_ADD = re.compile(r"add\s*([0-9]{1,10})\s*-")
_NUMBER = re.compile(r"([0-9]{1,10})\s*-")
_DIRECTIVE = re.compile(r"(rollback|next|lineage)\s+(?=[0-9])")
_RULES = re.compile(r"rules\s*$")
_FIELDS = ("label", "strategy", "choice", "only", "period", *Annotation._fields)


@dataclass(eq=False)
class Line:
    """A step as it is written."""

    number: int
    """The line's number in the text; `id` is the step's."""
    id: int
    tags: set[str]
    operation: str
    targets: list[list[Mention]] = field(default_factory=list)
    parameters: dict[str, Any] = field(default_factory=dict)
    fields: dict[str, Any] = field(default_factory=dict)
    """What any step may have, whatever its operation."""
    expressions: dict[str, Any] = field(default_factory=dict)
    annotation: Annotation = Annotation()


@dataclass
class Listing:
    history: History
    """What the steps are read into."""
    lines: list[Line] = field(default_factory=list)
    labels: dict[int, NameMention] = field(default_factory=dict)
    lineages: list[Any] = field(default_factory=list)
    directives: dict[str, tuple[int, int]] = field(default_factory=dict)
    """The line and the value of ROLLBACK and NEXT."""


def parse_listing(text: str, history: History) -> Listing:
    """Parse a listing without replaying anything. `history` supplies further rules.

    ADD steps get their ids here, after the highest of the others. Raises SpoliaError, mostly a
    LineError.
    """
    history, others = _read_rules(history, scan_statements(text))
    study, others = read_definitions(_join_continuations(others))
    listing = Listing(replace(history, study=study))
    hypotheses = list(filter(is_about_hypotheses, others))
    for statement in others:
        if not is_about_hypotheses(statement):
            with blame_line(statement.line):
                _read_statement(statement, listing)
                statement.finish()
    highest = max((line.id for line in listing.lines if "add" not in line.tags), default=0)
    seen: dict[int, Line] = {}
    for line in listing.lines:
        line.id += highest * ("add" in line.tags)
        if not 0 < line.id <= LARGEST_ID:
            raise LineError(line.number, f"a step's number must be from 1 to {LARGEST_ID}")
        if (first := seen.setdefault(line.id, line)) is not line:
            raise LineError(line.number, f"step {line.id} is on line {first.number} already")
    lines = [line for line in listing.lines if "removed" not in line.tags]
    extras = {
        line.id: (line.number, line.fields["only"]) for line in lines if "only" in line.fields
    }
    if hypotheses or extras:
        steps = (Step(e.id, e.operation, e.parameters, expressions=e.expressions) for e in lines)
        study = read_hypotheses(hypotheses, replace(listing.history, steps=tuple(steps)), extras)
        listing.history = replace(listing.history, study=study)
    return listing


def _read_rules(given: History, every: Iterable[Statement]) -> tuple[History, list[Statement]]:
    """Read the rule files, each a line RULES and then lines that start with |. Return the rest."""
    files: list[tuple[int, list[str]]] = []
    others = []
    for statement in every:
        if statement.take(_RULES):
            files.append((statement.line, []))
        elif statement.skip("|"):
            if not files:
                raise LineError(statement.line, "a line RULES must come before those with |")
            files[-1][1].append(statement.read_text())
        else:
            others.append(statement)
    history = History()
    for first, lines in files:
        history = history.with_rules("\n".join(lines), f"the rules below line {first}")
    return reduce(History.with_rules, given.rules, history), others


def _join_continuations(every: list[Statement]) -> list[Statement]:
    """Join to a step each indented line after it that starts with one of a step's fields."""
    joined: list[Statement] = []
    for statement in every:
        key = statement.peek(KEY)
        goes_on = key and key[1] in _FIELDS and statement.code[0].isspace()
        if goes_on and joined and not joined[-1].peek(KEY):
            joined[-1].extend(statement)
        else:
            joined.append(statement)
    return joined


def _read_statement(statement: Statement, listing: Listing) -> None:
    directive = statement.take(_DIRECTIVE)
    if directive is None:
        if len(listing.lines) >= MOST_STEPS:
            raise SpoliaError(f"a history holds at most {MOST_STEPS:,} steps")
        listing.lines.append(_read_line(statement, listing))
    elif directive[1] == "lineage":
        if statement.read_integer("its number") != len(listing.lineages):
            raise SpoliaError(f"lineage {len(listing.lineages)} should stand here")
        statement.require("=")
        listing.lineages.append(_parse_lineage(statement.read_rest()))
    else:
        number = statement.read_integer("a step's number")
        listing.directives[directive[1]] = statement.line, number


def _parse_lineage(text: str) -> Any:
    try:
        return json.loads(text.lower() if '"CREATION"' in text or text.isupper() else text)
    except (ValueError, RecursionError):
        raise SpoliaError("this lineage is damaged") from None


def _read_line(statement: Statement, listing: Listing) -> Line:
    tags = set()
    while tag := statement.take(_TAG):
        tags.add(tag[1])
    if number := statement.take(_ADD):
        tags.add("add")
    else:
        number = statement.match(_NUMBER, "a step such as 1-square(size=1)")
    if len(tags - {"delete"}) > 1:
        raise SpoliaError(f"a step cannot be tagged {' and '.join(sorted(tags)).upper()}")
    line = Line(statement.line, int(number[1]), tags, statement.read_word("an operation"))
    if "removed" not in tags or statement.code.startswith("(", statement.at):
        line.operation = match_spelling(line.operation, listing.history.operations)
        operation = listing.history.operation(line.operation)
        for _ in statement.read_items(")") if statement.skip("(") else ():
            _read_argument(statement, line, operation, listing)
        if "removed" not in tags:
            _check_targets(line, operation)
        variables = listing.history.study.shared_values
        line.parameters, line.expressions = solve_parameters(operation, line.parameters, variables)
    while not statement.is_done:
        statement.skip(",")
        key = statement.match(KEY, "the end of the line")[1]
        if key not in _FIELDS:
            raise SpoliaError(f"a step has no '{key[:60]}'{suggest(key, _FIELDS)}")
        _read_field(statement, line, key, listing)
    if notes := {k: v for k, v in line.fields.items() if k in ("period", *Annotation._fields)}:
        line.annotation = edit_annotation(line.annotation, notes, listing.history.study.periods)
    return line


def _read_argument(
    statement: Statement, line: Line, operation: Operation, listing: Listing
) -> None:
    if statement.peek(TARGET_START):
        line.targets.append(read_target(statement, listing.labels))
        return
    word = statement.match(KEY, "a name such as [1n5;2n6], or parameter=value")[1]
    names = [parameter.name for parameter in operation.parameters]
    key = match_spelling(word, names)
    if key in _FIELDS and key not in names:
        _read_field(statement, line, key, listing)
    else:
        parameter = operation.parameter(key)
        try:
            _read_once(line.parameters, key, lambda: read_value(statement, parameter))
        except SpoliaError as error:
            raise SpoliaError(f"{key}: {error}") from None


def _read_field(statement: Statement, line: Line, key: str, listing: Listing) -> None:
    if key == "choice":
        _read_once(line.fields, key, lambda: read_target(statement, listing.labels))
    elif key == "only":
        line.fields.setdefault(key, []).append(statement.read_text())
        line.tags.add("delete")
    elif key in ("start", "end"):
        _read_once(line.fields, key, lambda: read_date(statement))
    else:
        _read_once(line.fields, key, statement.read_text)
    if key == "strategy":
        line.fields[key] = word = line.fields[key].lower()
        if word not in STRATEGIES:
            hint = suggest(word, STRATEGIES) or f"; use one of {', '.join(STRATEGIES)}"
            raise SpoliaError(f"unknown strategy '{word[:60]}'{hint}")


def _read_once(values: dict[str, Any], key: str, read: Callable[[], Any]) -> None:
    if key in values:
        raise SpoliaError(f"{key} is given twice")
    values[key] = read()


def _check_targets(line: Line, operation: Operation) -> None:
    """Refuse a wrong number of targets. Several, for an operation that takes one, become one."""
    wanted, given = len(operation.orbits), len(line.targets)
    if wanted == 1 and given > 1:
        line.targets = [[mention for target in line.targets for mention in target]]
    elif wanted != given:
        hint = "; write parameters as name=value" if given > wanted else ""
        raise SpoliaError(f"{operation.name} takes {wanted or 'no'} target(s), not {given}{hint}")
