"""Whether segments pass through faces, and faces through their surroundings."""

from __future__ import annotations

import numpy as np

from ..base.arrays import (
    Floats,
    Indices,
    Mask,
    among,
    cross,
    dot,
    offsets,
    ranges,
    successors,
    union,
    unit,
)
from ..geometry.proximity import slack_for
from ..gmap.gmap import GMap
from ..gmap.orbits import FACE, closure
from ..gmap.shell import Shell
from ..rules.formulas import Values
from ..rules.run import Run

_PAIRS = 1 << 20
_REACH = 4096
"""A change is compared only with this many darts around it, and so costs what it touches."""


def pierces(
    ends: Floats,
    corners: Floats,
    starts: Indices,
    slack: float,
    vertices: tuple[Indices, Indices] | None = None,
) -> bool:
    """Whether one of the segments (n×2×3) goes through one of the polygons.

    Both ends must lie more than the slack off its plane, on different sides. Given the
    `vertices` of the ends and of the corners, those that share one are not compared.
    """
    if not len(ends) or len(starts) < 2:
        return False
    firsts, sizes, following = starts[:-1], np.diff(starts), successors(starts)
    low, high = (each.reduceat(corners, firsts) for each in (np.minimum, np.maximum))
    # The box of a polygon along the axes is flat, and rounding would put a hit outside it.
    margin = slack + 1e-9 * float(np.abs(corners).max())
    low, high = low - margin, high + margin
    least, most = np.minimum(ends[:, 0], ends[:, 1]), np.maximum(ends[:, 0], ends[:, 1])
    kept = _overlapping(least, most, low, high)
    if not len(kept):
        return False
    ends, met = ends[kept], _overlapping(low, high, least[kept], most[kept])
    if not len(met):
        return False
    least, most = least[kept].T.copy()[..., None], most[kept].T.copy()[..., None]
    lows, highs = low[met].T.copy()[:, None], high[met].T.copy()[:, None]
    normals = unit(np.add.reduceat(cross(corners, corners.take(following, axis=0)), firsts))
    levels = dot(normals, corners.take(firsts, axis=0))[:, 0]
    for start in range(0, len(ends), stride := max(1, _PAIRS // len(met))):
        batch = slice(start, start + stride)
        x, y, z = (least[:, batch] <= highs) & (most[:, batch] >= lows)
        segments, faces = np.divmod((x & y & z).ravel().nonzero()[0], len(met))
        faces, lines = met.take(faces), ends[batch].take(segments, axis=0)
        heights = np.einsum("ijk,ik->ji", lines, normals.take(faces, axis=0)) - levels.take(faces)
        pairs = ((heights.max(axis=0) > slack) & (heights.min(axis=0) < -slack)).nonzero()[0]
        if not len(pairs):
            continue
        segments, faces, lines = segments[pairs], faces[pairs], lines[pairs]
        before, after = heights[:, pairs, None]
        points = (lines[:, 1] * before - lines[:, 0] * after) / (before - after)
        is_near = _in_all_axes((points >= low[faces]) & (points <= high[faces]))
        if not is_near.any():
            continue
        faces, runs = faces[is_near], offsets(sizes[faces[is_near]])
        sides = ranges(firsts[faces], sizes[faces])
        centres = points[is_near].repeat(sizes[faces], axis=0)
        near, far = corners[sides] - centres, corners[following[sides]] - centres
        normal = normals[faces].repeat(sizes[faces], axis=0)
        turns = np.arctan2(dot(cross(near, far), normal), dot(near, far))
        hits = np.abs(np.add.reduceat(turns, runs[:-1]))[:, 0] > 0.99 * np.pi
        if vertices is not None:
            own = vertices[0][kept[start + segments[is_near]]].repeat(sizes[faces], axis=0)
            is_shared = (own == vertices[1][sides, None]).any(axis=1)
            hits &= ~np.logical_or.reduceat(is_shared, runs[:-1])
        if hits.any():
            return True
    return False


def _overlapping(low: Floats, high: Floats, other_low: Floats, other_high: Floats) -> Indices:
    """Return the boxes that reach the box around all the others."""
    least, most = other_low.T.copy().min(axis=1), other_high.T.copy().max(axis=1)
    return _in_all_axes((low <= most) & (high >= least)).nonzero()[0]


def _in_all_axes(holds: Mask) -> Mask:
    return holds[:, 0] & holds[:, 1] & holds[:, 2]


def warn_of_crossing(run: Run, faces: Indices, warning: str) -> None:
    """Warn if faces pass through the faces around them. Very many are not looked at."""
    gmap = run.gmap
    faces = faces[gmap.walk(faces, 3) == faces]
    if not 0 < len(faces) <= _REACH:
        return
    around = nearby(gmap, faces)
    around = around[(gmap.walk(around, 3) == around) & ~among(around, faces)]
    if not len(around):
        return
    shells = Shell(gmap, faces), Shell(gmap, around)
    slots = [shell.slots[shell.corners] for shell in shells]
    edges = [shell.edges() for shell in shells]
    store = gmap.stores["position"]

    def cross_each_other(_: Values) -> bool:
        origin = store.array[slots[0][0]]
        ends = [store.array.take(each, axis=0) - origin for each in edges]
        slack = slack_for(float(np.abs(ends[0]).max()), origin)
        corners = [store.array.take(each, axis=0) - origin for each in slots]
        return any(
            pierces(ends[a], corners[b], shells[b].starts, slack, (edges[a], slots[b]))
            for a, b in ((0, 1), (1, 0))
        )

    if run.decide(cross_each_other):
        run.warnings.append(warning)


def nearby(gmap: GMap, faces: Indices) -> Indices:
    """Return faces with ring after ring of their neighbours, until these are many."""
    most, ring = 2 * len(faces) + _REACH, faces
    while len(faces) < most:
        beyond = gmap.walk(ring, 2)
        if not len(beyond := beyond[~among(beyond, faces)]):
            break
        ring = closure(gmap, FACE, beyond)
        faces = union([faces, ring])
    return faces
