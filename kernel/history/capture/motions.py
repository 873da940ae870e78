"""Recognising what was moved as a whole, so that later splits of it move along."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Indices, Mask, distinct, successors
from ...geometry.edges import edge_keys
from ..result import Faces
from .mesh_diff import Mesh

_ROUNDING = 1e-6
"""A few units in the last place of float32, as a share of the largest coordinate."""
_SAMPLE = 500
_FEW_ISLANDS = 32
_UNEXPLAINED = 0.1
"""The share of the longest move that a fit may miss by, however short that move is."""

Origin = tuple[float, ...]


def rounding(origin: Origin, *points: Floats) -> float:
    """Return how far an editor that holds these points from that origin may misplace them."""
    return _ROUNDING * max(float(np.abs(each - origin).max(initial=0)) for each in points)


def fitted_matrix(old: Floats, new: Floats, may_stretch: bool, origin: Origin) -> Floats | None:
    """Return the four rows that take the old points to the new, if there are such.

    Unless it may stretch, the motion keeps angles: raising the top of a box is no scaling.
    """
    slack = rounding(origin, old, new)
    if len(old) > 4 * _SAMPLE:
        # What does not nearly fit a sample, with the point that went farthest, cannot fit all.
        sample = np.append(
            np.arange(0, len(old), len(old) // _SAMPLE), np.abs(new - old).argmax() // 3
        )
        if _fit(old[sample], new[sample], may_stretch, 100 * slack) is None:
            return None
    return _fit(old, new, may_stretch, slack)


def may_hold_motion(
    old: Floats, new: Floats, faces: Faces, is_moved: Mask, may_stretch: bool, origin: Origin
) -> bool:
    """Return whether some connected faces moved whole, which is quicker than finding the pieces."""
    labels = _islands(faces, len(old))
    moved = distinct(labels[is_moved])
    return len(moved) > _FEW_ISLANDS or any(
        fitted_matrix(old[own], new[own], may_stretch, origin) is not None
        for own in (labels == label for label in moved)
    )


def _islands(faces: Faces, count: int) -> Indices:
    """Label each vertex with the first of those that sides join it to."""
    left, right = faces.corners, faces.corners.take(successors(faces.starts))
    labels = np.arange(count, dtype=np.int32)
    while (differs := left != right).any():
        left, right = left[differs], right[differs]
        labels[np.maximum(left, right)] = np.minimum(left, right)
        while not np.array_equal(above := labels.take(labels), labels):
            labels = above
        left, right = labels.take(left), labels.take(right)
    return labels


def _fit(old: Floats, new: Floats, may_stretch: bool, slack: float) -> Floats | None:
    slack = min(slack, _UNEXPLAINED * float(np.abs(new - old).max()))
    before, after = old - old.mean(axis=0), new - new.mean(axis=0)
    left, strengths, right = np.linalg.svd(before.T @ after)
    if strengths[2] <= 1e-9 * strengths[0] and np.linalg.det(left @ right) < 0:
        left[:, 2] *= -1  # A flat piece is turned, not mirrored.
    linears = [np.eye(3), left @ right * strengths.sum() / max((before**2).sum(), 1e-300)]
    if may_stretch:
        linears.append(np.eye(3) + np.linalg.lstsq(before, after - before, rcond=1e-6)[0])
    for linear in linears:
        for digits in (5, 17):
            rounded = linear.round(digits)
            shift = (new - old @ rounded).mean(axis=0).round(digits)
            if np.abs(old @ rounded + shift - new).max() <= slack:
                return np.vstack((rounded, shift)) + 0.0
    return None


def moved_cells(old: Mesh, shifts: Floats) -> tuple[Indices, Indices, Indices]:
    """Return a corner of each face and of each other edge shifted whole, and the other vertices."""
    corners, starts = old.faces.corners, old.faces.starts
    slack = _ROUNDING * float(max(np.abs(shifts).max(), np.ptp(old.positions, axis=0).max()))
    is_left, heads = shifts.any(axis=1), corners[successors(starts)]
    is_rigid = is_left[corners] & is_left[heads]
    gaps = shifts[corners[is_rigid]] - shifts[heads[is_rigid]]
    is_rigid[is_rigid] = np.abs(gaps).max(axis=1) <= slack
    is_whole = np.logical_and.reduceat(is_rigid, starts[:-1])
    in_whole = is_whole.repeat(np.diff(starts))
    keys = edge_keys(corners, heads)
    sides = np.flatnonzero(is_rigid & ~np.isin(keys, keys[in_whole]))
    is_left[corners[is_rigid]] = is_left[heads[is_rigid]] = False
    edges = sides[np.unique(keys[sides], return_index=True)[1]]
    return starts[:-1][is_whole], edges, np.flatnonzero(is_left)
