"""Recognising what was moved as a whole, so that later splits of it move along."""

from __future__ import annotations

import numpy as np

from ...base.arrays import TINY, Floats, Indices, Mask, distinct
from ...geometry.edges import edge_keys, label_components
from ...geometry.tolerance import FLOAT32_ROUNDING, MATRIX_DIGITS, NEGLIGIBLE
from ..result import Faces
from .mesh_diff import Mesh

_SAMPLE = 500
_FEW_ISLANDS = 32
_UNEXPLAINED = 0.1
"""The share of the longest move that a fit may miss by, however short that move is."""

Origin = tuple[float, ...]


def rounding(origin: Origin, *points: Floats) -> float:
    """Return how far an editor that holds these points from that origin may misplace them."""
    return FLOAT32_ROUNDING * max(float(np.abs(each - origin).max(initial=0)) for each in points)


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
    labels = label_components(faces.corners, faces.corners.take(faces.following), len(old))
    moved = distinct(labels[is_moved])
    return len(moved) > _FEW_ISLANDS or any(
        fitted_matrix(old[own], new[own], may_stretch, origin) is not None
        for own in (labels == label for label in moved)
    )


def _fit(old: Floats, new: Floats, may_stretch: bool, slack: float) -> Floats | None:
    slack = min(slack, _UNEXPLAINED * float(np.abs(new - old).max()))
    before, after = old - old.mean(axis=0), new - new.mean(axis=0)
    left, strengths, right = np.linalg.svd(before.T @ after)
    if strengths[2] <= NEGLIGIBLE * strengths[0] and np.linalg.det(left @ right) < 0:
        left[:, 2] *= -1  # A flat piece is turned, not mirrored.
    linears = [np.eye(3), left @ right * strengths.sum() / max((before**2).sum(), TINY)]
    if may_stretch:
        linears.append(np.eye(3) + np.linalg.lstsq(before, after - before, FLOAT32_ROUNDING)[0])
    for linear in linears:
        for digits in (MATRIX_DIGITS, 17):
            rounded = linear.round(digits)
            shift = (new - old @ rounded).mean(axis=0).round(digits)
            if np.abs(old @ rounded + shift - new).max() <= slack:
                return np.vstack((rounded, shift)) + 0.0
    return None


def moved_cells(old: Mesh, shifts: Floats) -> tuple[Indices, Indices, Indices]:
    """Return a corner of each face and of each other edge shifted whole, and the other vertices."""
    corners, starts = old.faces.corners, old.faces.starts
    slack = FLOAT32_ROUNDING * float(max(np.abs(shifts).max(), np.ptp(old.positions, axis=0).max()))
    is_left, heads = shifts.any(axis=1), corners[old.faces.following]
    is_rigid = is_left[corners] & is_left[heads]
    gaps = shifts[corners[is_rigid]] - shifts[heads[is_rigid]]
    is_rigid[is_rigid] = np.abs(gaps).max(axis=1) <= slack
    is_whole = ~old.faces.any(~is_rigid)
    in_whole = is_whole.repeat(old.faces.sizes)
    keys = edge_keys(corners, heads)
    sides = np.flatnonzero(is_rigid & ~np.isin(keys, keys[in_whole]))
    is_left[corners[is_rigid]] = is_left[heads[is_rigid]] = False
    edges = sides[np.unique(keys[sides], return_index=True)[1]]
    return starts[:-1][is_whole], edges, np.flatnonzero(is_left)
