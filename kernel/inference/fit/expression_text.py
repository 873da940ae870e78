"""Writing weighted sums as expressions, with a parameter for each free number."""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction

from ...rules.parameter import Kind, Parameter, Unit
from .terms import Term
from .weights import FreeNumber, Weight, WeightedSum

_PARAMETERS: dict[str, tuple[Kind, Unit, str]] = {
    "scale": ("float", "factor", "Size about the middle: 0 is the middle, and 1 the vertex"),
    "share": ("float", "factor", "Weight in the mix"),
    "distance": ("float", "length", "Distance along the normal"),
    "thickness": ("float", "length", "Distance from the edges, within the face"),
    "height": ("float", "factor", "Distance along the normal, for an edge or face of size 1"),
    "offset": ("vector", "length", "Translation"),
    "color": ("color", "", "Linear RGB or RGBA"),
}


class ExpressionWriter:
    """Writes the expressions of one rule. Equal numbers in one role share a parameter."""

    def __init__(self, taken: Collection[str]) -> None:
        self.parameters: list[Parameter] = []
        self._taken = set(taken)
        self._known: list[tuple[str, tuple[FreeNumber, ...], str]] = []

    def write(self, total: WeightedSum) -> str:
        """Return the text of a sum, and add the parameters that it needs to `parameters`."""
        points = [(term, weight) for term, weight in total.terms if term.kind == "point"]
        parts = self._write_blend(total.base, points) if total.base else []
        for term, weight in total.terms[len(points) :]:
            if isinstance(weight, Fraction):
                parts.append(_scale(weight, term))
                continue
            role = "distance" if "normal" in term.text else "thickness"
            name = self._name_signed("height" if term.kind == "scaled" else role, weight)
            parts.append(f"{name} * {term.text}")
        if total.shift:
            parts.append(self._name("offset" if len(total.shift) == 3 else "color", total.shift))
        return _format_sum(parts)

    def _write_blend(self, base: Term, points: list[tuple[Term, Weight]]) -> list[str]:
        if len(points) == 1 and isinstance(free := points[0][1], FreeNumber):
            term = points[0][0]
            role = "scale" if term.reach == 0 < base.reach else "share"
            return [f"mix({base.text}, {term.text}, {self._name(role, (free,))})"]
        rest, names, parts = Fraction(1), [], []
        for term, weight in points:
            if isinstance(weight, Fraction):
                rest -= weight
                parts.append((term.reach, _scale(weight, term)))
            else:
                names.append(self._name("share", (weight,)))
                parts.append((term.reach, f"{names[-1]} * {term.text}"))
        own = f"({' - '.join([str(rest), *names])}) * {base.text}" if names else _scale(rest, base)
        return [text for _, text in sorted([(base.reach, own), *parts], key=lambda part: part[0])]

    def _name_signed(self, role: str, number: FreeNumber) -> str:
        """As `_name`, but two opposite distances share one parameter."""
        opposite = self._find(role, (FreeNumber(-number.value, number.slack),))
        return f"-{opposite}" if opposite else self._name(role, (number,))

    def _find(self, role: str, numbers: tuple[FreeNumber, ...]) -> str | None:
        for known_role, known, name in self._known:
            if (known_role == role or {known_role, role} == {"scale", "share"}) and all(
                abs(old.value - new.value) <= new.slack / 2
                for old, new in zip(known, numbers, strict=True)
            ):
                return name
        return None

    def _name(self, role: str, numbers: tuple[FreeNumber, ...]) -> str:
        """Return the name of the parameter for these numbers, which is added if there is none."""
        if name := self._find(role, numbers):
            return name
        name, count = role, 1
        while name in self._taken:
            count += 1
            name = f"{role}{count}"
        kind, unit, description = _PARAMETERS[role]
        values = tuple(number.value for number in numbers)
        default = values[0] if kind == "float" else values
        self.parameters.append(Parameter(name, kind, default, unit=unit, description=description))
        self._taken.add(name)
        self._known.append((role, numbers, name))
        return name


def format_with_numbers(total: WeightedSum) -> str:
    """Write a sum for a comment, with its free numbers in place of parameters."""

    def get_value(weight: Weight) -> Fraction | float:
        return weight if isinstance(weight, Fraction) else weight.value

    parts = [_scale(get_value(weight), term) for term, weight in total.terms]
    if total.base:
        shares = [get_value(weight) for term, weight in total.terms if term.kind == "point"]
        parts.insert(0, _scale(Fraction(1) - sum(shares), total.base))
    if total.shift:
        parts.append(f"({', '.join(f'{number.value:.6g}' for number in total.shift)})")
    return _format_sum(parts)


def _scale(weight: Fraction | float, term: Term) -> str:
    """Return the text of a term times a weight."""
    if abs(weight) == 1:
        return term.text if weight > 0 else f"-{term.text}"
    return f"{weight if isinstance(weight, Fraction) else format(weight, '.6g')} * {term.text}"


def _format_sum(parts: list[str]) -> str:
    return " + ".join(parts).replace("+ -", "- ")
