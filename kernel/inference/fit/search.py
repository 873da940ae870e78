"""Finding the smallest sets of terms that solve an orbit's equations."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Indices
from ...geometry.tolerance import NEGLIGIBLE
from .equations import Equations
from .terms import Term

MOST_TERMS = 8
_MOST_SETS = 5000
"""Past this many sets of one size, terms are dropped one by one instead."""
_MOST_KEPT = 64
_INDEPENDENT = 3.0
"""Terms that differ by fewer tolerances than this cannot be told apart."""


class Combination(NamedTuple):
    """Terms with their weights. Points come first and their weights add up to 1."""

    terms: tuple[Term, ...]
    weights: tuple[float, ...]
    is_shifted: bool = False
    """Whether a constant is added: a translation, or with no terms the value itself."""

    @property
    def extrapolates(self) -> bool:
        pairs = zip(self.terms, self.weights, strict=True)
        return any(term.kind == "point" and weight < 0 for term, weight in pairs)

    def rank(self) -> tuple[object, ...]:
        """Return a sorting key: fewer terms first, then no extrapolation, then nearer terms."""
        reaches = sorted((term.reach for term in self.terms if term.kind == "point"), reverse=True)
        others = [term.reach for term in self.terms if term.kind != "point"]
        return len(self.terms), self.extrapolates, len(others), reaches, others


def compute_residual(equations: Equations, combination: Combination) -> Floats:
    """Return the target less the weighted terms, as (cells, width)."""
    residual = equations.target
    for term, weight in zip(combination.terms, combination.weights, strict=True):
        residual = residual - weight * equations.evaluate(term)
    return residual


def measure_error(equations: Equations, combination: Combination) -> float:
    """Return the largest miss, in tolerances."""
    residual = compute_residual(equations, combination)
    if combination.is_shifted:
        residual = residual - residual.mean(axis=0)
    return float(np.abs(residual).max()) / equations.tolerance


def find_fewest(
    equations: Equations,
    terms: Sequence[Term],
    most: int = MOST_TERMS,
    *,
    is_shifted: bool = False,
) -> list[Combination]:
    """Return the combinations that fit with the fewest of these terms, the best first.

    Points must come first among the terms. Sets of up to `most` are tried by size, each by least
    squares. With `is_shifted`, a constant may be added.
    """
    if not terms or terms[0].kind != "point":
        return []
    system = _System(equations, terms, is_shifted=is_shifted)
    everything = list(range(len(terms)))
    if not system.can_fit(everything):
        return []
    # With as many weights as equations anything fits, and the example would prove nothing.
    known = 3 * (len(equations.target) - is_shifted)
    for size in range(1, min(most, len(terms), max(known, 1)) + 1):
        if comb(len(terms), size) > _MOST_SETS:
            kept = system.prune(everything)
            return system.solve(np.array([kept])) if len(kept) <= min(most, known) else []
        sets = [each for each in combinations(everything, size) if system.is_point[each[0]]]
        if found := system.solve(np.array(sets)):
            return found
    return []


class _System:
    """The equations, in units of the tolerance, reduced by QR to about one for each term."""

    def __init__(self, equations: Equations, terms: Sequence[Term], *, is_shifted: bool) -> None:
        self.equations, self.terms, self.is_shifted = equations, terms, is_shifted
        self.is_point = np.array([term.kind == "point" for term in terms])
        self.units = np.array([equations.get_unit(term) for term in terms])
        table = np.stack([*map(equations.evaluate, terms), equations.target], axis=-1)
        # The weights of points add up to 1, so they may be measured from the first of them.
        table = (table - table[..., :1] * [*self.is_point, 1]) * [*self.units, 1]
        if is_shifted:
            table -= table.mean(axis=0)
        table = table.reshape(-1, len(terms) + 1)
        table /= equations.tolerance * len(table) ** 0.5
        reduced = np.asarray(np.linalg.qr(table, mode="r"))
        self.columns, self.target = reduced.T[:-1], reduced.T[-1]

    def _pose(self, sets: Indices) -> tuple[Floats, Floats]:
        """Return each set's matrix and target, once its first weight is 1 less the others."""
        first, others = self.columns[sets[:, :1]], sets[:, 1:]
        matrices = self.columns[others] - first * self.is_point[others][..., None]
        return matrices.swapaxes(1, 2), self.target - first[:, 0]

    def can_fit(self, chosen: list[int]) -> bool:
        if not chosen or not self.is_point[chosen[0]]:
            return False
        (matrix,), (target,) = self._pose(np.array([chosen]))
        if len(chosen) > 1:
            target = target - matrix @ np.linalg.lstsq(matrix, target, rcond=NEGLIGIBLE)[0]
        return bool(target @ target <= 1)

    def prune(self, chosen: list[int]) -> list[int]:
        """Drop each term that the rest can do without, the least preferred first."""
        for index in chosen[::-1]:
            if self.can_fit(rest := [other for other in chosen if other != index]):
                chosen = rest
        return chosen

    def solve(self, sets: Indices) -> list[Combination]:
        """Solve for each row of term indices, and return the sets that fit, the best first."""
        matrices, targets = self._pose(sets)
        weights = np.zeros(sets.shape)
        is_sound = np.ones(len(sets), bool)
        if sets.shape[1] > 1:
            u, singular, vt = np.linalg.svd(matrices, full_matrices=False)
            is_sound = singular[:, -1] > _INDEPENDENT
            along = np.einsum("sek,se->sk", u, targets) / np.maximum(singular, _INDEPENDENT)
            weights[:, 1:] = np.einsum("skt,sk->st", vt, along)
            targets = targets - np.einsum("set,st->se", matrices, weights[:, 1:])
        weights[:, 0] = 1 - (weights * self.is_point[sets]).sum(axis=1)
        weights *= self.units[sets]
        found = [
            Combination(
                tuple(self.terms[k] for k in sets[i]), tuple(weights[i].tolist()), self.is_shifted
            )
            for i in np.flatnonzero(is_sound & ((targets * targets).sum(axis=1) <= 1))
        ]
        found.sort(key=Combination.rank)
        return [each for each in found[:_MOST_KEPT] if measure_error(self.equations, each) <= 1]
