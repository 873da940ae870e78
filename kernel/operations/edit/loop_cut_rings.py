"""Following cuts across a ring of quads.

A quad is any face with four corners. Its flanks are the straight runs of half-edges between those,
so it may have more vertices than four. A cut enters by one flank and leaves by the opposite one.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from math import dist
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...geometry.polygon import find_bends
from ...geometry.tolerance import CUT_SNAP
from ...gmap.half_edges import HalfEdges, split_loop
from ...patches.patch import require_few_faces


class EdgePoint(NamedTuple):
    """A point on a half-edge, at a share of the way from its tail to its head."""

    half_edge: int
    share: float


class CutTopology(NamedTuple):
    """The topology of some cuts. A stop is a vertex's slot, or -1 - k for the k-th new point."""

    edges: tuple[int, ...]
    """The half-edge that each new point lies on."""
    order: tuple[int, ...]
    """The new points, sorted by half-edge and then along it."""
    chords: tuple[tuple[int, int, int], ...]
    """The first half-edge of the flank where a cut enters a quad, and its two stops."""
    missed: tuple[int, ...]
    """The picked half-edges with no quad beside them."""


class Tracer:
    """Follows cuts through the current positions, and changes nothing. Each one traces once."""

    def __init__(self, half_edges: HalfEdges) -> None:
        self.half_edges, self.positions = half_edges, half_edges.gmap.values("position")
        self._flanks: dict[int, list[list[int]]] = {}
        self._points: list[EdgePoint] = []
        self._on_edge: dict[int, list[int]] = {}
        self._chords: dict[frozenset[int], tuple[int, int, int]] = {}
        self._crossed: set[int] = set()

    def find_flanks(self, half_edge: int) -> list[list[int]]:
        """Return the four flanks of a half-edge's face, its own first; none if it is no quad."""
        loop = self.half_edges.loop(half_edge)
        if loop[0] not in self._flanks:
            corners = [True] * len(loop)
            if len(loop) > 3:
                corners = find_bends(self.positions[[*map(self.half_edges.tail, loop)]]).tolist()
            self._flanks[loop[0]] = split_loop(loop, corners) if sum(corners) == 4 else []
        flanks = self._flanks[loop[0]]
        own = next((k for k, flank in enumerate(flanks) if half_edge in flank), 0)
        return flanks[own:] + flanks[:own]

    def trace(self, picked: list[int], shares: Sequence[float]) -> tuple[CutTopology, Floats]:
        """Cut each picked edge's ring once at each share. Also return the new points, (n, 3).

        Raises CannotApply if that would make more faces than a patch may have.
        """
        known, missed = set(picked), []
        # Where several edges of a ring are picked, the lowest sets the direction.
        for half_edge in sorted(picked, key=lambda each: sorted(map(tuple, self._read_ends(each)))):
            if half_edge in self._crossed:
                continue
            if not (rung := self._find_rung(half_edge, known)):
                missed.append(half_edge)
                continue
            along = np.subtract(self._read_ends(rung[-1])[1], self._read_ends(rung[0])[0])
            rises = along[(np.abs(along) >= np.abs(along).max() * (1 - CUT_SNAP)).argmax()] > 0
            before = len(self._chords)
            for done, share in enumerate(shares, 1):
                start = self._locate(rung, share if rises else 1 - share)
                self._follow(start)
                self._follow(self._cross_edge(start))
                if done == 1:  # The other cuts go round the same ring.
                    require_few_faces(before + (len(self._chords) - before) * len(shares))
            self._mark_crossed(rung)
        points = self._points
        order = sorted(range(len(points)), key=points.__getitem__)
        ends = np.array([self._read_ends(each) for each, _ in points]).reshape(-1, 2, 3)
        far = np.array([share for _, share in points])[:, None]
        edges, chords = tuple(each for each, _ in points), tuple(self._chords.values())
        topology = CutTopology(edges, tuple(order), chords, tuple(missed))
        return topology, ends[:, 0] + far * (ends[:, 1] - ends[:, 0])

    def _read_ends(self, half_edge: int) -> list[list[float]]:
        tail, head = self.half_edges.tail(half_edge), self.half_edges.head(half_edge)
        return [self.positions[tail].tolist(), self.positions[head].tolist()]

    def _find_rung(self, half_edge: int, picked: set[int]) -> list[int]:
        """Return the half-edges along which a picked one's shares are measured; none if no quad.

        That is its whole flank, if all of it is picked or borders on one face, and else itself.
        """
        half_edges, options = self.half_edges, []
        for each in (half_edge, half_edges.twin(half_edge)):
            if each is not None and (flanks := self.find_flanks(each)):
                twins = map(half_edges.twin, flanks[0])
                beyond = {twin if twin is None else half_edges.face(twin) for twin in twins}
                is_whole = len(beyond) == 1 or picked.issuperset(flanks[0])
                options.append(flanks[0] if is_whole else [each])
        return max(options, key=len, default=[])

    def _measure_shares(self, flank: list[int]) -> list[float]:
        """Return how far along a flank each of its vertices lies, from 0 to 1."""
        if len(flank) == 1:
            return [0.0, 1.0]
        reaches = [0.0, *accumulate(dist(*self._read_ends(each)) for each in flank)]
        return [each / (reaches[-1] or 1) for each in reaches]

    def _locate(self, flank: list[int], share: float) -> EdgePoint:
        reaches = self._measure_shares(flank)
        k = next((k for k in range(len(flank)) if share <= reaches[k + 1]), len(flank) - 1)
        return EdgePoint(flank[k], (share - reaches[k]) / (reaches[k + 1] - reaches[k] or 1))

    def _cross_edge(self, point: EdgePoint) -> EdgePoint | None:
        twin = self.half_edges.twin(point.half_edge)
        return None if twin is None else EdgePoint(twin, 1 - point.share)

    def _add_stop(self, point: EdgePoint) -> int:
        """Return the stop that is at this point already, or else add a new one."""
        if not CUT_SNAP < point.share < 1 - CUT_SNAP:
            end = self.half_edges.tail if point.share < 0.5 else self.half_edges.head
            return end(point.half_edge)
        point = min(point, self._cross_edge(point) or point)
        known = self._on_edge.setdefault(point.half_edge, [])
        for number in known:
            if abs(self._points[number].share - point.share) < CUT_SNAP:
                return -1 - number
        known.append(len(self._points))
        self._points.append(point)
        return -len(self._points)

    def _mark_crossed(self, flank: list[int]) -> None:
        self._crossed.update(flank, (t for t in map(self.half_edges.twin, flank) if t is not None))

    def _follow(self, point: EdgePoint | None) -> None:
        entered = set()
        while point is not None and (flanks := self.find_flanks(point.half_edge)):
            near, far = flanks[0], flanks[2]
            if near[0] in entered:
                return
            entered.add(near[0])
            reaches, k = self._measure_shares(near), near.index(point.half_edge)
            share = reaches[k] + point.share * (reaches[k + 1] - reaches[k])
            leaving = self._locate(far, 1 - share)
            self._mark_crossed([point.half_edge, leaving.half_edge])
            # At a corner, the cut runs along an edge that is there already.
            if CUT_SNAP < share < 1 - CUT_SNAP:
                stops = self._add_stop(point), self._add_stop(leaving)
                if frozenset(stops) in self._chords:
                    return
                self._chords[frozenset(stops)] = (near[0], *stops)
            point = self._cross_edge(leaving)
