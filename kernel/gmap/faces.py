"""Faces of a map as loops of darts and of vertices, which geometry can work on."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Indices, Mask, among, distinct, offsets
from ..geometry.edges import encode_edges
from ..geometry.face_loops import FaceLoops
from .gmap import GMap
from .orbits import FACE, closure


def order_loops(gmap: GMap, forward: Indices) -> tuple[Indices, Indices]:
    """Sort half-edges into face loops, by pointer jumping.

    `forward` holds the sorted darts of orientation 1 of whole faces. Returns them in winding order,
    and the offset of each face followed by the total. Each face starts at its lowest dart, and the
    faces are in the order of those darts.
    """
    items = np.arange(len(forward), dtype=np.int32)
    places = np.empty(gmap.size, np.int32)
    places[forward] = items
    jump = places.take(gmap.walk(forward, 1, 0))
    # Look back 1, 2, 4… corners for the face's first dart, and keep how far back it lies.
    first, distance, stride = items, np.zeros(len(items), np.int32), 1
    while (older := (behind := first.take(jump)) < first).any():
        distance = np.where(older, distance.take(jump) + np.int32(stride), distance)
        first = np.minimum(first, behind)
        jump, stride = jump.take(jump), 2 * stride
    faces = (np.cumsum(first == items, dtype=np.int32) - 1).take(first)
    starts = offsets(np.bincount(faces))
    ordered = np.empty_like(forward)
    ordered[starts.take(faces) + distance] = forward
    return ordered, starts


class MapFaces(FaceLoops):
    """Whole faces of a map, as they are linked when this is made. Vertices are position slots.

    The `read_…` methods give the positions that those slots hold at the time of the call, so a
    formula can measure the faces again after a drag. A face is known by its index here.
    """

    def __init__(self, gmap: GMap, darts: Indices) -> None:
        """Take the sorted darts of whole faces."""
        self.gmap, self._store = gmap, gmap.stores["position"]
        self.darts, starts = order_loops(gmap, darts[gmap.orientation[darts] == 1])
        """The half-edge that starts at each corner."""
        super().__init__(gmap.slots("position").take(self.darts), starts)
        self.firsts = self.darts[starts[:-1]]
        """The first half-edge of each face."""
        self.is_hidden: Mask = gmap.walk(self.firsts, 3) != self.firsts
        """For each face, whether it lies between two volumes."""

    @cached_property
    def slots(self) -> Indices:
        """The sorted slots of the vertices, each once."""
        return distinct(self.corners)

    @cached_property
    def rows(self) -> Indices:
        """For each corner, the row of its vertex in `slots`."""
        return self.slots.searchsorted(self.corners)

    def read_corners(self) -> Floats:
        """Return the (corners, 3) positions."""
        return self._store.array.take(self.corners, axis=0)

    def read_vertices(self) -> Floats:
        """Return the (n, 3) positions in `slots`."""
        return self._store.array.take(self.slots, axis=0)

    def read_face(self, face: int) -> Floats:
        return self._store.array.take(self.list_slots(face), axis=0)

    def spread(self, values: Floats) -> Floats:
        """Return a row for each corner, given one for each of `slots`."""
        return values.take(self.rows, axis=0)

    def list_edges(self) -> Indices:
        """Return the (n, 2) slots of the edges, each once."""
        keys = distinct(encode_edges(self.corners, self.corners[self.following]))
        return np.column_stack(np.divmod(keys, 1 << 32))

    def list_half_edges(self, face: int) -> Indices:
        return self.darts[self.starts[face] : self.starts[face + 1]]

    def list_slots(self, face: int) -> list[int]:
        return list(self.corners[self.starts[face] : self.starts[face + 1]].tolist())

    def find_among(self, darts: Indices) -> list[int]:
        """Return the faces that lie in these sorted darts of whole faces."""
        return list(np.flatnonzero(among(self.firsts, darts)).tolist())

    def collect_darts(self, faces: list[int] | Mask) -> Indices:
        """Return all the darts of these faces, sorted, as the map links them now."""
        return closure(self.gmap, FACE, self.firsts[faces])
