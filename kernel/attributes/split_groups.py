"""Families, each a face with its pieces and caps, and the member that is nearest to a point."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Indices, length, offsets, ranges
from ..geometry.edges import label_components
from ..geometry.face_loops import FaceLoops
from ..geometry.interpolation import compute_mean_value_weights
from ..geometry.tolerance import TINY_FLOAT32
from ..naming.ancestry import FAMILY
from .attributed_mesh import AttributedMesh, find_cheapest

_MOST_PAIRS = 2_000_000
_MOST_MEASURED = 8
"""How many relatives, nearest by their centres, are measured by their outlines."""


def label_families(old: AttributedMesh, new: AttributedMesh) -> tuple[Indices, Indices]:
    """Label the old and the new faces. Those linked by shared FAMILY keys have one label."""
    keys = np.concatenate((old.keys[FAMILY], new.keys[FAMILY])).ravel()
    faces = np.concatenate((old.owners, new.owners + len(old))).repeat(2)
    order = keys.argsort()
    keys, faces = keys[order], faces[order]
    is_link = keys[1:] == keys[:-1]
    labels = label_components(faces[1:][is_link], faces[:-1][is_link], len(old) + len(new))
    return labels[: len(old)], labels[len(old) :]


def find_relatives(
    old: AttributedMesh, faces: Indices, labels: Indices, points: Floats, wanted: Indices
) -> Indices:
    """Return for each of the (n, 3) points the nearest of the old faces with its wanted label.

    `labels` has one for each of `faces`, and every wanted one must occur. Only the faces with the
    nearest centres are measured, so the answer is approximate in a large family.
    """
    codes = _encode_morton(np.concatenate((old.centres[faces], points)))
    ordered = labels.astype(np.int64) << 30 | codes[: len(faces)]
    order = ordered.argsort()
    faces, labels, ordered = faces[order], labels[order], ordered[order]
    lows, highs = labels.searchsorted(wanted), labels.searchsorted(wanted, "right")
    # In a huge family, only the faces that are near along the curve are tried.
    sizes = np.minimum(highs - lows, max(32, _MOST_PAIRS // len(points)))
    middles = ordered.searchsorted(wanted.astype(np.int64) << 30 | codes[len(faces) :])
    tried = faces[ranges(np.clip(middles - sizes // 2, lows, highs - sizes), sizes)]
    nearest, askers = faces[lows], np.arange(len(points)).repeat(sizes)
    order = np.lexsort((length(old.centres[tried] - points[askers])[:, 0], askers))
    places = np.arange(len(order)) - offsets(sizes)[askers]
    order = order[(places < _MOST_MEASURED) & (sizes[askers] > 1)]
    if len(order):
        tried, askers = tried[order], askers[order]
        chosen = find_cheapest(askers, _measure_distances(old, tried, points[askers]), len(points))
        nearest = np.where(chosen < 0, nearest, tried[chosen])
    return nearest


def _measure_distances(old: AttributedMesh, faces: Indices, points: Floats) -> Floats:
    loops = FaceLoops(old.list_corners(faces), offsets(old.sizes[faces]))
    weights = np.maximum(compute_mean_value_weights(points, loops, old.points), 0)[:, None]
    inside = loops.sum(weights * old.points[loops.corners]) / loops.sum(weights)
    return length(inside - points)[:, 0]


def _encode_morton(points: Floats) -> Indices:
    """Return Morton codes of 30 bits."""
    points = points - points.min(axis=0)
    cells = (points * (1023 / max(points.max(), TINY_FLOAT32))).astype(np.int64)
    codes = np.zeros(len(points), np.int64)
    for bit in range(10):
        codes |= (cells >> bit & 1) @ np.array([1, 2, 4]) << 3 * bit
    return codes
