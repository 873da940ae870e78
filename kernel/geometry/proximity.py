"""Points that coincide, to the precision of a mesh file or of Blender's float32."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Indices

# No lattice of modelled points lines up across this direction.
_ASKEW = np.array([0.5410928, 0.3267143, 0.7749041])


def tolerance_of(points: Floats) -> float:
    """Return the distance below which two of these points are one."""
    size, rounding = np.ptp(points, axis=0).max(), 5e-7 * np.abs(points).max()
    if rounding > 1e-2 * size or (points.astype(np.float32) != points).any():
        # Survey coordinates never were float32, whose rounding there is metres.
        rounding = min(rounding, 1e-4 * size + 1e-8 * rounding)
    return float(1e-5 * size + rounding)


def slack_for(size: float, origin: Floats) -> float:
    """Allow for the float32 of Blender's meshes, and for the rounding of far-off coordinates."""
    return 1e-6 * size + 1e-14 * float(max(map(abs, origin.tolist())))


def close_pairs(first: Floats, second: Floats, tolerance: float) -> tuple[Indices, Indices]:
    """Return the indices, in each array, of all pairs of points that coincide."""
    heights, wanted = second @ _ASKEW, first @ _ASKEW
    order = heights.argsort(kind="stable")
    low = heights[order].searchsorted(wanted - tolerance)
    counts = heights[order].searchsorted(wanted + tolerance, "right") - low
    near = np.arange(len(first)).repeat(counts)
    far = order[np.arange(len(near)) + (low - counts.cumsum() + counts).repeat(counts)]
    close = ((first[near] - second[far]) ** 2).sum(axis=1) <= tolerance**2
    return near[close], far[close]


def welded(points: Floats, tolerance: float) -> Indices:
    """Return for each point the first one that coincides with it."""
    near, far = close_pairs(points, points, tolerance)
    firsts = np.arange(len(points))
    np.minimum.at(firsts, near, far)
    while ((further := firsts[firsts]) != firsts).any():
        firsts = further
    return firsts
