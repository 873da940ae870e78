"""Writing formulas as expressions, with a parameter for each free number."""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction

from ...rules.parameter import Kind, Parameter, Unit
from .terms import Term
from .weights import Formula, Free, Weight

_PARAMETERS: dict[str, tuple[Kind, Unit, str]] = {
    "scale": ("float", "factor", "Size about the middle: 0 is the middle, and 1 the vertex"),
    "share": ("float", "factor", "Weight in the mix"),
    "distance": ("float", "length", "Distance along the normal"),
    "thickness": ("float", "length", "Distance from the edges, within the face"),
    "height": ("float", "factor", "Distance along the normal, for an edge or face of size 1"),
    "offset": ("vector", "length", "Translation"),
    "color": ("color", "", "Linear RGB or RGBA"),
}


class Writer:
    """Writes the expressions of one rule. Equal numbers in one role share a parameter."""

    def __init__(self, taken: Collection[str]) -> None:
        self.parameters: list[Parameter] = []
        self._taken = set(taken)
        self._known: list[tuple[str, tuple[Free, ...], str]] = []

    def write(self, formula: Formula) -> str:
        points = [(term, weight) for term, weight in formula.terms if term.kind == "point"]
        parts = self._blend(formula.base, points) if formula.base else []
        for term, weight in formula.terms[len(points) :]:
            if isinstance(weight, Fraction):
                parts.append(_times(weight, term))
                continue
            role = "distance" if "normal" in term.text else "thickness"
            name = self._signed("height" if term.kind == "scaled" else role, weight)
            parts.append(f"{name} * {term.text}")
        if formula.shift:
            parts.append(
                self._name("offset" if len(formula.shift) == 3 else "color", formula.shift)
            )
        return _sum(parts)

    def _blend(self, base: Term, points: list[tuple[Term, Weight]]) -> list[str]:
        if len(points) == 1 and isinstance(free := points[0][1], Free):
            term = points[0][0]
            role = "scale" if term.reach == 0 < base.reach else "share"
            return [f"mix({base.text}, {term.text}, {self._name(role, (free,))})"]
        rest, names, parts = Fraction(1), [], []
        for term, weight in points:
            if isinstance(weight, Fraction):
                rest -= weight
                parts.append((term.reach, _times(weight, term)))
            else:
                names.append(self._name("share", (weight,)))
                parts.append((term.reach, f"{names[-1]} * {term.text}"))
        own = f"({' - '.join([str(rest), *names])}) * {base.text}" if names else _times(rest, base)
        return [text for _, text in sorted([(base.reach, own), *parts], key=lambda part: part[0])]

    def _signed(self, role: str, number: Free) -> str:
        """Let a move to both sides have one parameter."""
        opposite = self._find(role, (Free(-number.value, number.slack),))
        return f"-{opposite}" if opposite else self._name(role, (number,))

    def _find(self, role: str, numbers: tuple[Free, ...]) -> str | None:
        for known_role, known, name in self._known:
            if (known_role == role or {known_role, role} == {"scale", "share"}) and all(
                abs(old.value - new.value) <= new.slack / 2
                for old, new in zip(known, numbers, strict=True)
            ):
                return name
        return None

    def _name(self, role: str, numbers: tuple[Free, ...]) -> str:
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


def with_numbers(formula: Formula) -> str:
    """Write a formula that is only to be read, with its free numbers in place."""

    def shown(weight: Weight) -> Fraction | float:
        return weight if isinstance(weight, Fraction) else weight.value

    parts = [_times(shown(weight), term) for term, weight in formula.terms]
    if formula.base:
        shares = [shown(weight) for term, weight in formula.terms if term.kind == "point"]
        parts.insert(0, _times(Fraction(1) - sum(shares), formula.base))
    if formula.shift:
        parts.append(f"({', '.join(f'{number.value:.6g}' for number in formula.shift)})")
    return _sum(parts)


def _times(weight: Fraction | float, term: Term) -> str:
    if abs(weight) == 1:
        return term.text if weight > 0 else f"-{term.text}"
    return f"{weight if isinstance(weight, Fraction) else format(weight, '.6g')} * {term.text}"


def _sum(parts: list[str]) -> str:
    return " + ".join(parts).replace("+ -", "- ")
