"""Outlines in a plane whose edges move inward, each at its own speed.

Lengths are shares of the plan's size. The inside lies to the left of every edge.
"""

from __future__ import annotations

from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import BATCH, TINY, Floats, Indices
from .polygon import cross_2d
from .proximity import find_overlapping_boxes
from .tolerance import BACK_TO_BACK_COSINE, EXACT_SINE, PLAN_SNAP

_TO_THE_LEFT = np.array((-1.0, 1.0))


def dot_2d(a: Floats, b: Floats) -> Floats:
    """Return the dot products of (..., 2) vectors. Unlike `dot`, it drops the last axis."""
    products = a * b
    return products[..., 0] + products[..., 1]


class EdgeMotion(NamedTuple):
    """The (n, 2) unit directions of n edges, and the (n,) speeds at which they move inward."""

    directions: Floats
    speeds: Floats


class Wavefront:
    """Edge k runs from row k of the (n, 2) points to row `following[k]`, in one or more loops.

    Without `edges`, each has the direction of its span and a speed of 1. With them, an edge keeps
    its direction when it has shrunk to nothing, and its length may be negative.
    """

    def __init__(self, points: Floats, following: Indices, edges: EdgeMotion | None = None) -> None:
        self.points, self.following = points, following
        self.previous: Indices = following.argsort()
        spans = points.take(following, axis=0) - points
        if edges is None:
            lengths = np.maximum(np.hypot(*spans.T), TINY)
            edges = EdgeMotion(spans / lengths[:, None], np.ones(len(points)))
        self.directions, self.speeds = edges
        self.normals = self.directions[:, ::-1] * _TO_THE_LEFT
        self.lengths = dot_2d(spans, self.directions)
        before = self.directions.take(self.previous, axis=0)
        self.sines = cross_2d(before, self.directions)
        """The sine of the turn at each point, positive at a convex corner."""
        self.cosines = dot_2d(before, self.directions)

    def with_speeds(self, speeds: Floats) -> Wavefront:
        """Return the same front with other (n,) speeds. An edge with a speed of 0 stays."""
        other = copy(self)
        other.speeds = speeds
        vars(other).pop("velocities", None)
        return other

    def advance(self, time: float) -> Wavefront:
        """Return the front after a time, or before a negative one. No event is heeded."""
        other = copy(self)
        other.points = points = self.points + time * self.velocities
        other.velocities = self.velocities
        other.lengths = dot_2d(points.take(self.following, axis=0) - points, self.directions)
        return other

    def reverse(self) -> Wavefront:
        """Return the front that moves outward from the same points, at a speed of 1."""
        return Wavefront(self.points, self.previous)

    @cached_property
    def velocities(self) -> Floats:
        """How each point moves to stay on both of its edges."""
        straight = np.abs(self.sines) < EXACT_SINE
        lag = self.speeds[self.previous] - self.speeds * self.cosines
        slide = np.where(straight, 0, lag / np.where(straight, 1, self.sines))
        return self.speeds[:, None] * self.normals + slide[:, None] * self.directions

    def find_first_event(self) -> float:
        """Return when an edge first shrinks to nothing or is hit by a corner, or else infinity."""
        points, velocities, following = self.points, self.velocities, self.following
        growth = dot_2d(velocities[following] - velocities, self.directions)
        shrinks = growth < -EXACT_SINE
        first = (self.lengths[shrinks] / -growth[shrinks]).min(initial=np.inf)
        reflex = (self.sines < EXACT_SINE).nonzero()[0]
        stride = max(BATCH // len(points), 1)
        for start in range(0, len(points), stride) if len(reflex) else ():
            edges = np.arange(start, min(start + stride, len(points)))
            offsets = points[reflex, None] - points[edges]
            relative = velocities[reflex, None] - velocities[edges]
            gap, closing = (dot_2d(each, self.normals[edges]) for each in (offsets, -relative))
            nears = (gap > PLAN_SNAP / 2) & (closing > EXACT_SINE)
            nears &= (reflex[:, None] != edges) & (reflex[:, None] != following[edges])
            times = gap / np.where(nears, closing, 1)
            along = dot_2d(offsets + times[..., None] * relative, self.directions[edges])
            hits = nears & (along > -PLAN_SNAP)
            hits &= along < self.lengths[edges] + times * growth[edges] + PLAN_SNAP
            first = times[hits].min(initial=first)
        return max(float(first), 0.0)

    def _is_plainly_convex(self) -> bool:
        """Whether it turns left throughout, once round, and no corner is near a further edge."""
        turns = np.arctan2(self.sines, self.cosines).sum()
        return bool(turns < 3 * np.pi and self.sines.min() * self.lengths.min() > 2 * PLAN_SNAP)

    def is_simple(self) -> bool:
        """Whether no edge is crossed, or comes within PLAN_SNAP of a corner that is not its own.

        `find_self_crossing` asks only whether one loop meets itself. A front needs clearance, and
        between its loops too, since its events take points that are this near for one.
        """
        if (self.lengths < 2 * PLAN_SNAP).any() or (self.cosines < -BACK_TO_BACK_COSINE).any():
            return False
        if self._is_plainly_convex():
            return True
        points, following, heads = self.points, self.following, self.points[self.following]
        for first, second in find_overlapping_boxes(points, heads, margin=PLAN_SNAP):
            rows, edges = np.concatenate((first, second)), np.concatenate((second, first))
            offsets = np.array((points[rows], heads[rows])) - points[edges]
            gap, next_gap = dot_2d(offsets, self.normals[edges])
            along, next_along = dot_2d(offsets, self.directions[edges])
            apart = rows != following[edges]
            crosses = apart & (following[rows] != edges) & (gap * next_gap < 0)
            share = gap / np.where(crosses, gap - next_gap, 1)
            along = np.where(crosses, along + share * (next_along - along), along)
            meets = crosses | (apart & (np.abs(gap) < PLAN_SNAP))
            if (meets & (along > -PLAN_SNAP) & (along < self.lengths[edges] + PLAN_SNAP)).any():
                return False
        return True
