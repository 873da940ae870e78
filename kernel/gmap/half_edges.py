"""Walking the visible faces side by side. A side is the dart that starts it, counterclockwise."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..base.arrays import Indices
from ..base.errors import CannotApply
from .gmap import GMap


def as_darts(darts: Iterable[int]) -> Indices:
    return np.fromiter(darts, np.int32)


def visible(gmap: GMap, darts: Indices) -> Indices:
    return darts[gmap.walk(darts, 3) == darts]


def find_half_edges(gmap: GMap, darts: Indices) -> list[int]:
    return list(visible(gmap, darts[gmap.orientation[darts] == 1]).tolist())


def runs(loop: list[int], starts: Iterable[bool]) -> list[list[int]]:
    """Cut a loop before each of the chosen sides."""
    places = [place for place, is_start in enumerate(starts) if is_start]
    ends = places[1:] + [place + len(loop) for place in places[:1]]
    twice = loop + loop
    return [twice[start:end] for start, end in zip(places, ends, strict=True)]


class HalfEdges:
    """A view of a map as it is when the view is made, whatever is done to the map later."""

    def __init__(self, gmap: GMap) -> None:
        self.gmap = gmap
        self._entries = gmap.entries
        self._position_row = gmap.stores["position"].row
        self._loops: dict[int, list[int]] = {}

    def _link(self, row: int, dart: int) -> int:
        gmap = self.gmap
        table, column = gmap.table, dart
        while (entry := table.item(gmap.entry_row, column)) >= self._entries:
            table, column = gmap.journal, entry
        return int(table.item(row, column))

    def after(self, side: int) -> int:
        return self._link(1, self._link(0, side))

    def before(self, side: int) -> int:
        return self._link(0, self._link(1, side))

    def end(self, side: int) -> int:
        """Return the side's other dart."""
        return self._link(0, side)

    def twin(self, side: int) -> int | None:
        """Return the side of the visible face beyond, or None on an open border."""
        far = self._link(2, side)
        while (behind := self._link(3, far)) != far:
            far = self._link(2, behind)
        return None if far == side else self._link(0, far)

    def tail(self, side: int) -> int:
        """Return the position slot of the side's first vertex."""
        return self._link(self._position_row, side)

    def head(self, side: int) -> int:
        return self.tail(self.end(side))

    def loop(self, side: int) -> list[int]:
        """Return the sides of a face. The list is the same for each of them."""
        if side not in self._loops:
            loop = [side]
            while (following := self.after(loop[-1])) != side:
                loop.append(following)
            first = loop.index(min(loop))
            self._loops.update(dict.fromkeys(loop, loop[first:] + loop[:first]))
        return self._loops[side]

    def face(self, side: int) -> int:
        return self.loop(side)[0]

    def faces(self, sides: Iterable[int]) -> list[int]:
        return sorted({self.face(side) for side in sides})

    def outline(self, faces: Iterable[int], what: str) -> list[int]:
        """Return the sides around some faces, which must make one simple loop."""
        own = {side for face in faces for side in self.loop(face)}
        rim = [side for side in sorted(own) if self.twin(side) not in own]
        if not rim:
            raise CannotApply(f"{what} would have no edge left")
        by_tail = {self.tail(side): side for side in rim}
        loop = rim[:1]
        while len(loop) <= len(rim) and (side := by_tail.get(self.head(loop[-1]))) != loop[0]:
            if side is None:
                break
            loop.append(side)
        if not len(loop) == len(by_tail) == len(rim):
            raise CannotApply(f"{what} would have a hole, or is not in one piece")
        if len(loop) < 3:
            raise CannotApply(f"{what} would have fewer than three edges")
        return loop
