"""Finding the nearest face at each pixel. Faces are filled row by row, so concave ones are too."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...base.arrays import Floats, Indices, expand_ranges, split_batches
from ...geometry.face_loops import FaceLoops
from ...geometry.tolerance import FLOAT64_ROUNDING

_BATCH = 1 << 20
"""About how many crossings or pixels are held at once."""
_LEVELS = 1 << 26
"""Faces that are nearer to each other than one level are drawn in their order."""


def rasterise(points: Floats, faces: FaceLoops, width: int, height: int) -> tuple[Indices, Floats]:
    """Return two (height, width) arrays: each pixel's face, or -1, and its nearness.

    `points` are the vertices from `Camera.project`. This is a scanline fill by the even-odd rule,
    with a depth buffer.
    """
    nearest = np.full(width * height, -1, np.int64)
    low, level = 0.0, 1.0
    if len(faces):
        low, level = points[:, 2].min(), (float(np.ptp(points[:, 2])) or 1.0) / _LEVELS
        ends = (points - (0, 0, low))[faces.corners] / (1, 1, level)
        for face, row, left, right in _find_spans(ends, faces, height):
            first, last = (_find_next_pixel(end[:, 0], width) for end in (left, right))
            run, rise = (right - left).T
            slope = rise / np.maximum(run, FLOAT64_ROUNDING)
            for batch in split_batches(last - first, _BATCH):
                span, column = expand_ranges(first[batch], last[batch])
                span += batch.start
                near = left[span, 1] + slope[span] * (column + 0.5 - left[span, 0])
                keys = np.rint(near.clip(0, _LEVELS)).astype(np.int64) << 32 | face[span]
                np.maximum.at(nearest, row[span] * width + column, keys)
    grid = nearest.reshape(height, width)
    return grid.astype(np.int32), low + level * (grid >> 32)


def _find_spans(
    ends: Floats, faces: FaceLoops, height: int
) -> Iterator[tuple[Indices, Indices, Floats, Floats]]:
    """Yield the stretches of rows inside faces: face, row, and (column, nearness) at both ends."""
    others, starts, owners = ends[faces.following], faces.starts, faces.owners
    # An edge is always taken downwards, so that its two faces agree on it to the last bit.
    is_down = ends[:, 1:2] <= others[:, 1:2]
    top, bottom = np.where(is_down, ends, others), np.where(is_down, others, ends)
    first, last = _find_next_pixel(top[:, 1], height), _find_next_pixel(bottom[:, 1], height)
    for batch in split_batches(faces.sum(last - first), _BATCH):
        edges = slice(starts[batch.start], starts[batch.stop])
        edge, row = expand_ranges(first[edges], last[edges])
        edge += edges.start
        along = (row + 0.5 - top[edge, 1]) / (bottom[edge, 1] - top[edge, 1])
        crossings = top[edge, ::2] + along[:, None] * (bottom[edge, ::2] - top[edge, ::2])
        order = np.lexsort((crossings[:, 0], row, owners[edge]))
        entries, exits = order[::2], order[1::2]
        yield owners[edge[entries]], row[entries], crossings[entries], crossings[exits]


def _find_next_pixel(places: Floats, size: int) -> Indices:
    """Return the first pixel whose centre is not before each place."""
    pixels: Indices = np.ceil(places - 0.5).clip(0, size).astype(np.int64)
    return pixels
