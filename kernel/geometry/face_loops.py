"""Faces as loops of points, and the ways in which such loops tangle."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Indices, Mask, cross, distinct, dot, length, successors, unit
from ..gmap.faces import loops
from ..gmap.gmap import GMap
from ..gmap.measures import bind_points

SLIGHT = 1e-9
"""The share of a length or an area that counts as none of it."""


class Outlines:
    """The corners of some faces, in order. Methods take a point for each corner."""

    def __init__(self, gmap: GMap, faces: Indices) -> None:
        """Take the sorted darts of at least one whole face."""
        self.darts, self.starts = loops(gmap, faces[gmap.orientation[faces] == 1])
        self.sizes = np.diff(self.starts)
        self.owners = np.arange(len(self.sizes)).repeat(self.sizes)
        self.next = successors(self.starts)
        self.points = bind_points(gmap, self.darts)
        """Measures the corners where they were when the outlines were made."""

    def sum(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts[:-1], axis=0)

    def any(self, corners: Mask) -> Mask:
        return np.logical_or.reduceat(corners.ravel(), self.starts[:-1])

    def means(self, points: Floats) -> Floats:
        return self.sum(points) / self.sizes[:, None]

    def fans(self, points: Floats) -> Floats:
        """Return the area vector, doubled, of the triangle from each side to its face's mean."""
        spokes = points - self.means(points)[self.owners]
        return cross(spokes, spokes[self.next])

    def areas(self, points: Floats) -> Floats:
        return self.sum(self.fans(points))

    def folded(self, points: Floats) -> Mask:
        """Return the faces whose mean lies on or behind one of their sides."""
        fans = self.fans(points)
        areas = self.sum(fans)[self.owners]
        sides = length(points[self.next] - points)
        least = SLIGHT * sides * length(areas) ** 1.5
        return self.any(dot(fans, areas) < least) & self.concave(points)

    def concave(self, points: Floats) -> Mask:
        normals = unit(self.areas(points))[self.owners]
        sides = unit(points[self.next] - points)
        return self.any(dot(cross(sides, sides[self.next]), normals) < -SLIGHT)

    def crossed(self, points: Floats) -> Mask:
        """Return the concave faces of which two sides meet, seen along the normal."""
        suspects = self.concave(points) & (self.sizes > 3)
        crossed = np.zeros(len(suspects), bool)
        if not suspects.any():
            return crossed
        normals = unit(self.areas(points))
        first = unit(cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]))
        axes = np.stack((first, cross(normals, first)), axis=1)[self.owners]
        flat = dot(axes, (points - self.means(points)[self.owners])[:, None])[:, :, 0]
        for size in distinct(self.sizes[suspects]).tolist():
            faces = np.flatnonzero(suspects & (self.sizes == size))
            crossed[faces] = _cross_themselves(flat[self.starts[faces, None] + np.arange(size)])
        return crossed


def _cross_themselves(tails: Floats) -> Mask:
    """Return which plane polygons (faces x corners x 2) have sides that meet out of turn."""
    heads, size = np.roll(tails, -1, axis=1), tails.shape[1]
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    # In the order of their left ends, a side can meet only the next few.
    order = low[:, :, 0].argsort(axis=1)
    tails, heads, low, high = (
        np.take_along_axis(each, order[:, :, None], axis=1) for each in (tails, heads, low, high)
    )
    crossed = np.zeros(len(tails), bool)
    face, one = np.indices(order.shape).reshape(2, -1)
    for gap in range(1, size):
        near = one + gap < size
        face, one = face[near], one[near]
        near = low[face, one + gap, 0] <= high[face, one, 0]
        face, one = face[near], one[near]
        if not len(face):
            break
        this, that = (face, one), (face, one + gap)
        meet = (order[this] - order[that] + 1) % size > 2
        meet &= (low[this][:, 1] <= high[that][:, 1]) & (low[that][:, 1] <= high[this][:, 1])
        for line, side in ((this, that), (that, this)):
            meet &= _straddles(tails[line], heads[line], tails[side], heads[side])
        crossed[face[meet]] = True
    return crossed


def _straddles(tail: Floats, head: Floats, first: Floats, second: Floats) -> Mask:
    normal = (head - tail)[:, ::-1] * (1, -1)
    return (dot(first - tail, normal) * dot(second - tail, normal))[:, 0] <= 0
