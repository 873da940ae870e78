"""Closed rooms. The surface of one is a piece of its own, which looks inward."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...base.arrays import NO_DARTS, Indices, Mask, distinct
from ...gmap.faces import MapFaces
from ...gmap.orbits import COMPONENT, closure, partition
from ...rules.formulas import Values
from ...rules.run import Run
from ..box_query import is_alone, is_small
from .surfaces import Extent


def hollows_in(run: Run, darts: Indices, extent: Callable[[Values], Extent]) -> Indices:
    """Return the darts of the closed rooms within the bounds of the piece of these darts."""
    gmap = run.gmap
    if not is_small(gmap) and is_alone(run, darts, lambda values: extent(values).behind()):
        return NO_DARTS
    own, others = closure(gmap, COMPONENT, darts), gmap.darts()
    others = np.delete(others, others.searchsorted(own))
    if not len(others):
        return NO_DARTS
    labels, firsts = partition(gmap, COMPONENT, others)
    is_closed = np.bincount(labels, gmap.walk(others, 2) == others) == 0
    rest, store = MapFaces(gmap, others), gmap.stores["position"]
    solid = distinct(gmap.slots("position")[own])
    pieces = labels[others.searchsorted(rest.darts)]
    vertices = np.empty(len(rest.slots), np.intp)
    vertices[rest.rows] = pieces
    apexes = rest.starts[rest.owners]
    sides = np.flatnonzero((np.arange(len(apexes)) != apexes) & (rest.following != apexes))
    triangles = rest.rows[np.array((apexes[sides], sides, sides + 1))]
    pieces = pieces[sides]

    def are_hollows(_: Values) -> Mask:
        bounds = store.array.take(solid, axis=0).T.copy()
        low, high = bounds.min(axis=1, keepdims=True), bounds.max(axis=1, keepdims=True)
        points = rest.read_vertices().T.copy() - low
        juts_out = ((points < 0) | (points > high - low)).any(axis=0)
        found: Mask = is_closed & (np.bincount(vertices[juts_out], minlength=len(firsts)) == 0)
        if found.any():
            (a, d, g), (b, e, h), (c, f, i) = (axis.take(triangles) for axis in points)
            cones = a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g)
            found &= np.bincount(pieces, cones, len(firsts)) < 0
        return found

    return others[run.decide(are_hollows)[labels]]
