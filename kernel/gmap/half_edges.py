"""The visible faces of a map as a half-edge mesh, for work on a few faces in plain Python.

A half-edge is an edge of one face. It is known by the dart of orientation 1 at its tail, and runs
counterclockwise around the face as seen from outside.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..base.arrays import Indices
from ..base.errors import CannotApply
from .gmap import GMap


def as_darts(darts: Iterable[int]) -> Indices:
    """Return plain numbers as an array of darts, in their order."""
    return np.fromiter(darts, np.int32)


def keep_visible(gmap: GMap, darts: Indices) -> Indices:
    """Return those of the darts whose faces do not lie between two volumes."""
    return darts[gmap.walk(darts, 3) == darts]


def find_half_edges(gmap: GMap, darts: Indices) -> list[int]:
    """Return those of the darts that start a half-edge of a visible face, in their order."""
    return list(keep_visible(gmap, darts[gmap.orientation[darts] == 1]).tolist())


def split_loop(loop: list[int], starts: Iterable[bool]) -> list[list[int]]:
    """Cut a loop before each item that is flagged in `starts`. With no flag there are no runs."""
    places = [place for place, is_start in enumerate(starts) if is_start]
    ends = places[1:] + [place + len(loop) for place in places[:1]]
    twice = loop + loop
    return [twice[start:end] for start, end in zip(places, ends, strict=True)]


class HalfEdges:
    """A view of a map as it is when the view is made. It survives rules, but no roll back."""

    def __init__(self, gmap: GMap) -> None:
        self.gmap = gmap
        self._entries = gmap.entries
        self._position_row = gmap.stores["position"].row
        self._loops: dict[int, list[int]] = {}

    def _read(self, row: int, dart: int) -> int:
        gmap = self.gmap
        table, column = gmap.table, dart
        while (entry := table.item(gmap.entry_row, column)) >= self._entries:
            table, column = gmap.journal, entry
        return int(table.item(row, column))

    def after(self, half_edge: int) -> int:
        return self._read(1, self._read(0, half_edge))

    def before(self, half_edge: int) -> int:
        return self._read(0, self._read(1, half_edge))

    def end(self, half_edge: int) -> int:
        """Return the dart at the half-edge's head."""
        return self._read(0, half_edge)

    def twin(self, half_edge: int) -> int | None:
        """Return the opposite half-edge, passing over hidden faces, or None on an open border."""
        far = self._read(2, half_edge)
        while (behind := self._read(3, far)) != far:
            far = self._read(2, behind)
        return None if far == half_edge else self._read(0, far)

    def tail(self, half_edge: int) -> int:
        """Return the position slot of the vertex at which the half-edge starts."""
        return self._read(self._position_row, half_edge)

    def head(self, half_edge: int) -> int:
        return self.tail(self.end(half_edge))

    def loop(self, half_edge: int) -> list[int]:
        """Return the half-edges of its face, from the lowest on. Do not change the list."""
        if half_edge not in self._loops:
            loop = [half_edge]
            while (following := self.after(loop[-1])) != half_edge:
                loop.append(following)
            first = loop.index(min(loop))
            self._loops.update(dict.fromkeys(loop, loop[first:] + loop[:first]))
        return self._loops[half_edge]

    def face(self, half_edge: int) -> int:
        """Return the lowest half-edge of its face, which stands for the face."""
        return self.loop(half_edge)[0]

    def list_faces(self, half_edges: Iterable[int]) -> list[int]:
        return sorted({self.face(half_edge) for half_edge in half_edges})

    def trace_outline(self, faces: Iterable[int], what: str) -> list[int]:
        """Return the half-edges around the union of some faces, in winding order.

        Raises CannotApply, with `what` as the message's subject, unless they make one loop of at
        least three edges that passes no vertex twice.
        """
        own = {each for face in faces for each in self.loop(face)}
        rim = [each for each in sorted(own) if self.twin(each) not in own]
        if not rim:
            raise CannotApply(f"{what} would have no edge left")
        by_tail = {self.tail(each): each for each in rim}
        loop = rim[:1]
        while len(loop) <= len(rim) and (after := by_tail.get(self.head(loop[-1]))) != loop[0]:
            if after is None:
                break
            loop.append(after)
        if not len(loop) == len(by_tail) == len(rim):
            raise CannotApply(f"{what} would have a hole, or is not in one piece")
        if len(loop) < 3:
            raise CannotApply(f"{what} would have fewer than three edges")
        return loop
