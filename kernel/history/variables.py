"""Named values, and parameters that are expressions of them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

from ..base.errors import SpoliaError, show, suggest
from ..base.limits import MOST_VARIABLES
from ..base.text import fold_punctuation
from ..expressions.arithmetic import Amount, calculate, collect_names
from ..expressions.functions import CONSTANTS
from ..expressions.parser import parse_expression
from ..geometry.tolerance import NEGLIGIBLE
from ..operations.operation import Operation
from ..rules.parameter import Parameter

_MOST_POINTS = 10_000
"""A longer list is a mesh's, and holds plain numbers."""

_NAME = re.compile(r"[^\W\d]\w{0,63}")
_NUMBER = Parameter("a variable", "float")
_NUMERIC = ("float", "int", "vector", "color")
_parse = lru_cache(maxsize=16384)(parse_expression)

Definition = str | float | tuple[float, ...]
"""A value, or the text of an expression that uses variables."""


def clean_name(name: Any) -> str:
    """Return a name in lower case, as it is kept. Raises SpoliaError if it cannot be one."""
    if not isinstance(name, str) or not _NAME.fullmatch(word := name.strip().lower()):
        form = "a word of letters, digits and _"
        raise SpoliaError(f"a variable's name is {form}, not {show(name)}")
    if word in (*CONSTANTS, "nan", "inf", "infinity", "none"):
        raise SpoliaError(f"{word} has a meaning already, and cannot name a variable")
    return word


def clean_definition(value: Any) -> Definition:
    """Return a number, a vector or an expression as it is kept, or raise SpoliaError.

    An expression without variables becomes its value. The names in any other are not checked.
    """
    if isinstance(value, (list, tuple)) and any(isinstance(each, str) for each in value):
        items = (each if isinstance(each, str) else _format_number(each) for each in value)
        value = "(" + ", ".join(items) + ")"
    if isinstance(value, str):
        text = " ".join(fold_punctuation(value).lower().split())
        return (
            text if collect_names(_parse(text)) else clean_definition(calculate(_parse(text), {}))
        )
    if isinstance(value, (list, tuple)) or getattr(value, "shape", None):
        if not 2 <= len(value) <= 4:
            raise SpoliaError(f"a vector has two to four numbers, not {len(value)}")
        return tuple(map(_NUMBER.clean, value))
    return float(_NUMBER.clean(value))


def _format_number(number: Any) -> str:
    return repr(_NUMBER.clean(number)).removesuffix(".0")


def solve_variables(definitions: Mapping[str, Definition]) -> dict[str, Amount]:
    """Return the value of each variable.

    Raises VariableError for a cycle, an unknown name, or an expression that has no value.
    """
    if len(definitions) > MOST_VARIABLES:
        raise SpoliaError(f"a model has at most {MOST_VARIABLES:,} variables")
    uses = {
        name: sorted(collect_names(_parse(each))) if isinstance(each, str) else []
        for name, each in definitions.items()
    }
    for name, used in uses.items():
        for other in (each for each in used if each not in uses):
            hint = suggest(other, uses.keys() - {name})
            raise VariableError(name, f"{name} uses the unknown variable '{other[:64]}'{hint}")
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        ring = error.args[1][::-1]
        cycle = " -> ".join(ring if len(ring) < 9 else [*ring[:7], "...", ring[-1]])
        raise VariableError(ring[0], f"the variables form a cycle: {cycle}") from None
    values: dict[str, Amount] = {}
    for name in order:
        try:
            values[name] = _evaluate(definitions[name], values)
        except SpoliaError as error:
            raise VariableError(name, f"variable {name}: {error}") from None
    return {name: values[name] for name in definitions}


class VariableError(SpoliaError):
    """An error that tells which variable's definition is to blame."""

    def __init__(self, variable: str, cause: str) -> None:
        super().__init__(cause)
        self.variable = variable


def _evaluate(given: Any, variables: Mapping[str, Amount]) -> Any:
    return calculate(_parse(given), variables) if isinstance(given, str) else given


def _has_text(value: Any) -> bool:
    items = value if isinstance(value, (list, tuple)) and len(value) <= 4 else [value]
    return any(isinstance(each, str) for each in items)


def find_expression(parameter: Parameter, value: Any) -> Any:
    """Return a parameter's value with its expressions as they are kept; None if it has none."""
    if parameter.kind in _NUMERIC and _has_text(value):
        return clean_definition(value)
    if parameter.kind == "points" and isinstance(value, (list, tuple)):
        if len(value) <= _MOST_POINTS and any(map(_has_text, value)):
            return tuple(map(clean_definition, value))
    return None


def solve_parameters(
    operation: Operation,
    given: Mapping[str, Any],
    variables: Mapping[str, Amount],
    values: Mapping[str, Any] | None = None,
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return all of a step's values, and its expressions, after these parameters are given to it.

    `values` are those that it had; a new step has none. Raises SpoliaError for an unknown
    parameter, a faulty expression, or a value that the operation refuses.
    """
    plain, kept = dict(given), {}
    for name, value in given.items():
        parameter = operation.parameter(name)
        try:
            if (expression := find_expression(parameter, value)) is not None:
                plain[name] = _compute_value(parameter, expression, variables)
                if plain[name] != expression:
                    kept[name] = expression
        except SpoliaError as error:
            raise SpoliaError(f"{name}: {error}") from None
    complete = operation.complete(plain, values)
    return complete, {name: kept[name] for name in complete if name in kept}


def _compute_value(parameter: Parameter, expression: Any, variables: Mapping[str, Amount]) -> Any:
    if parameter.kind == "points":
        return tuple(_evaluate(each, variables) for each in expression)
    value = _evaluate(expression, variables)
    # A count such as 0.3 / 0.1 is whole but for rounding.
    is_count = parameter.kind == "int" and isinstance(value, float)
    return round(value) if is_count and abs(value - round(value)) < NEGLIGIBLE else value
