"""Rule files: TOML text to checked rules."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, get_args

from ...base.errors import RuleError, suggestion
from ...expressions.parser import AXES, parse_expression
from ...expressions.tree import Expression
from ...gmap.embedding import COLOR, POSITION, Embedding
from ..checker import check_rule
from ..faults import BrokenCondition
from ..parameter import Kind, Parameter, Unit
from ..rule import Pattern, Rule
from .notation import parse_pattern
from .toml_tables import TomlTable, read_table

HIGHEST_DIMENSION = 15
WIDEST_EMBEDDING = 64

_RULE_KEYS = (
    "name",
    "left",
    "right",
    "description",
    "group",
    "internal",
    "dimension",
    "cap",
    "face_pieces",
    "edge_pieces",
    "parameters",
)
_PARAMETER_KEYS = ("default", "min", "max", "kind", "unit", "description")
_EMBEDDING_KEYS = ("name", "orbit", "width", "default")
_KINDS: tuple[Kind, ...] = ("float", "int", "bool", "vector", "color")
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,63}")


def read_rules(text: str, source: str = "<rules>") -> list[Rule]:
    """Parse and check a rule file, and return its rules in order.

    Raises RuleError for the first fault, naming the source, the line, the rule and the cause.
    """
    rules = []
    for each in survey_rules(text, source):
        if isinstance(each, RuleError):
            raise each
        rules.append(each)
    return rules


def survey_rules(text: str, source: str) -> Iterator[Rule | RuleError]:
    """Yield each rule of a file, or that rule's first fault. Raise a fault outside the rules."""
    file = read_table(text, source)
    file.allow(("rule", "embedding"))
    declared: list[Embedding] = []
    for table in file.tables("embedding"):
        declared.append(_embedding(table, declared))
    if not file.tables("rule"):
        raise file.error("there is no rule; begin each with the line [[rule]]")
    names = set()
    for table in file.tables("rule"):
        try:
            name = _name(table, table.get("name", str), "name")
            table = replace(table, title=f"rule '{name}'")
            if name in names:
                raise table.error("an earlier rule has this name; rename one", "name")
            names.add(name)
            yield _rule(table, name, declared)
        except RuleError as error:
            yield error


def _rule(table: TomlTable, name: str, declared: list[Embedding]) -> Rule:
    dimension = table.get("dimension", int, 3)
    if not 1 <= dimension <= HIGHEST_DIMENSION:
        raise table.error(f"dimension must be from 1 to {HIGHEST_DIMENSION}", "dimension")
    embeddings = (replace(POSITION, orbit=tuple(range(1, dimension + 1))), COLOR, *declared)
    names = [embedding.name for embedding in embeddings]
    table.allow((*_RULE_KEYS, *names))
    parameters = table.table("parameters")
    rule = Rule(
        name=name,
        left=_pattern(table, "left", table.get("left", str, "")),
        right=_pattern(table, "right", table.get("right", str)),
        expressions={key: _expressions(table, key) for key in names if key in table.items},
        parameters=tuple(_parameter(parameters, key) for key in parameters.items),
        embeddings=embeddings,
        dimension=dimension,
        cap=table.get("cap", str, "").strip() or None,
        face_pieces=tuple(table.get("face_pieces", str, "").split()),
        edge_pieces=tuple(table.get("edge_pieces", str, "").split()),
        internal=table.get("internal", bool, False),
        description=table.get("description", str, ""),
        group=table.get("group", str, ""),
    )
    try:
        check_rule(rule)
    except BrokenCondition as error:
        raise table.error(str(error), *error.keys) from None
    return rule


def _name(table: TomlTable, name: str, key: str) -> str:
    if not _NAME.fullmatch(name):
        raise table.error(
            f"{name[:70]!r} cannot be a name; use a letter, then up to 63 letters, digits or _", key
        )
    return name


def _pattern(table: TomlTable, key: str, text: str) -> Pattern:
    with table.reading(key):
        return parse_pattern(text)


