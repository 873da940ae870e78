"""Expressions that need no map: those of numbers, vectors and named values."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.errors import SpoliaError, suggest
from .functions import CONSTANTS, FUNCTIONS
from .parser import list_children
from .tree import Call, Expression, Item, Name, Number, Vector

Amount = float | tuple[float, ...]


def calculate(expression: Expression, variables: Mapping[str, Any]) -> Amount:
    """Return a number or a vector. Raise SpoliaError if there is none, or it is not finite."""
    if isinstance(expression, Number):
        return expression.value
    with np.errstate(all="ignore"):
        numbers = _evaluate(expression, variables).tolist()
    return numbers[0] if len(numbers) == 1 else tuple(numbers)


def collect_names(expression: Expression) -> set[str]:
    """Return the variables that an expression reads. Constants such as `pi` are left out."""
    if isinstance(expression, Name):
        return {expression.name} - CONSTANTS.keys()
    return set().union(*map(collect_names, list_children(expression)))


def _evaluate(expression: Expression, variables: Mapping[str, Any]) -> Floats:
    match expression:
        case Number(number):
            return np.array([number])
        case Name(name) if name in variables:
            return np.array(variables[name], float, ndmin=1)
        case Name(name) if name in CONSTANTS:
            return np.array([CONSTANTS[name]])
        case Name("nan" | "inf" | "infinity" as name):
            raise SpoliaError(f"{name} is not a finite number")
        case Name(name):
            raise SpoliaError(f"unknown variable '{name[:60]}'{suggest(name, variables)}")
        case Vector(items):
            numbers = np.concatenate([_evaluate(item, variables) for item in items])
            if len(numbers) > len(items):
                raise SpoliaError("the items of a vector must be single numbers")
            return numbers
        case Item(vector, axis):
            numbers = _evaluate(vector, variables)
            if len(numbers) <= max(axis, 1):
                raise SpoliaError(f".{'xyz'[axis]} needs a vector with that component")
            return numbers[axis : axis + 1]
        case Call(name, arguments):
            return _call(name, [_evaluate(argument, variables) for argument in arguments])
    raise SpoliaError("only a rule can read the mesh; use numbers and variables here")


def _call(name: str, arguments: list[Floats]) -> Floats:
    function = FUNCTIONS.get(name)
    if function is None:
        raise SpoliaError(f"unknown function '{name[:60]}'{suggest(name, FUNCTIONS)}")
    function.check_widths(name, [len(argument) for argument in arguments])
    result = np.asarray(function.compute(*arguments), float)
    if not np.isfinite(result).all():
        if name == "/" and not arguments[1].all():
            raise SpoliaError("the expression divides by zero")
        raise SpoliaError(f"the result of '{name}' is not a finite number")
    return result
