"""Which darts a before and an after share.

A pairing is an array that gives each dart of the before its dart of the after, or -1. Throughout,
`near` are darts of the before, and `far` darts of the after.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Floats, Indices, dot, length
from ..geometry.assignment import pair_greedily
from ..geometry.proximity import find_close_pairs
from ..geometry.tolerance import TIE_BREAK
from ..gmap.orbits import COMPONENT
from .propagation import propagate_pair
from .shape import Shape

SharedCorner = tuple[int, Indices]
"""A dart of the before, and the two darts of a corner of the after, of which it is one."""

_MOST_COMPARISONS = 20_000_000
_SEEDS = 3


def find_pairings(
    before: Shape, after: Shape, tolerance: float, corners: SharedCorner | None
) -> Iterator[Indices]:
    """Yield different pairings, the likeliest first. Folding and fitting tell which is right.

    Points within `tolerance` coincide. With `corners`, only pairings that agree with it come.
    """
    seen = set()
    for pairs in _guess_pairings(before, after, tolerance, corners):
        agrees = corners is None or pairs[corners[0]] in corners[1]
        if agrees and pairs.max() >= 0 and pairs.tobytes() not in seen:
            seen.add(pairs.tobytes())
            yield pairs
            if pairs.min() >= 0 and length(after.points[pairs] - before.points).max() <= tolerance:
                return  # Every dart is where it was: no other guess could be likelier.


def _guess_pairings(
    before: Shape, after: Shape, tolerance: float, corners: SharedCorner | None
) -> Iterator[Indices]:
    """Pair darts that coincide, then those that are nearest, then those that paths lead to."""
    yield _pair_coinciding(before, after, before.points, tolerance)
    if corners:
        shifted = before.points + after.points[corners[1][0]] - before.points[corners[0]]
        yield _pair_coinciding(before, after, shifted, tolerance)
    seeds = [(corners[0], int(dart)) for dart in corners[1]] if corners else []
    if before.size * after.size <= _MOST_COMPARISONS:
        for points in (before.points, _overlay(before.points, after.points)):
            costs = _compute_costs(before, after, points)
            same_way = before.orientation[:, None] == after.orientation
            options = [np.where(mask, costs, np.inf) for mask in (same_way, ~same_way)]
            costs = min(options, key=lambda each: each.min(axis=1).sum())
            near, far = np.arange(before.size), costs.argmin(axis=1)
            yield _pair_best(before, near, far, costs[near, far])
            if not corners:
                best = int(costs[near, far].argmin())
                seeds += [(best, int(dart)) for dart in costs[best].argsort()[:_SEEDS]]
    for seed in dict.fromkeys(seeds):
        yield from propagate_pair(before, after, *seed)


def _pair_coinciding(before: Shape, after: Shape, points: Floats, tolerance: float) -> Indices:
    """Pair darts at one point whose edges leave it the same way, then follow their links."""
    near, far = find_close_pairs(points, after.points, tolerance)
    shorter = np.minimum(before.lengths[near], after.lengths[far])
    parallel = length(before.along[near] - after.along[far])[:, 0] * shorter <= 4 * tolerance
    near, far = near[parallel], far[parallel]
    likeness = 1 + dot(before.inward[near], after.inward[far])[:, 0]
    # Each component may be wound either way: the faces that lie most alike tell which.
    flipped = before.orientation[near] != after.orientation[far]
    components = before.partition(COMPONENT).labels[near]
    votes = np.bincount(components, np.where(flipped, 1, -1) * likeness**4)
    kept = flipped == (votes[components] > TIE_BREAK)
    return _grow(before, after, _pair_best(before, near[kept], far[kept], -likeness[kept]))


def _pair_best(before: Shape, near: Indices, far: Indices, costs: Floats) -> Indices:
    """Choose among possible pairs, so that no dart is in two."""
    pairs, chosen = np.full(before.size, -1, np.int32), pair_greedily(near, far, costs)
    pairs[list(chosen)] = list(chosen.values())
    return pairs


def _grow(before: Shape, after: Shape, pairs: Indices) -> Indices:
    """Pair the unpaired darts that the same link reaches from a pair: their vertices moved."""
    taken = np.zeros(after.size, bool)
    taken[pairs[pairs >= 0]] = True
    count = -1
    while count != (count := int(taken.sum())):
        for dimension in (3, 2, 1, 0):
            paired = np.flatnonzero(pairs >= 0)
            near, far = before.alpha[dimension, paired], after.alpha[dimension, pairs[paired]]
            new = (pairs[near] < 0) & ~taken[far]
            pairs[near[new]], taken[far[new]] = far[new], True
    return pairs


def _overlay(points: Floats, others: Floats) -> Floats:
    """Move and scale points so that they have the mean and the radius of the others."""
    spokes, middle = points - points.mean(axis=0), others.mean(axis=0)
    return middle + spokes * (length(others - middle).max() / (length(spokes).max() or 1.0))


def _compute_costs(before: Shape, after: Shape, points: Floats) -> Floats:
    """Return a (before, after) table of how much two darts differ in vertex, edge and face."""
    scale, origin = before.lengths.mean() / 2 or 1.0, points[0]
    first = np.hstack(((points - origin) / scale, before.along, before.inward))
    second = np.hstack(((after.points - origin) / scale, after.along, after.inward))
    return dot(first, first) + dot(second, second).T - 2 * first @ second.T
