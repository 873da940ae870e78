"""Telling whether reshaped faces are still sound, and new ones clear of others."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..base.arrays import (
    Floats,
    Indices,
    among,
    cross,
    dot,
    length,
    offsets,
    ranges,
    successors,
    unit,
)
from ..gmap.gmap import Store
from ..gmap.measures import Measure

_TOLERANCE = 1e-9


def bind_soundness(
    store: Store, loops: Sequence[Indices], first_new: int, normals: Measure
) -> Callable[[], bool]:
    """Tell whether loops of slots face along their normals, and no new side crosses another."""
    sizes = np.array(list(map(len, loops)))
    starts, slots = offsets(sizes), np.concatenate(loops)
    following, owners = successors(starts), np.arange(len(loops)).repeat(sizes)
    moved = np.flatnonzero(np.maximum(slots, slots[following]) >= first_new)
    counts = sizes[owners[moved]]
    ours = moved.repeat(counts)
    theirs = ranges(starts[owners[moved]], counts)
    apart = (ours != theirs) & (following[ours] != theirs) & (following[theirs] != ours)
    ours, theirs = ours[apart], theirs[apart]

    def is_sound() -> bool:
        normal, tails = normals()[owners], store.array[slots] - store.array[slots[starts[owners]]]
        along = tails[following] - tails
        areas = np.add.reduceat(dot(cross(tails, along), normal), starts[:-1])
        inward, slack = cross(normal, along), _TOLERANCE * length(along) ** 2

        def straddles(line: Indices, side: Indices) -> Indices:
            a, b = (dot(tails[end] - tails[line], inward[line]) for end in (side, following[side]))
            return (np.minimum(a, b) < -slack[line]) & (np.maximum(a, b) > slack[line])

        return bool(
            (areas > 0).all() and not (straddles(ours, theirs) & straddles(theirs, ours)).any()
        )

    return is_sound


def bind_piercing(
    store: Store, lines: Indices, loops: Sequence[Sequence[int]]
) -> Callable[[Floats], bool]:
    """Tell whether a line passes through a loop with which it shares no position slot.

    The result takes the lines' two ends, so that the caller may shift them a little.
    """
    sizes = np.array(list(map(len, loops)))
    starts, slots = offsets(sizes), np.concatenate(loops)

    def pierces(ends: Floats) -> bool:
        points = store.array.take(slots, axis=0)
        low, high = (bound.reduceat(points, starts[:-1]) for bound in (np.minimum, np.maximum))
        lowest, highest = np.minimum(ends[:, 0], ends[:, 1]), np.maximum(ends[:, 0], ends[:, 1])
        least, most = lowest.T.copy().min(axis=1), highest.T.copy().max(axis=1)
        for k in np.flatnonzero(((low <= most) & (high >= least)).all(axis=1)):
            own = slice(starts[k], starts[k + 1])
            x, y, z = ((lowest <= high[k]) & (highest >= low[k])).T
            near = np.flatnonzero(x & y & z)
            near = near[~among(lines[near], np.sort(slots[own])).any(axis=1)]
            if len(near) and _pierce(points[own] - points[own][0], ends[near] - points[own][0]):
                return True
        return False

    return pierces


def _pierce(loop: Floats, ends: Floats) -> bool:
    normal = unit(cross(loop, np.roll(loop, -1, axis=0)).sum(axis=0))
    heights, slack = dot(ends, normal), 1e-7 * length(loop).max()
    through = ((heights.min(axis=1) < -slack) & (heights.max(axis=1) > slack))[:, 0]
    (start, end), (above, below) = ends[through].swapaxes(0, 1), heights[through].swapaxes(0, 1)
    spokes = loop - (start + (end - start) * above / (above - below))[:, None]
    ahead = np.roll(spokes, -1, axis=1)
    turns = np.arctan2(dot(cross(spokes, ahead), normal), dot(spokes, ahead)).sum(axis=1)
    return bool((np.abs(turns) > np.pi).any())
