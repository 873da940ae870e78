"""Angles, and turning about an axis. Positive is counterclockwise, seen from the axis's tip."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, cross, dot, unit


def normalize_axis(vector: Floats) -> Floats:
    """Return a vector at length 1, even one so short that its square is zero. It is not null."""
    return unit(vector / np.abs(vector).max())


def rotate_points(points: Floats, degrees: Floats, axis: Floats, pivot: Floats) -> Floats:
    """Return (n, 3) points turned by each of k angles, as (k, n, 3), by Rodrigues' formula.

    The axis goes through the pivot, and must not be null. Right angles are exact.
    """
    angles = np.radians(degrees % 360)
    ratios = np.array([np.cos(angles), np.sin(angles)])
    cosine, sine = np.where(degrees % 90 == 0, np.rint(ratios), ratios)[:, :, None, None]
    axis, spokes = normalize_axis(axis), points - pivot
    outward = spokes - axis * dot(spokes, axis)
    return points + (cosine - 1) * outward + sine * cross(axis, outward)


def build_z_rotation(degrees: float) -> Floats:
    """Return the (3, 3) matrix that turns points about Z, as `points @ matrix`."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([(cos, sin, 0), (-sin, cos, 0), (0, 0, 1)])


def measure_angles(first: Floats, second: Floats, normal: Floats) -> Floats:
    """Return the (..., 1) radians, from -pi to pi, between vectors square to a unit normal."""
    return np.arctan2(dot(cross(first, second), normal), dot(first, second))
