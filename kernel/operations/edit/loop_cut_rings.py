"""Following cuts across a ring of quads. A quad may have more vertices along its four flanks."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from math import dist
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...geometry.polygon import find_bends
from ...geometry.tolerance import CUT_SNAP
from ...gmap.half_edges import HalfEdges, runs
from ...patches.patch import require_few_faces


class Place(NamedTuple):
    """A point so far along a side."""

    side: int
    share: float


class Course(NamedTuple):
    """The topology of some cuts. A stop is a vertex's slot, or -1 - k for the k-th new point."""

    edges: tuple[int, ...]
    """The side that each new point lies on."""
    order: tuple[int, ...]
    """The new points, side by side and along each."""
    chords: tuple[tuple[int, int, int], ...]
    """The first side of the flank where a cut enters a quad, and its two stops."""
    missed: tuple[int, ...]
    """The picked sides with no quad beside them."""


class Tracer:
    """Follows cuts through the positions as they are."""

    def __init__(self, sides: HalfEdges) -> None:
        self.sides, self.positions = sides, sides.gmap.values("position")
        self._flanks: dict[int, list[list[int]]] = {}
        self._points: list[Place] = []
        self._on_edge: dict[int, list[int]] = {}
        self._chords: dict[frozenset[int], tuple[int, int, int]] = {}
        self._crossed: set[int] = set()

    def flanks(self, side: int) -> list[list[int]]:
        """Return the four flanks of a side's face, its own first; none if it is no quad."""
        loop = self.sides.loop(side)
        if loop[0] not in self._flanks:
            corners = [True] * len(loop)
            if len(loop) > 3:
                corners = find_bends(self.positions[list(map(self.sides.tail, loop))]).tolist()
            self._flanks[loop[0]] = runs(loop, corners) if sum(corners) == 4 else []
        flanks = self._flanks[loop[0]]
        own = next((k for k, flank in enumerate(flanks) if side in flank), 0)
        return flanks[own:] + flanks[:own]

    def trace(self, picked: list[int], shares: Sequence[float]) -> tuple[Course, Floats]:
        """Cut each picked edge's ring once at each share, and return the new points too."""
        known, missed = set(picked), []
        # Where several edges of a ring are picked, the lowest sets the direction.
        for side in sorted(picked, key=lambda side: sorted(map(tuple, self._ends(side)))):
            if side in self._crossed:
                continue
            if not (rung := self._rung(side, known)):
                missed.append(side)
                continue
            along = np.subtract(self._ends(rung[-1])[1], self._ends(rung[0])[0])
            rises = along[(np.abs(along) >= np.abs(along).max() * (1 - CUT_SNAP)).argmax()] > 0
            before = len(self._chords)
            for done, share in enumerate(shares, 1):
                start = self._place(rung, share if rises else 1 - share)
                self._follow(start)
                self._follow(self._beyond(start))
                if done == 1:  # The other cuts go round the same ring.
                    require_few_faces(before + (len(self._chords) - before) * len(shares))
            self._cross(rung)
        points = self._points
        order = sorted(range(len(points)), key=points.__getitem__)
        ends = np.array([self._ends(side) for side, _ in points]).reshape(-1, 2, 3)
        far = np.array([share for _, share in points])[:, None]
        edges, chords = tuple(side for side, _ in points), tuple(self._chords.values())
        course = Course(edges, tuple(order), chords, tuple(missed))
        return course, ends[:, 0] + far * (ends[:, 1] - ends[:, 0])

    def _ends(self, side: int) -> list[list[float]]:
        return [self.positions[end(side)].tolist() for end in (self.sides.tail, self.sides.head)]

    def _rung(self, side: int, picked: set[int]) -> list[int]:
        """Return the line that a picked edge stands for: a whole flank, if that is one cut edge."""
        sides, options = self.sides, []
        for each in (side, sides.twin(side)):
            if each is not None and (flanks := self.flanks(each)):
                beyond = {t if t is None else sides.face(t) for t in map(sides.twin, flanks[0])}
                is_whole = len(beyond) == 1 or picked.issuperset(flanks[0])
                options.append(flanks[0] if is_whole else [each])
        return max(options, key=len, default=[])

    def _reaches(self, flank: list[int]) -> list[float]:
        """Return how far along a flank each of its vertices lies, from 0 to 1."""
        if len(flank) == 1:
            return [0.0, 1.0]
        reaches = [0.0, *accumulate(dist(*self._ends(side)) for side in flank)]
        return [each / (reaches[-1] or 1) for each in reaches]

    def _place(self, flank: list[int], share: float) -> Place:
        reaches = self._reaches(flank)
        k = next((k for k in range(len(flank)) if share <= reaches[k + 1]), len(flank) - 1)
        return Place(flank[k], (share - reaches[k]) / (reaches[k + 1] - reaches[k] or 1))

    def _beyond(self, place: Place) -> Place | None:
        twin = self.sides.twin(place.side)
        return None if twin is None else Place(twin, 1 - place.share)

    def _stop(self, place: Place) -> int:
        if not CUT_SNAP < place.share < 1 - CUT_SNAP:
            return (self.sides.tail if place.share < 0.5 else self.sides.head)(place.side)
        place = min(place, self._beyond(place) or place)
        known = self._on_edge.setdefault(place.side, [])
        for number in known:
            if abs(self._points[number].share - place.share) < CUT_SNAP:
                return -1 - number
        known.append(len(self._points))
        self._points.append(place)
        return -len(self._points)

    def _cross(self, flank: list[int]) -> None:
        self._crossed.update(flank, (t for t in map(self.sides.twin, flank) if t is not None))

    def _follow(self, place: Place | None) -> None:
        entered = set()
        while place is not None and (flanks := self.flanks(place.side)):
            near, far = flanks[0], flanks[2]
            if near[0] in entered:
                return
            entered.add(near[0])
            reaches, k = self._reaches(near), near.index(place.side)
            share = reaches[k] + place.share * (reaches[k + 1] - reaches[k])
            leaving = self._place(far, 1 - share)
            self._cross([place.side, leaving.side])
            # At a corner, the cut runs along an edge that is there already.
            if CUT_SNAP < share < 1 - CUT_SNAP:
                stops = self._stop(place), self._stop(leaving)
                if frozenset(stops) in self._chords:
                    return
                self._chords[frozenset(stops)] = (near[0], *stops)
            place = self._beyond(leaving)
