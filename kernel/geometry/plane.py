"""The axes of a plane. Stored steps hold coordinates in them, so they must never change."""

from __future__ import annotations

from math import hypot

import numpy as np

from ..base.arrays import Floats, cross, length, unit
from .tolerance import STRAIGHT_SINE, WALL_SINE

X, Y, Z = AXES = np.eye(3)


def build_frame(normal: Floats, right: Floats | None = None) -> Floats:
    """Return the (3, 3) rows right, up and normal of a plane, given its unit normal.

    `right` is a direction in the plane, of any length. Without it, right is level and up points
    upward for one who faces the plane; on a level plane, right is X. With it, the arguments may
    be (n, 3), for (3, n, 3) axes. A null normal gives a null `up`.
    """
    if right is None:
        level = cross(Z, normal)
        right = level if length(level)[0] > STRAIGHT_SINE else X - normal * normal[0]
    right = unit(right)
    return np.array([right, cross(normal, right), normal])


def build_wall_frame(x: float, y: float, z: float) -> Floats:
    """Return what `build_frame` does, up to rounding, for a normal of any length.

    Unless the plane is nearly level, this is several times quicker, which a drag notices.
    """
    level, size = hypot(x, y), hypot(x, y, z)
    if level <= WALL_SINE * size:
        return build_frame(unit(np.array((x, y, z))))
    a, b, c = x / level, y / level, z / size
    return np.array(((-b, a, 0), (-a * c, -b * c, level / size), (x / size, y / size, c)))
