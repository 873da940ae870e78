"""Geometry of polygons in a plane."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, cross, length, unit

_UP = np.array([0.0, 0.0, 1.0])
_BATCH = 1 << 20
"""How many pairs of segments are compared at once."""


def frame(normal: Floats) -> Floats:
    """Return the rows right, up and the unit normal, as one sees them who faces the plane.

    On a level plane, right is X.
    """
    normal = unit(normal)
    right = cross(_UP, normal)
    right = unit(right) if length(right)[0] > 1e-6 else unit(np.eye(3)[0] - normal * normal[0])
    return np.array([right, cross(normal, right), normal])


def vector_area(points: Floats) -> Floats:
    """Return a vector along a polygon's normal, twice its area long."""
    spokes = points - points[0]
    return cross(spokes[:-1], spokes[1:]).sum(axis=0)


def turn(first: Floats, second: Floats) -> Floats:
    """Return the cross products of vectors in a plane."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def signed_area(points: Floats) -> float:
    spokes = points - points[0]
    return float(turn(spokes[:-1], spokes[1:]).sum()) / 2


def encloses(loop: Floats, point: Floats) -> bool:
    """Whether a point lies inside a polygon, concave or not."""
    tails = loop - point
    heads = np.roll(tails, -1, axis=0)
    straddles = (tails[:, 1] > 0) != (heads[:, 1] > 0)
    return bool((straddles & ((turn(tails, heads) > 0) == (heads[:, 1] > 0))).sum() % 2)


def is_simple(points: Floats) -> bool:
    """Whether a polygon has an area, and its sides meet only at the corners that join them."""
    points = points - points[0]
    count, size = len(points), float(np.abs(points).max())
    sides, slack = np.roll(points, -1, axis=0) - points, 1e-12 * size * size
    if abs(signed_area(points)) <= slack or (length(sides) <= 1e-12 * size).any():
        return False
    heads, items = points + sides, np.arange(count)
    low, high = np.minimum(points, heads), np.maximum(points, heads)
    for rows in np.array_split(items, -(-count * count // _BATCH)):
        are_near = np.ones((len(rows), count), bool)
        for least, most in zip(low.T.copy(), high.T.copy(), strict=True):
            are_near &= (least[rows, None] <= most) & (most[rows, None] >= least)
        first, second = np.nonzero(are_near)
        are_apart = (second - rows[first] + 1) % count > 2
        first, second = rows[first[are_apart]], second[are_apart]
        meet = np.ones(len(first), bool)
        for own, other in ((first, second), (second, first)):
            tail, head = (turn(sides[own], ends[other] - points[own]) for ends in (points, heads))
            meet &= (np.minimum(tail, head) <= slack) & (np.maximum(tail, head) >= -slack)
        if meet.any():
            return False
    return True
