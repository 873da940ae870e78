"""What lies near what: points that coincide, boxes that overlap, and points beside segments."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.arrays import TINY, Floats, Indices, dot, expand_ranges, length, split_batches
from . import tolerance

# No lattice of modelled points lines up across this direction.
_ASKEW = np.array([0.5410928, 0.3267143, 0.7749041])


def compute_tolerance(points: Floats) -> float:
    """Return the distance within which two of (n, 3) points are one, if float32 has held them."""
    size, rounding = np.ptp(points, axis=0).max(), tolerance.FLOAT32_STORAGE * np.abs(points).max()
    if rounding > tolerance.FLOAT32_LIMIT * size or (points.astype(np.float32) != points).any():
        # Survey coordinates never were float32, whose rounding there is metres.
        most = tolerance.ROUGHLY_SAME_PLACE * size + tolerance.FLOAT64_OVER_FLOAT32 * rounding
        rounding = min(rounding, most)
    return float(tolerance.SAME_PLACE * size + rounding)


def compute_slack(size: float, origin: Floats) -> float:
    """Return the distance within which a point is on a plane, for a shape of this size there."""
    farthest = float(max(map(abs, origin.tolist())))
    return tolerance.CUT_SNAP * size + tolerance.ORIGIN_ROUNDING * farthest


def find_close_pairs(first: Floats, second: Floats, distance: float) -> tuple[Indices, Indices]:
    """Return the rows, in each of two (n, 3) arrays, of all pairs of points within a distance."""
    heights, wanted = second @ _ASKEW, first @ _ASKEW
    order = heights.argsort(kind="stable")
    low = heights[order].searchsorted(wanted - distance)
    near, places = expand_ranges(low, heights[order].searchsorted(wanted + distance, "right"))
    close = ((first[near] - second[far := order[places]]) ** 2).sum(axis=1) <= distance**2
    return near[close], far[close]


def weld_points(points: Floats, distance: float) -> Indices:
    """Return for each of (n, 3) points the row of the one that stands for it.

    That is the first point within the distance, or whichever stands for that one in turn.
    """
    near, far = find_close_pairs(points, points, distance)
    firsts = np.arange(len(points))
    np.minimum.at(firsts, near, far)
    while ((further := firsts[firsts]) != firsts).any():
        firsts = further
    return firsts


def find_overlapping_boxes(
    tails: Floats, heads: Floats, groups: Indices | int = 0, margin: float = 0
) -> Iterator[tuple[Indices, Indices]]:
    """Yield, in batches, the rows of the pairs of (n, 2) segments whose boxes overlap or touch.

    Each pair comes once, and only segments of one group are paired. Each box is widened by the
    margin. The method is sweep and prune, along X.
    """
    left, foot = (np.minimum(tails, heads) - margin).T
    right, top = (np.maximum(tails, heads) + margin).T
    # Complex numbers sort by their real parts first, so one sweep goes through group after group.
    order = (keys := groups + 1j * left).argsort(kind="stable")
    stops = keys[order].searchsorted((groups + 1j * right)[order], "right")
    nexts = np.arange(1, len(order) + 1)
    for batch in split_batches(stops - nexts):
        rows, later = expand_ranges(nexts[batch], stops[batch])
        first, second = order[batch][rows], order[later]
        overlap = (foot[first] <= top[second]) & (foot[second] <= top[first])
        yield first[overlap], second[overlap]


def project_onto_segments(points: Floats, tails: Floats, heads: Floats) -> tuple[Floats, Floats]:
    """Return where each segment is nearest to its point, from 0 to 1, and how far it is there.

    The arguments have n rows of one width, or broadcast to that, and both results are (n,). A
    segment without length is nearest at 0.
    """
    along = heads - tails
    shares = np.clip(dot(points - tails, along) / np.maximum(dot(along, along), TINY), 0, 1)
    return shares[:, 0], length(tails + shares * along - points)[:, 0]
