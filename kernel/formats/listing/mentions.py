"""The ways in which a listing says what a step acts on."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ...base.errors import SpoliaError
from ...expressions.tree import Expression
from ...naming.lookup import Level
from .scanner import Statement

_LEVEL = re.compile(r"([0-9]{1,10})\s*(?:\.(?:([\w:-]*)\.)?([\w:-]*)|([^\W\d]\w*))")
_LABEL = re.compile(r"pn\s*([0-9]{1,10})\s*=")
_PREFIX = re.compile(r"pn\s*([0-9]{1,10})")
_POINT = re.compile(r"(face|edge|vertex)_at\s*(?=\()")
_LIST = re.compile(r"\[(?=\s*(?:\[|pn\s*[0-9]+\s*=|\w+\s*[\[(]|[0-9]+\s*[,\]]))|\(")
TARGET_START = re.compile(r"[\[(0-9]|pn\s*[0-9]+\s*=|(?:face|edge|vertex)(?:_at\s*\(|\s*\[)")
_KIND = re.compile(r"(face|edge|vertex)\s*(?=\[)")


@dataclass(frozen=True, eq=False)
class NameMention:
    """`[1n5;2n6]`, or `[PN2;3n6]`, which goes on from an earlier name."""

    levels: tuple[Level, ...]
    prefix: NameMention | None = None
    kind: str = ""
    """As in `edge[1n5;2n6]`, for an operation that takes several kinds of entity."""


@dataclass(frozen=True)
class NodeMention:
    """A bare number: that node of the first step."""

    number: int


@dataclass(frozen=True)
class PointMention:
    """`face_at(1, 0, 2)`"""

    kind: str
    place: Expression


@dataclass(frozen=True)
class StoredMention:
    """`[1n5;2n6]~3~4`: a reference given whole, by two of the listing's lineages."""

    tail: tuple[Level, ...]
    entity: int
    name: int


Mention = NameMention | NodeMention | PointMention | StoredMention


def read_target(statement: Statement, labels: dict[int, NameMention]) -> list[Mention]:
    """Read one mention, or a list of them. Names that bear a label are put in `labels`."""
    label = statement.take(_LABEL)
    if opener := statement.take(_LIST):
        closer = "]" if opener[0] == "[" else ")"
        items = statement.read_items(closer)
        target = [_read_mention(statement, labels, statement.take(_LABEL)) for _ in items]
        if not target:
            raise SpoliaError("a list of targets is empty")
        return target
    return [_read_mention(statement, labels, label)]


def _read_mention(
    statement: Statement, labels: dict[int, NameMention], label: re.Match[str] | None
) -> Mention:
    if point := statement.take(_POINT):
        return PointMention(point[1], statement.read_expression()[0])
    kind = statement.take(_KIND)
    if not statement.skip("["):
        return NodeMention(statement.read_integer("a name such as [1n5;2n6]"))
    prefix = None
    is_cut = statement.skip("...") or statement.skip("…")
    if earlier := statement.take(_PREFIX):
        prefix = labels.get(int(earlier[1]))
        if prefix is None:
            raise SpoliaError(f"no name above is labelled PN{earlier[1]}")
    levels = [] if prefix or is_cut else [_read_level(statement)]
    while statement.skip(";"):
        levels.append(_read_level(statement))
    if not statement.skip("]"):
        raise statement.make_error("';' or ']'")
    if is_cut or statement.code.startswith("~", statement.at):
        statement.require("~")
        entity = statement.read_integer("the number of a lineage")
        statement.require("~")
        dart_name = statement.read_integer("the number of a lineage")
        return StoredMention(tuple(levels), entity, dart_name)
    name = NameMention(tuple(levels), prefix, kind[1] if kind else "")
    if label:
        labels[int(label[1])] = name
    return name


def _read_level(statement: Statement) -> Level:
    found = statement.match(_LEVEL, "a step and a node, such as 2n6")
    step, part, node, plain_node = found.groups()
    return Level(int(step), part or "", plain_node or node)
