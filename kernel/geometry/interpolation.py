"""Mean value coordinates (Floater 2003), which also hold for concave polygons and outside them."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Indices, cross, dot, length, successors, unit
from .tolerance import FLOAT64_ROUNDING, NEGLIGIBLE


def compute_mean_value_weights(points: Floats, corners: Floats, starts: Indices) -> Floats:
    """Return a weight for each corner. Point k has the polygon `corners[starts[k]:starts[k + 1]]`.

    Points and corners are (n, 3). Each point's weights add up to 1, and give its projection on the
    polygon's plane; some may be negative. A point on an edge depends on that edge's ends alone,
    and a polygon with no area weighs its corners alike.
    """
    firsts, sizes, following = starts[:-1], np.diff(starts), successors(starts)

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values, firsts, axis=0).repeat(sizes, axis=0)

    spokes = corners - points.repeat(sizes, axis=0)
    normals = unit(total(cross(spokes, spokes[following])))
    spokes = spokes - normals * dot(spokes, normals)
    radii = length(spokes)[:, 0]
    sines = dot(cross(spokes, spokes[following]), normals)[:, 0]
    cosines, products = dot(spokes, spokes[following])[:, 0], radii * radii[following]
    is_at = radii <= NEGLIGIBLE * total(radii)
    is_on = (products + cosines <= FLOAT64_ROUNDING * products) & (total(is_at * 1.0) == 0)
    with np.errstate(all="ignore"):
        tangents = sines / (products + cosines)
        weights = tangents.copy()
        weights[following] += tangents
        weights /= radii
    along = is_on * radii[following]
    along[following] += is_on * radii
    weights = np.where(total(is_on * 1.0) > 0, along, weights)
    weights = np.where(total(is_at * 1.0) > 0, is_at, weights)
    # A polygon with no area has no coordinates, and gives its mean.
    sums = total(np.nan_to_num(weights, posinf=0, neginf=0))
    is_sound = (total(~np.isfinite(weights) * 1.0) == 0) & (sums != 0)
    return np.where(is_sound, weights / np.where(is_sound, sums, 1), 1 / sizes.repeat(sizes))
