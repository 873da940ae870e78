"""The visible faces of a map, as loops of darts."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Indices, offsets
from .gmap import GMap


def loops(gmap: GMap, forward: Indices) -> tuple[Indices, Indices]:
    """Order the sorted darts that wind whole faces: face by face, each from its oldest dart.

    Return them, and the offset of each face followed by their number.
    """
    items = np.arange(len(forward), dtype=np.int32)
    places = np.empty(gmap.size, np.int32)
    places[forward] = items
    jump = places.take(gmap.walk(forward, 1, 0))
    # Look back 1, 2, 4… corners for the face's first dart, and keep how far back it lies.
    first, distance, stride = items, np.zeros(len(items), np.int32), 1
    while (older := (behind := first.take(jump)) < first).any():
        distance = np.where(older, distance.take(jump) + np.int32(stride), distance)
        first = np.minimum(first, behind)
        jump, stride = jump.take(jump), 2 * stride
    faces = (np.cumsum(first == items, dtype=np.int32) - 1).take(first)
    starts = offsets(np.bincount(faces))
    ordered = np.empty_like(forward)
    ordered[starts.take(faces) + distance] = forward
    return ordered, starts
