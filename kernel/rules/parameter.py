"""The declaration of a parameter, and the checking of values against it."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from itertools import chain
from typing import Any, Literal

import numpy as np

from ..base.errors import SpoliaError, show, suggest
from ..base.limits import LARGEST_NUMBER

Kind = Literal[
    "float", "int", "bool", "choice", "text", "vector", "color", "points", "faces", "colors",
    "ids", "lists", "numbers",
]  # fmt: skip
Unit = Literal["", "length", "angle", "factor"]


@dataclass(frozen=True)
class Parameter:
    """One named value of an operation. A default of None means that it may stay unset.

    Angles are in degrees.
    """

    name: str
    kind: Kind
    default: Any = None
    minimum: float | None = None
    maximum: float | None = None
    unit: Unit = ""
    description: str = ""
    choices: tuple[str, ...] = ()
    is_internal: bool = False
    """Kept by the operation itself, and not shown."""
    is_material: bool = False
    """Whether its text is the name of a material, which the step gives to its faces."""

    @property
    def width(self) -> int | None:
        """How many numbers an expression sees in it, or None if expressions cannot use it."""
        return {"float": 1, "int": 1, "bool": 1, "vector": 3, "color": 4}.get(self.kind)

    def differs_in_geometry_alone(self, old: Any, new: Any) -> bool:
        """Whether a change leaves the topology alone, unless the operation notices otherwise."""
        if self.kind == "points":
            return len(old) == len(new)
        return self.kind in ("float", "vector", "color") or bool(old == new)

    def clean(self, value: Any) -> Any:
        """Return the value as immutable plain numbers and tuples.

        A color gets an alpha of 1, and a point a z of 0, if it has none. Raises SpoliaError if the
        value is not of this kind, not finite or out of bounds.
        """
        if self.kind in ("float", "int"):
            return self._clean_bounded(value)
        if self.kind == "bool":
            if not isinstance(value, (bool, np.bool_)):
                raise self._make_error("true or false", value)
            return bool(value)
        if self.kind in ("choice", "text"):
            return self._clean_text(value)
        if self.kind == "vector":
            return self._clean_vector(value, (3,), "three numbers")
        if self.kind == "color":
            return self._clean_color(value)
        if self.kind == "ids":
            return self._clean_ids(value, 0, "a list of whole numbers")
        if self.kind == "numbers":
            return tuple(map(self._clean_number, self._as_list(value, "a list of numbers")))
        if self.kind == "lists":
            what = "lists of whole numbers"
            return tuple(self._clean_ids(item, 0, what) for item in self._as_list(value, what))
        if self.kind == "colors":
            return tuple(map(self._clean_color, self._as_list(value, "a list of colors")))
        if self.kind in ("points", "faces") and (plain := self._clean_in_bulk(value)) is not None:
            return plain
        if self.kind == "points":
            points = (
                self._clean_vector(item, (2, 3), "points of two or three numbers")
                for item in self._as_list(value, "a list of points")
            )
            return tuple((*point, 0.0)[:3] for point in points)
        faces = self._as_list(value, "a list of faces")
        what = "lists of three or more vertex indices"
        return tuple(self._clean_ids(face, 3, what) for face in faces)

    def _clean_in_bulk(self, value: Any) -> tuple[tuple[Any, ...], ...] | None:
        """Check many points or faces at once. Return None if each must be looked at in turn."""
        rows = value.tolist() if isinstance(value, np.ndarray) else value
        if type(rows) not in (list, tuple) or not rows or set(map(type, rows)) - {list, tuple}:
            return None
        sizes, numbers = set(map(len, rows)), list(chain.from_iterable(rows))
        if self.kind == "faces":
            is_plain = min(sizes) >= 3 and set(map(type, numbers)) == {int}
            is_plain = is_plain and min(numbers) >= 0 and max(numbers) < 2**31
        else:
            is_plain = sizes == {3} and set(map(type, numbers)) == {float}
            is_plain = is_plain and bool((np.abs(numbers) <= LARGEST_NUMBER).all())
        return tuple(map(tuple, rows)) if is_plain else None

    def _make_error(self, what: str, value: Any) -> SpoliaError:
        return SpoliaError(f"{self.name} must be {what}, not {show(value)}")

    def _clean_number(self, value: Any) -> float:
        is_plain = type(value) is float or type(value) is int
        if not is_plain and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
            raise self._make_error("a number", value)
        if not abs(value) <= LARGEST_NUMBER:
            raise self._make_error(f"finite and at most {LARGEST_NUMBER:g} in size", value)
        return float(value)

    def _clean_bounded(self, value: Any) -> float | int:
        number = self._clean_number(value)
        if self.kind == "int" and number != math.floor(number):
            raise self._make_error("a whole number", value)
        value = int(number) if self.kind == "int" and abs(number) < 2**53 else value
        if self.minimum is not None and number < self.minimum:
            raise self._make_error(f"at least {self.minimum:.10g}", value)
        if self.maximum is not None and number > self.maximum:
            raise self._make_error(f"at most {self.maximum:.10g}", value)
        return int(number) if self.kind == "int" else number

    def _clean_text(self, value: Any) -> str:
        if not isinstance(value, str):
            raise self._make_error("text", value)
        if self.kind == "choice" and value not in self.choices:
            error = self._make_error("one of " + ", ".join(self.choices), value)
            raise SpoliaError(f"{error}{suggest(value, self.choices)}")
        return value

    def _as_list(self, value: Any, what: str) -> list[Any]:
        if isinstance(value, np.ndarray) and value.ndim:
            return list(value.tolist())
        if isinstance(value, (str, bytes, dict, set)):
            raise self._make_error(what, value)
        try:
            return list(value)
        except TypeError:
            raise self._make_error(what, value) from None

    def _clean_vector(self, value: Any, sizes: tuple[int, ...], what: str) -> tuple[float, ...]:
        items = self._as_list(value, what)
        if len(items) not in sizes:
            raise self._make_error(what, value)
        return tuple(map(self._clean_number, items))

    def _clean_color(self, value: Any) -> tuple[float, ...]:
        channels = self._clean_vector(value, (3, 4), "three or four numbers (RGB or RGBA)")
        if min(channels) < 0 or max(channels) > 1:
            raise self._make_error("made of numbers from 0 to 1", value)
        return (*channels, 1.0)[:4]

    def _clean_ids(self, value: Any, fewest: int, what: str) -> tuple[int, ...]:
        indices = self._as_list(value, what)
        if len(indices) < fewest or not all(
            (type(index) is int or isinstance(index, np.integer)) and 0 <= index < 2**31
            for index in indices
        ):
            raise self._make_error(what, value)
        return tuple(map(int, indices))
