"""Turning measured weights into the fractions and short decimals that the user meant."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...geometry.tolerance import EXACT_FIT
from .equations import Equations
from .search import Combination, compute_residual, measure_error
from .terms import Term

_DENOMINATORS = (*range(1, 13), 16, 18, 24, 27, 32, 36, 64)
_COARSE_DENOMINATORS = (1, 2, 3, 4, 5, 6, 7, 8, 10)
"""In colors that were kept as bytes, some finer fraction is near any weight."""
_SHORT_DIGITS = 4


class FreeNumber(NamedTuple):
    """A number that is no simple fraction, or is a length."""

    value: float
    slack: float
    """How far it may change before the examples show it."""


Weight = Fraction | FreeNumber


class WeightedSum(NamedTuple):
    """A combination with rounded weights. `base` has the weight that the other points leave."""

    base: Term | None
    terms: tuple[tuple[Term, Weight], ...]
    shift: tuple[FreeNumber, ...]


def round_weights(
    equations: Equations, combination: Combination, known: Sequence[float] = ()
) -> WeightedSum:
    """Round the weights as far as the examples allow, trying the known free weights first."""
    allowed = min(1.0, max(equations.leeway, 3 * measure_error(equations, combination)))
    denominators = _DENOMINATORS
    if equations.is_coarse:
        allowed, denominators = 1.0 if combination.terms else EXACT_FIT, _COARSE_DENOMINATORS
    terms, base = combination.terms, _choose_base(combination)
    settled: dict[int, float] = {}
    weights: list[tuple[Term, Weight]] = []
    for index, term in enumerate(terms):
        if index == base:
            continue
        column = equations.evaluate(term)
        if term.kind == "point":
            column = column - equations.evaluate(terms[base])
        slack = equations.tolerance / float(np.abs(column).max())
        value = combination.weights[index]
        weight: Weight = FreeNumber(_round_finely(value), slack)
        plain = _propose_numbers(value, 4 * slack, () if term.kind == "length" else denominators)
        for guess in (*(each for each in known if abs(each - value) <= 4 * slack), *plain):
            tried = _refit(equations, combination, base, settled | {index: float(guess)})
            if measure_error(equations, tried) <= allowed:
                combination, settled[index] = tried, float(guess)
                weight = guess if isinstance(guess, Fraction) else FreeNumber(guess, slack)
                break
        weights.append((term, weight))
    shift: tuple[FreeNumber, ...] = ()
    if combination.is_shifted:
        means = compute_residual(equations, combination).mean(axis=0).tolist()
        room = allowed * equations.tolerance
        numbers = (next(_propose_numbers(mean, room, ()), _round_finely(mean)) for mean in means)
        shift = tuple(FreeNumber(float(each), equations.tolerance) for each in numbers)
    return WeightedSum(terms[base] if terms else None, tuple(weights), shift)


def _choose_base(combination: Combination) -> int:
    """Measure from the widest middle, so that a vertex's weight is a scale about it."""
    reaches = [term.reach for term in combination.terms if term.kind == "point"]
    return reaches.index(max(reaches)) if reaches else 0


def _propose_numbers(
    value: float, room: float, denominators: tuple[int, ...]
) -> Iterator[Fraction | float]:
    """Yield the plain numbers near a value, the plainest first."""
    for denominator in denominators:
        numerator = round(value * denominator)
        if abs(numerator / denominator - value) <= room:
            yield Fraction(numerator, denominator)
    for short in (0.0, *(float(f"{value:.{digits}e}") for digits in range(_SHORT_DIGITS))):
        if abs(short - value) <= room:
            yield short


def _round_finely(value: float) -> float:
    return float(f"{value:.12g}")


def _refit(
    equations: Equations, combination: Combination, base: int, settled: dict[int, float]
) -> Combination:
    """Return the best weights for the same terms, given some of them."""
    terms = combination.terms
    is_point = np.array([term.kind == "point" for term in terms])
    table = np.stack([*map(equations.evaluate, terms), equations.target], axis=-1)
    table = table - table[..., base, None] * [*is_point, 1]
    if combination.is_shifted:
        table -= table.mean(axis=0)
    table = table.reshape(-1, len(terms) + 1)
    weights = np.array([settled.get(index, 0.0) for index in range(len(terms))])
    if unknown := [index for index in range(len(terms)) if index != base and index not in settled]:
        target = table[:, -1] - table[:, :-1] @ weights
        weights[unknown] = np.linalg.lstsq(table[:, unknown], target, rcond=None)[0]
    weights[base] = 1 - weights[is_point].sum()
    return combination._replace(weights=tuple(weights.tolist()))
