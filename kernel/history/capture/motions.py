"""Recognising what was moved as a whole, so that later splits of it move along."""

from __future__ import annotations

import numpy as np

from ...base.arrays import TINY, Floats, Indices, Mask, distinct
from ...geometry.edges import encode_edges, label_components
from ...geometry.tolerance import FLOAT32_ROUNDING, MATRIX_DIGITS, NEGLIGIBLE, UNEXPLAINED_MOVE
from ..result import Faces
from .mesh_diff import PolygonMesh

_SAMPLE = 500
_FEW_COMPONENTS = 32

Origin = tuple[float, ...]


def measure_rounding(origin: Origin, *points: Floats) -> float:
    """Return how far an editor that holds these points from that origin may misplace them."""
    return FLOAT32_ROUNDING * max(float(np.abs(each - origin).max(initial=0)) for each in points)


def fit_matrix(old: Floats, new: Floats, origin: Origin, *, may_stretch: bool) -> Floats | None:
    """Return the (4, 3) matrix M with `old @ M[:3] + M[3] == new` up to rounding, or None.

    The points are (n, 3). A translation is tried first, then a similarity (orthogonal Procrustes),
    and any affine map only if it `may_stretch`: raising the top of a box is no scaling.
    """
    tolerance = measure_rounding(origin, old, new)
    if len(old) > 4 * _SAMPLE:
        # What does not nearly fit a sample, with the point that went farthest, cannot fit all.
        farthest = np.abs(new - old).argmax() // 3
        sample = np.append(np.arange(0, len(old), len(old) // _SAMPLE), farthest)
        if _fit(old[sample], new[sample], 100 * tolerance, may_stretch=may_stretch) is None:
            return None
    return _fit(old, new, tolerance, may_stretch=may_stretch)


def may_hold_motion(
    old: Floats, new: Floats, faces: Faces, is_moved: Mask, origin: Origin, *, may_stretch: bool
) -> bool:
    """Return False if no connected faces moved whole. It is quicker than walking the map."""
    labels = label_components(faces.corners, faces.corners.take(faces.following), len(old))
    moved = distinct(labels[is_moved])
    return len(moved) > _FEW_COMPONENTS or any(
        fit_matrix(old[own], new[own], origin, may_stretch=may_stretch) is not None
        for own in (labels == label for label in moved)
    )


def _fit(old: Floats, new: Floats, tolerance: float, *, may_stretch: bool) -> Floats | None:
    tolerance = min(tolerance, UNEXPLAINED_MOVE * float(np.abs(new - old).max()))
    before, after = old - old.mean(axis=0), new - new.mean(axis=0)
    left, strengths, right = np.linalg.svd(before.T @ after)
    if strengths[2] <= NEGLIGIBLE * strengths[0] and np.linalg.det(left @ right) < 0:
        left[:, 2] *= -1  # A flat shape is turned, not mirrored.
    linears = [np.eye(3), left @ right * strengths.sum() / max((before**2).sum(), TINY)]
    if may_stretch:
        linears.append(np.eye(3) + np.linalg.lstsq(before, after - before, FLOAT32_ROUNDING)[0])
    for linear in linears:
        for digits in (MATRIX_DIGITS, 17):
            rounded = linear.round(digits)
            shift = (new - old @ rounded).mean(axis=0).round(digits)
            if np.abs(old @ rounded + shift - new).max() <= tolerance:
                return np.vstack((rounded, shift)) + 0.0
    return None


def find_moved_cells(old: PolygonMesh, shifts: Floats) -> tuple[Indices, Indices, Indices]:
    """Cover the vertices that have (n, 3) shifts with the largest cells that moved as a whole.

    Returns a corner of each such face, a corner of each such edge outside those faces, and the
    remaining vertices.
    """
    corners, starts = old.faces.corners, old.faces.starts
    size = float(max(np.abs(shifts).max(), np.ptp(old.positions, axis=0).max()))
    is_left, heads = shifts.any(axis=1), corners[old.faces.following]
    is_rigid = is_left[corners] & is_left[heads]
    gaps = shifts[corners[is_rigid]] - shifts[heads[is_rigid]]
    is_rigid[is_rigid] = np.abs(gaps).max(axis=1) <= FLOAT32_ROUNDING * size
    is_whole = ~old.faces.any(~is_rigid)
    in_whole = is_whole.repeat(old.faces.sizes)
    keys = encode_edges(corners, heads)
    half_edges = np.flatnonzero(is_rigid & ~np.isin(keys, keys[in_whole]))
    is_left[corners[is_rigid]] = is_left[heads[is_rigid]] = False
    edges = half_edges[np.unique(keys[half_edges], return_index=True)[1]]
    return starts[:-1][is_whole], edges, np.flatnonzero(is_left)
