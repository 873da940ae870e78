"""Closed rooms. The surface of one is a piece of its own, which looks inward."""

from __future__ import annotations

import numpy as np

from ...arrays import NO_DARTS, Indices, Mask, among, dot
from ...gmap.orbits import PIECE, closure, partition
from ...rules.binding import Values
from ..run import Run
from .shell import Shell


def hollows_in(run: Run, darts: Indices) -> Indices:
    """Return the darts of the closed rooms within the bounds of the piece of these darts."""
    gmap = run.gmap
    own, others = closure(gmap, PIECE, darts), gmap.darts()
    others = others[~among(others, own)]
    if not len(others):
        return NO_DARTS
    labels, firsts = partition(gmap, PIECE, others)
    solid, rest = Shell(gmap, own), Shell(gmap, others)
    pieces = labels[others.searchsorted(rest.firsts)]

    def total(weights: np.ndarray) -> np.ndarray:
        return np.bincount(pieces, weights, len(firsts))

    is_closed = np.bincount(labels, gmap.walk(others, 2) == others) == 0

    def are_hollows(_: Values) -> Mask:
        bounds = solid.points()
        low = bounds.min(axis=0)
        points = rest.points() - low
        juts_out = rest.each_has((points < 0) | (points > bounds.max(axis=0) - low)).any(axis=1)
        volumes = dot(rest.areas(points), points[rest.corners[rest.starts[:-1]]])[:, 0]
        found: Mask = is_closed & (total(juts_out) == 0) & (total(volumes) < 0)
        return found

    return others[run.decide(are_hollows)[labels]]
