"""Rule files: TOML text to checked rules."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, get_args

from ...base.errors import RuleError, suggest
from ...expressions.parser import AXES, parse_expression
from ...expressions.tree import Expression
from ...gmap.embedding import COLOR, POSITION, Embedding
from ..checker import check_rule
from ..faults import BrokenCondition
from ..parameter import Kind, Parameter, Unit
from ..rule import Pattern, Rule
from .notation import parse_pattern
from .toml_tables import TomlTable, parse_toml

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
    file = parse_toml(text, source)
    file.allow(("rule", "embedding"))
    declared: list[Embedding] = []
    for table in file.read_tables("embedding"):
        declared.append(_read_embedding(table, declared))
    if not file.read_tables("rule"):
        raise file.make_error("there is no rule; begin each with the line [[rule]]")
    names = set()
    for table in file.read_tables("rule"):
        try:
            name = _require_name(table, table.get("name", str), "name")
            table = replace(table, title=f"rule '{name}'")
            if name in names:
                raise table.make_error("an earlier rule has this name; rename one", "name")
            names.add(name)
            yield _read_rule(table, name, declared)
        except RuleError as error:
            yield error


def _read_rule(table: TomlTable, name: str, declared: list[Embedding]) -> Rule:
    dimension = table.get("dimension", int, 3)
    if not 1 <= dimension <= HIGHEST_DIMENSION:
        raise table.make_error(f"dimension must be from 1 to {HIGHEST_DIMENSION}", "dimension")
    embeddings = (replace(POSITION, orbit=tuple(range(1, dimension + 1))), COLOR, *declared)
    names = [embedding.name for embedding in embeddings]
    table.allow((*_RULE_KEYS, *names))
    parameters = table.read_table("parameters")
    rule = Rule(
        name=name,
        left=_read_pattern(table, "left", table.get("left", str, "")),
        right=_read_pattern(table, "right", table.get("right", str)),
        expressions={key: _read_expressions(table, key) for key in names if key in table.items},
        parameters=tuple(_read_parameter(parameters, key) for key in parameters.items),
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
        raise table.make_error(str(error), *error.keys) from None
    return rule


def _require_name(table: TomlTable, name: str, key: str) -> str:
    if not _NAME.fullmatch(name):
        raise table.make_error(
            f"{name[:70]!r} cannot be a name; use a letter, then up to 63 letters, digits or _", key
        )
    return name


def _read_pattern(table: TomlTable, key: str, text: str) -> Pattern:
    with table.locate_errors(key):
        return parse_pattern(text)


def _read_expressions(table: TomlTable, embedding: str) -> dict[str, Expression]:
    if not isinstance(table.items[embedding], dict):
        raise table.make_error(f'{embedding} needs a node; write {embedding}.n0 = "..."', embedding)
    by_node = table.read_table(embedding)
    expressions = {}
    for node in by_node.items:
        text = by_node.get(_require_name(by_node, node, node), str)
        with table.locate_errors(embedding, node):
            expressions[node] = parse_expression(text)
    return expressions


def _read_parameter(parameters: TomlTable, name: str) -> Parameter:
    _require_name(parameters, name, name)
    given = parameters.items[name]
    items = given if isinstance(given, dict) else {"default": given}
    title = f"{parameters.title}: parameter '{name}'"
    table = replace(parameters, items=items, keys=(*parameters.keys, name), title=title)
    table.allow(_PARAMETER_KEYS)
    kind = _read_choice(table, "kind", _KINDS) if "kind" in table.items else _infer_kind(table)
    minimum, maximum = _read_bound(table, "min", kind), _read_bound(table, "max", kind)
    if minimum is not None and maximum is not None and minimum > maximum:
        raise table.make_error("min is greater than max; swap them", "min")
    unit = _read_choice(table, "unit", get_args(Unit))
    description = table.get("description", str, "")
    parameter = Parameter(name, kind, None, minimum, maximum, unit, description)
    if (default := table.items.get("default")) is None:
        return parameter
    with table.locate_errors("default"):
        return replace(parameter, default=parameter.clean(default))


def _infer_kind(table: TomlTable) -> Kind:
    default = table.items.get("default")
    if isinstance(default, bool):
        return "bool"
    if isinstance(default, (int, float)):
        return "float"
    if isinstance(default, list) and len(default) in (3, 4):
        return "vector" if len(default) == 3 else "color"
    raise table.make_error("give it a kind, or a default: a number, true, false, or 3 or 4 numbers")


def _read_choice(table: TomlTable, key: str, choices: tuple[str, ...]) -> Any:
    word = table.get(key, str, "")
    if word not in choices:
        mend = suggest(word[:60], choices) or f"; use one of {', '.join(filter(None, choices))}"
        raise table.make_error(f"unknown {key} {word[:60]!r}{mend}", key)
    return word


def _read_bound(table: TomlTable, key: str, kind: Kind) -> float | None:
    if key not in table.items:
        return None
    if kind not in ("float", "int"):
        raise table.make_error(f"a {kind} has no {key}; remove it", key)
    with table.locate_errors(key):
        bound: float = Parameter("it", kind).clean(table.items[key])
    return bound


def _read_embedding(table: TomlTable, earlier: list[Embedding]) -> Embedding:
    table.allow(_EMBEDDING_KEYS)
    name = _require_name(table, table.get("name", str), "name")
    table = replace(table, title=f"embedding '{name}'")
    if name in (*_RULE_KEYS, *AXES, *(other.name for other in (POSITION, COLOR, *earlier))):
        raise table.make_error("this name is taken; choose another", "name")
    orbit = table.get("orbit", list)
    are_dimensions = all(type(i) is int and 0 <= i <= HIGHEST_DIMENSION for i in orbit)
    if not are_dimensions or len(set(orbit)) < len(orbit):
        raise table.make_error("orbit must list different dimensions, such as [0, 1]", "orbit")
    default = None
    if (given := table.items.get("default")) is not None:
        with table.locate_errors("default"):
            numbers = given if isinstance(given, list) else [given]
            default = tuple(map(Parameter("each value", "float").clean, numbers))
    width = table.get("width", int, 1 if default is None else len(default))
    if not 1 <= width <= WIDEST_EMBEDDING:
        raise table.make_error(f"width must be from 1 to {WIDEST_EMBEDDING}", "width")
    if default is not None and len(default) != width:
        fault = f"default has {len(default)} numbers, but width is {width}"
        raise table.make_error(fault, "default")
    return Embedding(name, tuple(sorted(orbit)), width, default)
