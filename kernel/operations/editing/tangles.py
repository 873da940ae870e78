"""Telling whether reshaped faces are still sound."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...arrays import Indices, cross, dot, length, offsets, successors
from ...gmap.geometry import Measure
from ...gmap.gmap import Store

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
    theirs = starts[owners[ours]] + np.arange(len(ours)) - offsets(counts)[:-1].repeat(counts)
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
