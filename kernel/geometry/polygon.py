"""Polygons: their area, their corners, their holes, and whether they cross themselves.

A polygon is its (n, 2) corners in a plane, in order, unless a function asks for (n, 3).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Floats, Mask, cross, dot, length, unit
from .face_loops import FaceLoops
from .proximity import find_overlapping_boxes
from .tolerance import FLOAT64_ROUNDING, STRAIGHT_SINE


def build_regular_polygon(count: int) -> Floats:
    """Return (count, 3) corners on the unit circle in the XY plane, counterclockwise from X."""
    angles = np.arange(count) * (2 * np.pi / count)
    return np.column_stack((np.cos(angles), np.sin(angles), np.zeros(count)))


def cross_2d(first: Floats, second: Floats) -> Floats:
    """Return the cross products of (..., 2) vectors, positive if the second points to the left."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def measure_area_vector(points: Floats) -> Floats:
    """Return the area vector of (n, 3) corners. They need not lie in a plane."""
    spokes = points - points[0]
    return cross(spokes[:-1], spokes[1:]).sum(axis=0)


def measure_normal(points: Floats) -> Floats:
    """Return the unit normal of (n, 3) corners, or a null vector if they have no area."""
    return unit(measure_area_vector(points))


def measure_signed_area(points: Floats) -> float:
    """Return the area, which is negative if the polygon runs clockwise."""
    spokes = points - points[0]
    return float(cross_2d(spokes[:-1], spokes[1:]).sum()) / 2


def find_bends(points: Floats) -> Mask:
    """Return which of (n, 3) corners are not straight. One that turns right back is a bend."""
    ahead, behind = (unit(np.roll(points, k, axis=0) - points) for k in (-1, 1))
    return ((length(cross(ahead, behind)) > STRAIGHT_SINE) | (dot(ahead, behind) > 0))[:, 0]


def encloses(loop: Floats, point: Floats) -> bool:
    """Whether a point is inside a polygon, by the even-odd rule. On the border it may be either."""
    tails = loop - point
    heads = np.roll(tails, -1, axis=0)
    straddles = (tails[:, 1] > 0) != (heads[:, 1] > 0)
    return bool((straddles & ((cross_2d(tails, heads) > 0) == (heads[:, 1] > 0))).sum() % 2)


def nest_holes(loops: Sequence[Floats]) -> dict[int, list[int]] | None:
    """Return for each counterclockwise loop its holes, all as indices. No two loops may cross.

    A clockwise loop is a hole in the smallest loop around it. If there is none, return None.
    """
    areas = list(map(measure_signed_area, loops))
    holes: dict[int, list[int]] = {k: [] for k, area in enumerate(areas) if area >= 0}
    for hole in (k for k in range(len(loops)) if k not in holes):
        if not (around := [k for k in holes if encloses(loops[k], loops[hole][:2].mean(axis=0))]):
            return None
        holes[min(around, key=areas.__getitem__)].append(hole)
    return holes


def find_self_crossing(faces: FaceLoops, tails: Floats, heads: Floats, slack: float = 0) -> Mask:
    """Return the faces of which two edges that are not neighbours cross or touch.

    Each half-edge has its two (n, 2) ends in the plane of its own face. An end touches the line
    of an edge if its cross product with that edge is within `slack`, which is an area.
    """
    crossed, following, along = np.zeros(len(faces), bool), faces.following, heads - tails
    for first, second in find_overlapping_boxes(tails, heads, faces.owners):
        are_apart = (following[first] != second) & (following[second] != first)
        if not are_apart.any():
            continue
        own = np.array((first, second))[:, are_apart]
        a, b = (cross_2d(along[own], ends[own[::-1]] - tails[own]) for ends in (tails, heads))
        meet = ((np.minimum(a, b) <= slack) & (np.maximum(a, b) >= -slack)).all(axis=0)
        crossed[faces.owners[own[0, meet]]] = True
        if crossed.all():
            break
    return crossed


def is_simple(points: Floats) -> bool:
    """Whether a polygon has an area, no edge without length, and does not cross or touch itself."""
    points, face = points - points[0], FaceLoops.from_lists([range(len(points))])
    along, size = points[face.following] - points, float(np.abs(points).max())
    least = FLOAT64_ROUNDING * size
    if abs(measure_signed_area(points)) <= least * size or (length(along) <= least).any():
        return False
    return not find_self_crossing(face, points, points + along, least * size)[0]
