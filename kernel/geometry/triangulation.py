"""Cutting polygons into triangles between their own corners, for readers that take no others."""

from __future__ import annotations

import heapq

import numpy as np

from ..base.arrays import (
    Floats,
    Indices,
    Mask,
    cross,
    dot,
    length,
    offsets,
    ranges,
    successors,
    unit,
)
from ..geometry.polygon import frame, turn
from ..history.result import Faces, face_areas

_STRAIGHT = 1e-6
"""The sine of the largest turn at which a corner counts as straight. It allows for float32."""
_ROUNDING = 64 * float(np.finfo(np.float64).eps)
"""How far a point may lie off a line through rounding, as a share of its coordinates."""


def triangulate(positions: Floats, faces: Faces, most_corners: int = 3) -> tuple[Faces, Indices]:
    """Return the faces with triangles for each that has more corners, and the source of each.

    A face of n corners gives n - 2 triangles, wound as it is. They cover it exactly if it does not
    cross itself, and use every corner, so that a closed surface stays closed.
    """
    sizes = np.diff(faces.starts)
    is_cut = sizes > most_corners
    counts = np.where(is_cut, sizes - 2, 1)
    sources = np.arange(len(sizes)).repeat(counts)
    if not is_cut.any():
        return faces, sources
    starts = offsets(np.where(is_cut, 3, sizes)[sources])
    # Every face begins as a fan from its first corner, which is right for a convex one.
    places = ranges(faces.starts[:-1][sources], np.diff(starts))
    slots = starts[:-1][is_cut[sources], None] + (1, 2)
    places[slots] += ranges(np.zeros(is_cut.sum(), int), counts[is_cut])[:, None]
    normals, firsts = unit(face_areas(positions, faces)), starts[offsets(counts)]
    for face in np.flatnonzero(is_cut & ~_are_convex(positions, faces, normals)).tolist():
        if normals[face].any():  # A face without area has no plane, and keeps its fan.
            points = positions[faces.corners[faces.starts[face] : faces.starts[face + 1]]]
            flat = (points - points[0]) @ frame(normals[face])[:2].T
            ears = _clip_ears(flat, _ROUNDING * float(np.abs(points).max()))
            places[firsts[face] : firsts[face + 1]] = faces.starts[face] + np.ravel(ears)
    return Faces(faces.corners[places], starts), sources


def _are_convex(positions: Floats, faces: Faces, normals: Floats) -> Mask:
    """Return the faces that turn left at every corner. A straight corner would give a sliver."""
    points, following = positions[faces.corners], successors(faces.starts)
    sides = points[following] - points
    turns = dot(cross(sides, sides[following]), normals.repeat(np.diff(faces.starts), axis=0))
    slack = _ROUNDING * np.abs(points).max(axis=1, keepdims=True)
    least = _least_turn(length(sides), length(sides[following]), slack)
    return np.logical_and.reduceat((turns > least)[:, 0], faces.starts[:-1])


def _least_turn(first: Floats, second: Floats, slack: Floats | float) -> Floats:
    """Return the cross product up to which two vectors of these lengths lie on one line."""
    return _STRAIGHT * first * second + slack * (first + second)


def _clip_ears(points: Floats, slack: float) -> list[tuple[int, int, int]]:
    """Return the triangles of a counterclockwise polygon (corners x 2), as indices of corners.

    This is ear clipping (Meisters 1975): a convex corner whose triangle holds no other corner is
    cut off, until three are left. The shortest cut comes first, which avoids most thin triangles.
    """
    count = len(points)
    before, after = [(k - 1) % count for k in range(count)], [*range(1, count), 0]
    left, triangles = set(range(count)), []

    def triple(corner: int) -> tuple[int, int, int]:
        return before[corner], corner, after[corner]

    def is_convex(corner: int) -> bool:
        first, second = np.diff(points[list(triple(corner))], axis=0)
        return bool(turn(first, second) > _least_turn(np.hypot(*first), np.hypot(*second), slack))

    def is_ear(corner: int) -> bool:
        if is_obstacle[corner]:
            return False
        tails = points[list(triple(corner))]
        sides, spokes = tails[[1, 2, 0]] - tails, points[is_obstacle][:, None] - tails
        reach = length(spokes)[..., 0]
        is_inside = turn(sides, spokes) >= -_least_turn(length(sides)[:, 0], reach, slack)
        # Where a face touches itself, a corner stands in the very place of another.
        return not (is_inside & (reach > slack)).all(axis=1).any()

    def entry(corner: int) -> tuple[float, tuple[int, int, int]]:
        return float(np.hypot(*points[after[corner]] - points[before[corner]])), triple(corner)

    # If any corner lies in a triangle, then one that is not convex does.
    is_obstacle = np.array([not is_convex(corner) for corner in range(count)])
    queue = sorted(map(entry, left))
    while len(left) > 3:
        if queue:
            ear = heapq.heappop(queue)[1]
            if ear[1] not in left or ear != triple(ear[1]) or not is_ear(ear[1]):
                continue
        else:  # What is left is degenerate or crosses itself. Cut off as little as can be.
            ear = min(map(triple, left), key=lambda each: _area(points[list(each)]))
        first, corner, last = ear
        triangles.append(ear)
        left.remove(corner)
        after[first], before[last], is_obstacle[corner] = last, first, False
        for neighbour in (first, last):
            is_obstacle[neighbour] = not is_convex(neighbour)
            heapq.heappush(queue, entry(neighbour))
    return [*triangles, triple(min(left))]


def _area(triangle: Floats) -> float:
    return abs(float(turn(triangle[1] - triangle[0], triangle[2] - triangle[0])))
