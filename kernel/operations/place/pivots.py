"""What things are turned and scaled about: an axis, or the centre of a selection.

The centre is weighted, so that cutting the selection into flat pieces does not shift it.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...base.arrays import Floats, Indices, dot, length, unit
from ...gmap.faces import MapFaces
from ...gmap.gmap import GMap
from ...gmap.measures import Measure, bind_points
from ...gmap.orbits import EDGE, FACE, VERTEX, Orbit, partition
from ...rules.run import Run


def require_direction(run: Run, name: str) -> None:
    """Raise CannotApply if the vector parameter of this name is zero."""
    run.require(lambda values: values[name].any(), f"the {name} is zero, and has no direction")


def bind_centre(gmap: GMap, picked: Mapping[Orbit, Indices]) -> Measure:
    """Measure the centre of the faces by area, or else of the edges by length, or the vertices."""
    if FACE in picked:
        return _bind_centre_of_faces(MapFaces(gmap, picked[FACE]))
    orbit = EDGE if EDGE in picked else VERTEX
    darts = picked[orbit][partition(gmap, orbit, picked[orbit]).firsts]
    ends = bind_points(gmap, np.array([darts, gmap.walk(darts, 0) if orbit == EDGE else darts]))

    def measure() -> Floats:
        tails, heads = ends()
        return _average((tails + heads) / 2, length(heads - tails))

    return measure


def _bind_centre_of_faces(faces: MapFaces) -> Measure:
    def measure() -> Floats:
        points = faces.read_corners()
        fans = faces.measure_fans(points)
        centres = (points + points[faces.following] + faces.mean(points)[faces.owners]) / 3
        return _average(centres, dot(fans, unit(faces.sum(fans))[faces.owners]))

    return measure


def _average(points: Floats, weights: Floats) -> Floats:
    """Average (n, 3) points by (n, 1) weights, or evenly if those have no positive sum."""
    if not weights.sum() > 0:
        weights = np.ones_like(weights)
    mean: Floats = points[0] + ((points - points[0]) * weights).sum(axis=0) / weights.sum()
    return mean
