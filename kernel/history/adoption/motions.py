"""Recognising that a whole piece was moved, rotated or scaled."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats

_ROUNDING = 1e-6
"""A few units in the last place of float32, as a share of the largest coordinate."""


def fitted_matrix(old: Floats, new: Floats, may_stretch: bool) -> Floats | None:
    """Return the four rows that take the old points to the new, if there are such.

    Unless it may stretch, the motion keeps angles: raising the top of a box is no scaling.
    """
    slack = _ROUNDING * float(max(np.abs(old).max(), np.abs(new).max()))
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
