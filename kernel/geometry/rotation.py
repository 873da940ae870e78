"""Turning points about an axis."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, cross, dot, unit
from ..rules.run import Run


def direction(vector: Floats) -> Floats:
    """Return a vector at length 1, even one so short that its square is zero."""
    return unit(vector / np.abs(vector).max())


def require_direction(run: Run, name: str) -> None:
    run.require(lambda values: values[name].any(), f"the {name} is zero, and has no direction")


def turned(points: Floats, degrees: Floats, axis: Floats, pivot: Floats) -> Floats:
    """Return the points turned by each angle (angles x points x 3). Right angles are exact."""
    angles = np.radians(degrees % 360)
    ratios = np.array([np.cos(angles), np.sin(angles)])
    cosine, sine = np.where(degrees % 90 == 0, np.rint(ratios), ratios)[:, :, None, None]
    axis, spokes = direction(axis), points - pivot
    outward = spokes - axis * dot(spokes, axis)
    return points + (cosine - 1) * outward + sine * cross(axis, outward)
