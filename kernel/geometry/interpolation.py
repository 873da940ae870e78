"""Mean value coordinates (Floater 2003), which also hold for concave polygons and outside them."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, cross, dot, length, unit
from .face_loops import FaceLoops
from .tolerance import FLOAT64_ROUNDING, NEGLIGIBLE


def compute_mean_value_weights(points: Floats, faces: FaceLoops, positions: Floats) -> Floats:
    """Return a weight for each corner. Point k has face k, whose vertices lie at `positions`.

    Both arrays are (n, 3). Each point's weights add up to 1, and give its projection on the face's
    plane; some may be negative. A point on an edge depends on that edge's ends alone. Where a face
    has no area and the point is off it, the corners weigh alike.
    """
    sizes, following = faces.sizes, faces.following

    def total(values: Floats) -> Floats:
        return faces.sum(values).repeat(sizes, axis=0)

    spokes = positions[faces.corners] - points.repeat(sizes, axis=0)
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
