"""Pairing the items of two sets by what each pair costs, such as points by their distance.

Points are (n, 3), and neither set of them is empty. Of equal choices, the first is taken.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import BATCH, Floats, Indices, dot, length, unit
from .tolerance import SUM_TIE_DIGITS, TIE_DIGITS


def pair_greedily(rows: Indices, columns: Indices, costs: Floats) -> dict[int, int]:
    """Choose among possible pairs, the cheapest first, so that no row or column is in two.

    The three arrays have an entry for each possible pair. Return the column of each paired row,
    in the order of choosing. The total is not always the least that could be.
    """
    order, pairs, taken = costs.argsort(kind="stable"), dict[int, int](), set[int]()
    for row, column in zip(rows[order].tolist(), columns[order].tolist(), strict=True):
        if row not in pairs and column not in taken:
            pairs[row] = column
            taken.add(column)
    return pairs


def pair_cheapest(costs: Floats) -> list[tuple[int, int]]:
    """Return the (row, column) pairs that `pair_greedily` chooses from an (n, m) table of costs."""
    rows, columns = np.indices(costs.shape).reshape(2, -1)
    return list(pair_greedily(rows, columns, costs.round(TIE_DIGITS).ravel()).items())


def pair_nearest(ours: Floats, theirs: Floats) -> Indices:
    """Return for each of our points the nearest of theirs, once both sets have the same mean.

    Unlike `pair_greedily`, this gives a point to several if they all want it, so a caller can
    refuse what is ambiguous.
    """
    theirs = _centre(theirs)
    return np.array([((theirs - point) ** 2).sum(axis=1).argmin() for point in _centre(ours)])


def pair_mutually_nearest(ours: Floats, theirs: Floats) -> Indices:
    """As `pair_nearest`, but with -1 unless each of the two points is the other's nearest.

    It takes distances from matrix products, so rounding may settle a tie the other way. Stored
    steps depend on how ties are settled, which is why the two do not share their arithmetic.
    """

    def find_nearest(points: Floats, others: Floats) -> Indices:
        blocks = np.array_split(points, 1 + len(points) * len(others) // BATCH)
        squares = (others**2).sum(axis=1)
        return np.concatenate([(squares - 2 * block @ others.T).argmin(axis=1) for block in blocks])

    ours, theirs = _centre(ours), _centre(theirs)
    forth, back = find_nearest(ours, theirs), find_nearest(theirs, ours)
    return np.where(back[forth] == np.arange(len(forth)), forth, -1)


def find_best_start(ours: Floats, theirs: Floats) -> int:
    """Return the corner of their loop that meets our first, if two loops of n corners are joined.

    It gives the least sum of squared distances, once both loops have the same mean.
    """
    ours, theirs = _centre(ours), _centre(theirs)
    gaps = (np.roll(theirs, -start, axis=0) - ours for start in range(len(theirs)))
    return int(np.argmin([dot(gap, gap).sum() for gap in gaps]))


def _centre(points: Floats) -> Floats:
    return points - points.mean(axis=0)


def pair_loop_edges(many: Floats, few: Floats) -> list[int]:
    """Return for each edge of the loop with few corners the edge of the other that suits it.

    The edges keep their cyclic order, and differ least in direction and in place once the loops
    have one mean and one size. The method is dynamic programming, from each possible start.
    """

    def describe_edges(corners: Floats) -> Floats:
        spokes = _centre(corners)
        spokes = spokes / length(spokes).mean()
        ahead = np.roll(spokes, -1, axis=0)
        return np.hstack(((spokes + ahead) / 2, unit(ahead - spokes)))

    apart = describe_edges(few)[:, None] - describe_edges(many)
    costs, count = dot(apart, apart)[..., 0].round(TIE_DIGITS), len(many)
    skips = np.arange(count - len(few) + 1)

    def sum_costs(starts: Indices) -> list[Floats]:
        """For each edge of `few`, the least cost so far by start and by the edges skipped."""
        rows = [np.where(skips == 0, costs[0, starts, None], np.inf)]
        for k in range(1, len(few)):
            own = costs[k, (starts[:, None] + k + skips) % count]
            rows = [*(rows if len(starts) == 1 else ()), np.minimum.accumulate(rows[-1], 1) + own]
        return rows

    start = int(sum_costs(np.arange(count))[-1].min(axis=1).round(SUM_TIE_DIGITS).argmin())
    chosen, skipped = [], len(skips) - 1
    for k, row in reversed(list(enumerate(sum_costs(np.array([start]))))):
        skipped = int(row[0, : skipped + 1].argmin())
        chosen.append((start + k + skipped) % count)
    return chosen[::-1]
