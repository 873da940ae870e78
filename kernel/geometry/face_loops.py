"""The faces of a mesh, as loops of vertices in two flat arrays."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np

from ..base.arrays import Floats, Indices, Mask, cross, find_next_in_cycles, offsets, ranges


class FaceLoops:
    """The vertices of face i are `corners[starts[i] : starts[i + 1]]`, and it has at least one.

    A corner also stands for the half-edge that starts at it. Neither array may change. In the
    methods, `points` and `values` have a row for each corner, as `positions[corners]` has.
    """

    def __init__(self, corners: Indices, starts: Indices) -> None:
        self.corners, self.starts = corners, starts

    @classmethod
    def from_lists(cls, faces: Sequence[Sequence[int]]) -> Self:
        """Return the faces that are given as a list of vertices each."""
        starts = offsets(np.fromiter(map(len, faces), np.int32, len(faces)))
        return cls(np.fromiter(chain.from_iterable(faces), np.intp, starts[-1]), starts)

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def sizes(self) -> Indices:
        """The number of corners of each face."""
        return self.starts[1:] - self.starts[:-1]

    @cached_property
    def owners(self) -> Indices:
        """The face of each corner."""
        return np.arange(len(self)).repeat(self.sizes)

    @cached_property
    def following(self) -> Indices:
        """For each corner, the next one around its face."""
        return find_next_in_cycles(self.starts)

    def list_corners(self, faces: Indices) -> Indices:
        """Return the indices of these faces' corners, face by face."""
        return ranges(self.starts[faces], self.sizes[faces])

    def select(self, faces: Indices) -> FaceLoops:
        """Return these faces, in this order. The vertices keep their numbers."""
        return FaceLoops(self.corners[self.list_corners(faces)], offsets(self.sizes[faces]))

    def sum(self, values: Floats) -> Floats:
        """Return the sum over each face's corners, with a row for each face."""
        return np.add.reduceat(values, self.starts[:-1], axis=0)

    def any(self, values: Mask) -> Mask:
        """Return for each face whether any of its corners is true."""
        return np.logical_or.reduceat(values, self.starts[:-1], axis=0)

    def mean(self, points: Floats) -> Floats:
        """Return the (faces, width) means of each face's corners."""
        return self.sum(points) / self.sizes[:, None]

    def measure_boxes(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the lowest and the highest coordinates of each face."""
        firsts = self.starts[:-1]
        return np.minimum.reduceat(points, firsts), np.maximum.reduceat(points, firsts)

    def measure_areas(self, points: Floats) -> Floats:
        """Return the area vector of each face, by Newell's method.

        Far from the origin this loses precision, so measure the points from one that is near.
        """
        return self.sum(cross(points, points.take(self.following, axis=0)))

    def measure_fans(self, points: Floats) -> Floats:
        """Return the area vector of the triangle from each half-edge to the mean of its face."""
        spokes = points - self.mean(points)[self.owners]
        return cross(spokes, spokes[self.following])


def measure_face_areas(positions: Floats, faces: FaceLoops) -> Floats:
    """Return the area vector of each face, given the (n, 3) vertices, however far off they lie."""
    points = positions.take(faces.corners, axis=0)
    return faces.measure_areas(points - points[faces.starts[:-1]].repeat(faces.sizes, axis=0))