def _expressions(table: TomlTable, embedding: str) -> dict[str, Expression]:
    if not isinstance(table.items[embedding], dict):
        raise table.error(f'{embedding} needs a node; write {embedding}.n0 = "..."', embedding)
    by_node = table.table(embedding)
    expressions = {}
    for node in by_node.items:
        text = by_node.get(_name(by_node, node, node), str)
        with table.reading(embedding, node):
            expressions[node] = parse_expression(text)
    return expressions


def _parameter(parameters: TomlTable, name: str) -> Parameter:
    _name(parameters, name, name)
    given = parameters.items[name]
    items = given if isinstance(given, dict) else {"default": given}
    title = f"{parameters.title}: parameter '{name}'"
    table = replace(parameters, items=items, keys=(*parameters.keys, name), title=title)
    table.allow(_PARAMETER_KEYS)
    default = table.items.get("default")
    kind = _choice(table, "kind", _KINDS) if "kind" in table.items else _kind_of(table, default)
    minimum, maximum = _bound(table, "min", kind), _bound(table, "max", kind)
    if minimum is not None and maximum is not None and minimum > maximum:
        raise table.error("min is greater than max; swap them", "min")
    unit = _choice(table, "unit", get_args(Unit))
    description = table.get("description", str, "")
    parameter = Parameter(name, kind, None, minimum, maximum, unit, description)
    if default is None:
        return parameter
    with table.reading("default"):
        return replace(parameter, default=parameter.clean(default))


def _kind_of(table: TomlTable, default: Any) -> Kind:
    if isinstance(default, bool):
        return "bool"
    if isinstance(default, (int, float)):
        return "float"
    if isinstance(default, list) and len(default) in (3, 4):
        return "vector" if len(default) == 3 else "color"
    raise table.error("give it a kind, or a default: a number, true, false, or 3 or 4 numbers")


def _choice(table: TomlTable, key: str, choices: tuple[str, ...]) -> Any:
    word = table.get(key, str, "")
    if word not in choices:
        mend = suggestion(word[:60], choices) or f"; use one of {', '.join(filter(None, choices))}"
        raise table.error(f"unknown {key} {word[:60]!r}{mend}", key)
    return word


def _bound(table: TomlTable, key: str, kind: Kind) -> float | None:
    if key not in table.items:
        return None
    if kind not in ("float", "int"):
        raise table.error(f"a {kind} has no {key}; remove it", key)
    with table.reading(key):
        bound: float = Parameter("it", kind).clean(table.items[key])
    return bound


def _embedding(table: TomlTable, earlier: list[Embedding]) -> Embedding:
    table.allow(_EMBEDDING_KEYS)
    name = _name(table, table.get("name", str), "name")
    table = replace(table, title=f"embedding '{name}'")
    if name in (*_RULE_KEYS, *AXES, *(other.name for other in (POSITION, COLOR, *earlier))):
        raise table.error("this name is taken; choose another", "name")
    orbit = table.get("orbit", list)
    are_dimensions = all(type(i) is int and 0 <= i <= HIGHEST_DIMENSION for i in orbit)
    if not are_dimensions or len(set(orbit)) < len(orbit):
        raise table.error("orbit must list different dimensions, such as [0, 1]", "orbit")
    default = None
    if (given := table.items.get("default")) is not None:
        with table.reading("default"):
            numbers = given if isinstance(given, list) else [given]
            default = tuple(map(Parameter("each value", "float").clean, numbers))
    width = table.get("width", int, 1 if default is None else len(default))
    if not 1 <= width <= WIDEST_EMBEDDING:
        raise table.error(f"width must be from 1 to {WIDEST_EMBEDDING}", "width")
    if default is not None and len(default) != width:
        raise table.error(f"default has {len(default)} numbers, but width is {width}", "default")
    return Embedding(name, tuple(sorted(orbit)), width, default)
