"""Closed rooms in a solid. The surface of one is a component of its own, which looks inward."""

from __future__ import annotations

import numpy as np

from ...base.arrays import NO_DARTS, Indices, Mask, distinct
from ...gmap.faces import MapFaces
from ...gmap.orbits import COMPONENT, closure, partition
from ...rules.formulas import Values
from ...rules.run import Run
from ..box_query import is_alone, is_small
from .surfaces import MeasureExtent


def find_cavities(run: Run, darts: Indices, extent: MeasureExtent) -> Indices:
    """Return the sorted darts of the cavities within the box of these darts' component.

    A cavity is a closed component of negative volume. In a large map, none is returned if no other
    component lies behind the surface that `extent` measures.
    """
    gmap = run.gmap
    if not is_small(gmap) and is_alone(run, darts, lambda values: extent(values).bound_behind()):
        return NO_DARTS
    own, others = closure(gmap, COMPONENT, darts), gmap.darts()
    others = np.delete(others, others.searchsorted(own))
    if not len(others):
        return NO_DARTS
    labels, firsts = partition(gmap, COMPONENT, others)
    is_closed = np.bincount(labels, gmap.walk(others, 2) == others) == 0
    rest, store = MapFaces(gmap, others), gmap.stores["position"]
    solid = distinct(gmap.slots("position")[own])
    owners = labels[others.searchsorted(rest.darts)]
    vertices = np.empty(len(rest.slots), np.intp)
    vertices[rest.rows] = owners
    apexes = rest.starts[rest.owners]
    bases = np.flatnonzero((np.arange(len(apexes)) != apexes) & (rest.following != apexes))
    triangles = rest.rows[np.array((apexes[bases], bases, bases + 1))]
    owners = owners[bases]

    def are_cavities(_: Values) -> Mask:
        bounds = store.array.take(solid, axis=0).T.copy()
        low, high = bounds.min(axis=1, keepdims=True), bounds.max(axis=1, keepdims=True)
        points = rest.read_vertices().T.copy() - low
        juts_out = ((points < 0) | (points > high - low)).any(axis=0)
        found: Mask = is_closed & (np.bincount(vertices[juts_out], minlength=len(firsts)) == 0)
        if found.any():
            (a, d, g), (b, e, h), (c, f, i) = (axis.take(triangles) for axis in points)
            cones = a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g)
            found &= np.bincount(owners, cones, len(firsts)) < 0
        return found

    return others[run.decide(are_cavities)[labels]]
