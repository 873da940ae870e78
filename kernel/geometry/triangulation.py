"""Cutting polygons into triangles between their own corners, for readers that take no others."""

from __future__ import annotations

import heapq

import numpy as np

from ..base.arrays import Floats, Indices, Mask, cross, dot, length, offsets, ranges, unit
from .face_loops import FaceLoops, measure_face_areas
from .plane import build_frame
from .polygon import cross_2d, measure_signed_area
from .tolerance import LINE_ROUNDING, STRAIGHT_SINE


def triangulate(
    positions: Floats, faces: FaceLoops, most_corners: int = 3
) -> tuple[FaceLoops, Indices]:
    """Cut each face of more than `most_corners` into triangles, given the (n, 3) vertices.

    Return the faces, and for each the index of the one that it comes from. A face of n corners
    gives n - 2 triangles, wound as it is. They cover it exactly if it does not cross itself, and
    use every corner, so that a closed surface stays closed.
    """
    sizes, is_cut = faces.sizes, faces.sizes > most_corners
    counts = np.where(is_cut, sizes - 2, 1)
    sources = np.arange(len(sizes)).repeat(counts)
    if not is_cut.any():
        return faces, sources
    starts = offsets(np.where(is_cut, 3, sizes)[sources])
    # Every face begins as a fan from its first corner, which is right for a convex one.
    places = ranges(faces.starts[:-1][sources], np.diff(starts))
    slots = starts[:-1][is_cut[sources], None] + (1, 2)
    places[slots] += ranges(np.zeros(is_cut.sum(), int), counts[is_cut])[:, None]
    normals, firsts = unit(measure_face_areas(positions, faces)), starts[offsets(counts)]
    for face in np.flatnonzero(is_cut & ~_find_convex(positions, faces, normals)).tolist():
        if normals[face].any():  # A face without area has no plane, and keeps its fan.
            points = positions[faces.corners[faces.starts[face] : faces.starts[face + 1]]]
            flat = (points - points[0]) @ build_frame(unit(normals[face]))[:2].T
            ears = _clip_ears(flat, LINE_ROUNDING * float(np.abs(points).max()))
            places[firsts[face] : firsts[face + 1]] = faces.starts[face] + np.ravel(ears)
    return FaceLoops(faces.corners[places], starts), sources


def _find_convex(positions: Floats, faces: FaceLoops, normals: Floats) -> Mask:
    """Return the faces that turn left at every corner. A straight corner would give a sliver."""
    points, following = positions[faces.corners], faces.following
    edges = points[following] - points
    turns = dot(cross(edges, edges[following]), normals.repeat(faces.sizes, axis=0))
    slack = LINE_ROUNDING * np.abs(points).max(axis=1, keepdims=True)
    least = _compute_least_turn(length(edges), length(edges[following]), slack)
    return ~faces.any(~(turns > least)[:, 0])


def _compute_least_turn(first: Floats, second: Floats, slack: Floats | float) -> Floats:
    """Return the cross product up to which two vectors of these lengths lie on one line."""
    return STRAIGHT_SINE * first * second + slack * (first + second)


def _clip_ears(points: Floats, slack: float) -> list[tuple[int, int, int]]:
    """Return the triangles of a counterclockwise polygon of (n, 2) corners, as their indices.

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
        return bool(
            cross_2d(first, second)
            > _compute_least_turn(np.hypot(*first), np.hypot(*second), slack)
        )

    def is_ear(corner: int) -> bool:
        if is_obstacle[corner]:
            return False
        tails = points[list(triple(corner))]
        edges, spokes = tails[[1, 2, 0]] - tails, points[is_obstacle][:, None] - tails
        reach = length(spokes)[..., 0]
        is_inside = cross_2d(edges, spokes) >= -_compute_least_turn(
            length(edges)[:, 0], reach, slack
        )
        # Where a face touches itself, a corner stands in the very place of another.
        return not (is_inside & (reach > slack)).all(axis=1).any()

    def rank_ear(corner: int) -> tuple[float, tuple[int, int, int]]:
        return float(np.hypot(*points[after[corner]] - points[before[corner]])), triple(corner)

    # If any corner lies in a triangle, then one that is not convex does.
    is_obstacle = np.array([not is_convex(corner) for corner in range(count)])
    queue = sorted(map(rank_ear, left))
    while len(left) > 3:
        if queue:
            ear = heapq.heappop(queue)[1]
            if ear[1] not in left or ear != triple(ear[1]) or not is_ear(ear[1]):
                continue
        else:  # What is left is degenerate or crosses itself. Cut off as little as can be.
            ear = min(map(triple, left), key=lambda k: abs(measure_signed_area(points[list(k)])))
        first, corner, last = ear
        triangles.append(ear)
        left.remove(corner)
        after[first], before[last], is_obstacle[corner] = last, first, False
        for neighbour in (first, last):
            is_obstacle[neighbour] = not is_convex(neighbour)
            heapq.heappush(queue, rank_ear(neighbour))
    return [*triangles, triple(min(left))]
