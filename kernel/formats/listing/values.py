"""The values of parameters, as a listing writes them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from ...base.errors import SpoliaError
from ...expressions.arithmetic import calculate, collect_names
from ...rules.parameter import Parameter
from .scanner import Statement, quote

KEY = re.compile(r"([^\W\d]\w*)\s*=")

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_TRUTH_WORD = re.compile("(?:" + "|".join(_TRUTH) + r")\b")
_OPENER = re.compile(r"[\[(]")
_NUMBER = r"\s*[-+]?(?:[0-9]{1,30}+\.?[0-9]*+|\.[0-9]++)(?:e[-+]?[0-9]{1,3})?\s*"
_NUMBERS = re.compile(rf"[\[(]((?:{_NUMBER},)++{_NUMBER})[\])](?=\s*[,\])])")
_LISTS = ("points", "faces", "colors", "ids", "lists", "numbers")
_IDS = Parameter("a list", "ids")
_WIDTH = 100


def read_value(statement: Statement, parameter: Parameter) -> Any:
    """Read a value of the parameter's kind. Its range is not checked here."""
    if parameter.kind == "bool":
        return _TRUTH[statement.match(_TRUTH_WORD, "true or false")[0]]
    if parameter.kind == "choice":
        return statement.read_text().lower()
    if parameter.kind == "text":
        return statement.read_text()
    if parameter.kind not in _LISTS:
        return read_amount(statement)
    closer = "]" if statement.match(_OPENER, "a list in [ ]")[0] == "[" else ")"
    if parameter.kind == "lists":
        return [read_value(statement, _IDS) for _ in statement.read_items(closer)]
    items = [read_amount(statement) for _ in statement.read_items(closer)]
    if parameter.kind == "ids":
        return _require_indices(tuple(items))
    return list(map(_require_indices, items)) if parameter.kind == "faces" else items


def read_amount(statement: Statement) -> Any:
    """Read a number or a vector. An expression that uses variables is returned as its text."""
    # A mesh holds a million of these, which the parser of expressions would take minutes over.
    if plain := statement.take(_NUMBERS):
        return tuple(map(float, plain[1].split(",")))
    if statement.skip("["):
        return tuple(_read_expression(statement) for _ in statement.read_items("]"))
    return _read_expression(statement)


def _read_expression(statement: Statement) -> Any:
    expression, text = statement.read_expression()
    return text if collect_names(expression) else calculate(expression, {})


def match_spelling(word: str, known: Iterable[str]) -> str:
    """Return the known word that differs from this one only in its case, or as colour does."""
    for candidate in (word, word.replace("colour", "color")):
        # A model's own rules come last, and hold.
        for each in reversed(list(known)):
            if each.lower() == candidate:
                return each
    return word


def _require_indices(numbers: Any) -> tuple[int, ...]:
    if not isinstance(numbers, tuple) or not all(
        isinstance(each, float) and each.is_integer() for each in numbers
    ):
        raise SpoliaError("expected a list of whole numbers")
    return tuple(map(int, numbers))


def format_value(value: Any) -> str:
    """Return a parameter's value as a listing writes it. A float reads back exactly."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        return quote(value)
    if not isinstance(value, tuple):
        return repr(value).removesuffix(".0")
    if value and not isinstance(value[0], tuple):
        return "(" + ", ".join(map(format_value, value)) + ")"
    return format_list(list(map(format_value, value)))


def format_expression(value: Any) -> str:
    """Format as `format_value` does, but take a text for an expression, which has no quotes."""
    if isinstance(value, tuple) and any(isinstance(each, str) for each in value):
        return format_list(list(map(format_expression, value)))
    return value if isinstance(value, str) else format_value(value)


def format_list(items: list[str]) -> str:
    """Return items in square brackets, on several lines if they are long."""
    if sum(map(len, items)) + 2 * len(items) <= _WIDTH:
        return "[" + ", ".join(items) + "]"
    lines = [""]
    for item in items:
        if lines[-1] and len(lines[-1]) + len(item) > _WIDTH - 6:
            lines.append("")
        lines[-1] += f" {item},"
    return "[\n" + "".join(f"   {line}\n" for line in lines) + "]"
