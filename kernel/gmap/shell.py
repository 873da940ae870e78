"""Faces of the map as loops of vertices, which geometry can work on."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Indices, Mask, among, cross, distinct, successors, unit
from ..geometry.polygon import vector_area
from .faces import loops
from .gmap import GMap
from .orbits import FACE, closure


class Shell:
    """Some whole faces. It holds slots, so it measures from the positions as they are."""

    def __init__(self, gmap: GMap, darts: Indices) -> None:
        self.gmap, self._store = gmap, gmap.stores["position"]
        self.darts, self.starts = loops(gmap, darts[gmap.orientation[darts] == 1])
        """The dart that starts each side, face by face."""
        slots = gmap.slots("position")[self.darts]
        self.slots = distinct(slots)
        self.corners = self.slots.searchsorted(slots)
        self.firsts = self.darts[self.starts[:-1]]
        self.is_hidden: Mask = gmap.walk(self.firsts, 3) != self.firsts

    @cached_property
    def following(self) -> Indices:
        return successors(self.starts)

    @cached_property
    def owners(self) -> Indices:
        """The face of each side."""
        return np.arange(len(self.firsts)).repeat(np.diff(self.starts))

    def edges(self) -> Indices:
        """Return the two position slots of each edge, once."""
        ends = np.sort((self.corners, self.corners[self.following]), axis=0)
        keys = distinct(ends[0].astype(np.int64) * len(self.slots) + ends[1])
        return self.slots[np.column_stack(np.divmod(keys, len(self.slots)))]

    def points(self) -> Floats:
        return self._store.array.take(self.slots, axis=0)

    def points_of(self, face: int) -> Floats:
        return self._store.array.take(self.loop(face), axis=0)

    def normal(self, face: int) -> Floats:
        return unit(vector_area(self.points_of(face)))

    def areas(self, points: Floats) -> Floats:
        """Return for each face a vector along its normal, twice its area long."""
        tails = points.take(self.corners, axis=0)
        return np.add.reduceat(cross(tails, tails.take(self.following, axis=0)), self.starts[:-1])

    def each_has(self, vertices: Mask) -> Mask:
        """Return for each face whether it has one of these vertices, in each column."""
        return np.logical_or.reduceat(vertices.take(self.corners, axis=0), self.starts[:-1])

    def sides(self, face: int) -> Indices:
        return self.darts[self.starts[face] : self.starts[face + 1]]

    def loop(self, face: int) -> list[int]:
        return list(self.slots[self.corners[self.starts[face] : self.starts[face + 1]]].tolist())

    def holding(self, darts: Indices) -> list[int]:
        """Return the faces among these sorted darts."""
        return list(np.flatnonzero(among(self.firsts, darts)).tolist())

    def whole(self, faces: list[int] | Mask) -> Indices:
        return closure(self.gmap, FACE, self.firsts[faces])
