"""Whether segments pass through faces.

Segments are their (n, 2, 3) ends. A face may be concave. The point where a segment meets its
plane is inside it if the face winds around that point.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import BATCH, Floats, Indices, Mask, among, dot, length, unit
from .face_loops import FaceLoops
from .polygon import measure_normal
from .rotation import measure_angles
from .tolerance import INSIDE_WINDING, NEGLIGIBLE, PIERCING_DEPTH


def straddles(first: Floats, second: Floats, slack: Floats | float) -> Mask:
    """Return where two heights over a line or a plane have opposite signs, beyond the slack."""
    return (np.minimum(first, second) < -slack) & (np.maximum(first, second) > slack)


def pierces(
    ends: Floats, faces: FaceLoops, points: Floats, slack: float, vertices: Indices | None = None
) -> bool:
    """Whether any segment goes through any face, with both ends more than `slack` off its plane.

    `points` holds the place of each corner, and all are measured from a point near them. Given
    the (n, 2) `vertices` of the ends, a segment is not compared with a face that has one of them.
    """
    if not len(ends) or not len(faces):
        return False
    # The box of a face along the axes is flat, and rounding would put a hit outside it.
    low, high = faces.measure_boxes(points)
    margin = slack + NEGLIGIBLE * float(np.abs(points).max())
    low, high = low - margin, high + margin
    least, most = np.minimum(ends[:, 0], ends[:, 1]), np.maximum(ends[:, 0], ends[:, 1])
    if not len(kept := _find_reaching(least, most, low, high)):
        return False
    if not len(met := _find_reaching(low, high, least[kept], most[kept])):
        return False
    least, most = least[kept].T.copy()[..., None], most[kept].T.copy()[..., None]
    lows, highs = low[met].T.copy()[:, None], high[met].T.copy()[:, None]
    normals = unit(faces.measure_areas(points))
    levels = dot(normals, points.take(faces.starts[:-1], axis=0))[:, 0]
    for start in range(0, len(kept), stride := max(1, BATCH // len(met))):
        batch = slice(start, start + stride)
        x, y, z = (least[:, batch] <= highs) & (most[:, batch] >= lows)
        rows, columns = np.divmod((x & y & z).ravel().nonzero()[0], len(met))
        segment, face = kept[batch].take(rows), met.take(columns)
        heights = np.einsum("ijk,ik->ji", ends.take(segment, axis=0), normals.take(face, axis=0))
        heights -= levels.take(face)
        if not len(pairs := straddles(heights[0], heights[1], slack).nonzero()[0]):
            continue
        segment, face, (before, after) = segment[pairs], face[pairs], heights[:, pairs, None]
        hits = (ends[segment, 1] * before - ends[segment, 0] * after) / (before - after)
        if not (is_near := _in_all_axes((hits >= low[face]) & (hits <= high[face]))).any():
            continue
        segment, face, hits = segment[is_near], face[is_near], hits[is_near]
        near = faces.select(face)
        spokes = points[faces.list_corners(face)] - hits[near.owners]
        turns = near.sum(measure_angles(spokes, spokes[near.following], normals[face[near.owners]]))
        is_inside = np.abs(turns[:, 0]) > INSIDE_WINDING * np.pi
        if vertices is not None:
            is_shared = vertices[segment[near.owners]] == near.corners[:, None]
            is_inside &= ~near.any(is_shared.any(axis=1))
        if is_inside.any():
            return True
    return False


def pierces_deeply(ends: Floats, faces: FaceLoops, points: Floats, vertices: Indices) -> bool:
    """As `pierces`, but each face is measured from its own corner, with a slack for its own size.

    So the points may lie anywhere, and the faces may differ much in size. On the very border of
    a face the two may disagree. There must be at least one segment.
    """
    low, high = faces.measure_boxes(points)
    least, most = np.minimum(ends[:, 0], ends[:, 1]), np.maximum(ends[:, 0], ends[:, 1])
    for face in _find_reaching(low, high, least, most):
        own = slice(faces.starts[face], faces.starts[face + 1])
        near = np.flatnonzero(_in_all_axes((least <= high[face]) & (most >= low[face])))
        if not len(near := near[~among(vertices[near], np.sort(faces.corners[own])).any(axis=1)]):
            continue
        loop, lines = points[own] - points[own][0], ends[near].swapaxes(0, 1) - points[own][0]
        heights = dot(lines, normal := measure_normal(loop))
        through = straddles(heights[0], heights[1], PIERCING_DEPTH * length(loop).max())[:, 0]
        (start, end), (before, after) = lines[:, through], heights[:, through]
        spokes = loop - (start + (end - start) * before / (before - after))[:, None]
        turns = measure_angles(spokes, np.roll(spokes, -1, axis=1), normal).sum(axis=1)
        if (np.abs(turns) > np.pi).any():
            return True
    return False


def _find_reaching(low: Floats, high: Floats, other_low: Floats, other_high: Floats) -> Indices:
    """Return the boxes that reach the box around all the others."""
    least, most = other_low.T.copy().min(axis=1), other_high.T.copy().max(axis=1)
    return _in_all_axes((low <= most) & (high >= least)).nonzero()[0]


def _in_all_axes(holds: Mask) -> Mask:
    return holds[:, 0] & holds[:, 1] & holds[:, 2]
