"""Outlines in a plane whose edges move inward, each at its own speed.

Lengths are shares of the plan's size. The inside lies to the left of every edge.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices

NEAR = 2e-6
"""Points this near are one. Blender's single precision stays well below it."""

_PARALLEL = 1e-9
_MOST_PAIRS = 1 << 20
_LEFT = np.array((-1.0, 1.0))


def left_of(vectors: Floats) -> Floats:
    return vectors[..., ::-1] * _LEFT


def inner(a: Floats, b: Floats) -> Floats:
    products = a * b
    return products[..., 0] + products[..., 1]


def batches(count: int) -> Iterator[Indices]:
    """Yield rows in batches small enough to be paired with all rows."""
    size = max(_MOST_PAIRS // max(count, 1), 1)
    for start in range(0, count, size):
        yield np.arange(start, min(start + size, count))


class Edges(NamedTuple):
    directions: Floats
    speeds: Floats


class Wavefront:
    """Edge k runs from point k to the point that follows it."""

    def __init__(self, points: Floats, following: Indices, edges: Edges | None = None) -> None:
        self.points, self.following = points, following
        self.previous: Indices = following.argsort()
        spans = points.take(following, axis=0) - points
        if edges is None:
            lengths = np.maximum(np.hypot(*spans.T), 1e-300)
            edges = Edges(spans / lengths[:, None], np.ones(len(points)))
        self.directions, self.speeds = edges
        self.normals = left_of(self.directions)
        self.lengths = inner(spans, self.directions)
        before = self.directions.take(self.previous, axis=0)
        self.sines = inner(left_of(before), self.directions)
        """Of the turn at each point; positive at a convex corner."""
        self.cosines = inner(before, self.directions)

    def at_speeds(self, speeds: Floats) -> Wavefront:
        other = copy(self)
        other.speeds = speeds
        vars(other).pop("velocities", None)
        return other

    def moved(self, time: float) -> Wavefront:
        other = copy(self)
        other.points = points = self.points + time * self.velocities
        other.velocities = self.velocities
        other.lengths = inner(points.take(self.following, axis=0) - points, self.directions)
        return other

    def inside_out(self) -> Wavefront:
        return Wavefront(self.points, self.previous)

    @cached_property
    def velocities(self) -> Floats:
        """How each point moves to stay on both of its edges."""
        straight = np.abs(self.sines) < _PARALLEL
        lag = self.speeds[self.previous] - self.speeds * self.cosines
        slide = np.where(straight, 0, lag / np.where(straight, 1, self.sines))
        return self.speeds[:, None] * self.normals + slide[:, None] * self.directions

    def first_event(self) -> float:
        """Return the time at which an edge first shrinks to nothing, or is hit by a corner."""
        points, velocities, following = self.points, self.velocities, self.following
        growth = inner(velocities[following] - velocities, self.directions)
        shrinks = growth < -_PARALLEL
        first = (self.lengths[shrinks] / -growth[shrinks]).min(initial=np.inf)
        reflex = (self.sines < _PARALLEL).nonzero()[0]
        for edges in batches(len(points)) if len(reflex) else ():
            offsets = points[reflex, None] - points[edges]
            relative = velocities[reflex, None] - velocities[edges]
            gap, closing = (inner(each, self.normals[edges]) for each in (offsets, -relative))
            nears = (gap > NEAR / 2) & (closing > _PARALLEL)
            nears &= (reflex[:, None] != edges) & (reflex[:, None] != following[edges])
            times = gap / np.where(nears, closing, 1)
            along = inner(offsets + times[..., None] * relative, self.directions[edges])
            hits = nears & (along > -NEAR)
            hits &= along < self.lengths[edges] + times * growth[edges] + NEAR
            first = times[hits].min(initial=first)
        return max(float(first), 0.0)

    def _is_plainly_convex(self) -> bool:
        """Whether it turns left throughout, once round, and no corner is near a further edge."""
        turns = np.arctan2(self.sines, self.cosines).sum()
        return bool(turns < 3 * np.pi and self.sines.min() * self.lengths.min() > 2 * NEAR)

    def is_simple(self) -> bool:
        """Whether edges meet only at the corners between them."""
        if (self.lengths < 2 * NEAR).any() or (self.cosines < _PARALLEL - 1).any():
            return False
        points, following = self.points, self.following
        if self._is_plainly_convex():
            return True
        rows = np.arange(len(points))[:, None]
        for edges in batches(len(points)):
            offsets = points[:, None] - points[edges]
            gap, along = inner(offsets, self.normals[edges]), inner(offsets, self.directions[edges])
            apart = (rows != edges) & (rows != following[edges])
            crosses = apart & apart[following] & (gap * gap[following] < 0)
            share = gap / np.where(crosses, gap - gap[following], 1)
            along = np.where(crosses, along + share * (along[following] - along), along)
            meets = crosses | (apart & (np.abs(gap) < NEAR))
            if (meets & (along > -NEAR) & (along < self.lengths[edges] + NEAR)).any():
                return False
        return True
