"""The functions and operators of expressions that work on numbers and vectors."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats, cross, dot, length, unit
from ..base.errors import RuleError

CONSTANTS = {"pi": math.pi}


class Function(NamedTuple):
    """Values are arrays whose last axis is their width; a width of 1 goes with any other."""

    compute: Callable[..., Any]
    arguments: int
    takes: int | None = None
    """The width that every argument must have, if it is fixed."""
    gives: int | None = None
    """The width of the result, if it is not that of the arguments."""

    def check_widths(self, name: str, widths: list[int]) -> int:
        """Return the width of the result for arguments of these widths, or raise RuleError."""
        if len(widths) != self.arguments:
            raise RuleError(f"{name} takes {self.arguments} argument(s), not {len(widths)}")
        if self.takes and set(widths) != {self.takes}:
            raise RuleError(f"{name} takes vectors of {self.takes} numbers")
        if len(vectors := set(widths) - {1}) > 1:
            sizes = " and ".join(map(str, sorted(vectors)))
            raise RuleError(f"'{name}' cannot combine vectors of {sizes} numbers")
        return self.gives or max(widths)


def _make_comparison(compare: Callable[[Floats, Floats], Floats]) -> Function:
    return Function(lambda a, b: compare(a, b) * 1.0, 2)


FUNCTIONS: dict[str, Function] = {
    "+": Function(np.add, 2),
    "-": Function(np.subtract, 2),
    "*": Function(np.multiply, 2),
    "/": Function(np.divide, 2),
    "^": Function(np.power, 2),
    "<": _make_comparison(np.less),
    "<=": _make_comparison(np.less_equal),
    ">": _make_comparison(np.greater),
    ">=": _make_comparison(np.greater_equal),
    "neg": Function(np.negative, 1),
    "abs": Function(np.abs, 1),
    "sqrt": Function(np.sqrt, 1),
    "floor": Function(np.floor, 1),
    "ceil": Function(np.ceil, 1),
    "sin": Function(np.sin, 1),
    "cos": Function(np.cos, 1),
    "tan": Function(np.tan, 1),
    "atan2": Function(np.arctan2, 2),
    "radians": Function(np.radians, 1),
    "min": Function(np.minimum, 2),
    "max": Function(np.maximum, 2),
    "mix": Function(lambda a, b, share: a + (b - a) * share, 3),
    "length": Function(length, 1, gives=1),
    "unit": Function(unit, 1),
    "dot": Function(dot, 2, gives=1),
    "cross": Function(cross, 2, takes=3),
}

REDUCTIONS = ("middle", "sum", "count")
"""Functions of a collection, such as `middle(position<0,1>(n0))`."""

DIRECTIONS = {"normal": (0, 1), "mitre": (1, 3), "outward": (0, 3), "area": (0, 1, 3)}
"""Functions of a dart, each with the links along which it does not change.

`normal` is the unit normal of the dart's face. `mitre` is the move of the dart's corner, within
its face, that moves both of the corner's edges inward by 1. `outward` is the unit normal of
the dart's edge that lies in its face and points out of it. `area` is the face's, a number.
"""
