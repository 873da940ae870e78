"""Whether segments pass through faces."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Indices, cross, dot, offsets, successors, unit

_PAIRS = 1 << 20


def pierces(ends: Floats, corners: Floats, starts: Indices, slack: float) -> bool:
    """Whether one of the segments (n×2×3) goes through one of the polygons.

    Both ends must lie more than the slack off its plane, on different sides.
    """
    if not len(ends) or len(starts) < 2:
        return False
    firsts, sizes, following = starts[:-1], np.diff(starts), successors(starts)
    low, high = (each.reduceat(corners, firsts) for each in (np.minimum, np.maximum))
    ends = ends[
        ((ends.min(axis=1) <= high.max(axis=0)) & (ends.max(axis=1) >= low.min(axis=0))).all(axis=1)
    ]
    normals = unit(np.add.reduceat(cross(corners, corners.take(following, axis=0)), firsts))
    levels = dot(normals, corners.take(firsts, axis=0))[:, 0]
    for start in range(0, len(ends), stride := max(1, _PAIRS // len(firsts))):
        batch = ends[start : start + stride]
        tails, heads = (batch[:, k] @ normals.T - levels for k in (0, 1))
        segments, faces = np.nonzero(
            (tails * heads < 0) & (np.minimum(abs(tails), abs(heads)) > slack)
        )
        before, after = tails[segments, faces, None], heads[segments, faces, None]
        points = (batch[segments, 1] * before - batch[segments, 0] * after) / (before - after)
        is_near = ((points >= low[faces] - slack) & (points <= high[faces] + slack)).all(axis=1)
        if not is_near.any():
            continue
        faces, runs = faces[is_near], offsets(sizes[faces[is_near]])
        sides = np.arange(runs[-1]) + (firsts[faces] - runs[:-1]).repeat(sizes[faces])
        centres = points[is_near].repeat(sizes[faces], axis=0)
        near, far = corners[sides] - centres, corners[following[sides]] - centres
        normal = normals[faces].repeat(sizes[faces], axis=0)
        turns = np.arctan2(dot(cross(near, far), normal), dot(near, far))
        if (np.abs(np.add.reduceat(turns, runs[:-1])) > 0.99 * np.pi).any():
            return True
    return False
