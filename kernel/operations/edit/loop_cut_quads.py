"""Cutting a quad into strips, or into a grid where loops cross."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ...base.arrays import TINY, Floats, cross, dot
from ...base.errors import CannotApply
from ...gmap.half_edges import HalfEdges
from ...gmap.orbits import FACE
from ...patches.patch import Patch, Tag

_SIDE = (0,)

Chord = tuple[int, ...]
Flanks = list[list[int]]


class QuadCutter:
    """Names each piece by the flank or the corner that it lies nearest, and counts from there."""

    def __init__(self, patch: Patch, sides: HalfEdges, stops: dict[int, list[int]]) -> None:
        self.patch, self.sides, self.stops = patch, sides, stops
        self._crossings: list[Chord] = []

    def cut(self, flanks: Flanks, chords: list[Chord]) -> None:
        # From the first flank to the third, and from the fourth to the second.
        lines = [self._line(flank) for flank in flanks]
        if not any(set(chord) & set(lines[0][1:-1]) for chord in chords):
            flanks, lines = flanks[1:] + flanks[:1], lines[1:] + lines[:1]
        lines[2:] = [line[::-1] for line in lines[2:]]
        columns, rows = _between(chords, lines[0], lines[2]), _between(chords, lines[3], lines[1])
        grid = [[start for start, _ in columns]]
        for j, (left, right) in enumerate(rows[1:-1], 1):
            grid.append([left])
            for i, column in enumerate(columns[1:-1], 1):
                self._crossings.append((*column, left, right))
                tag = self._tag("crossing", flanks, (i, j), (len(columns) - 1, len(rows) - 1))
                grid[-1].append(self.patch.vertex(tag.label, tag.orbit, *tag.darts))
            grid[-1].append(right)
        grid.append([end for _, end in columns])
        last = len(columns) - 2, len(rows) - 2
        for j, (low, high) in enumerate(pairwise(grid)):
            for i in range(last[0] + 1):
                piece = [
                    *_way(lines[0] if j == 0 else [], low[i], low[i + 1]),
                    *_way(lines[1] if i == last[0] else [], low[i + 1], high[i + 1]),
                    *_way(lines[2][::-1] if j == last[1] else [], high[i + 1], high[i]),
                    *_way(lines[3][::-1] if i == 0 else [], high[i], low[i]),
                ]
                self.patch.face(self._tag("strip", flanks, (i, j), last), piece, "piece")

    def _line(self, flank: list[int]) -> list[int]:
        line = [v for side in flank for v in (self.sides.tail(side), *self.stops.get(side, ()))]
        return [*line, self.sides.head(flank[-1])]

    def _tag(self, label: str, flanks: Flanks, place: Chord, last: Chord) -> Tag:
        (i, j), (last_i, last_j) = place, last
        reaches = [j, last_i - i, last_j - j, i]
        nearer = [k for k in range(4) if reaches[k] < reaches[k - 2]]
        if not nearer:
            return Tag(f"middle-{label}", FACE, flanks[0][:1])
        if len(nearer) == 1:
            return Tag(f"{label}-{reaches[nearer[0]] + 1}", _SIDE, flanks[nearer[0]][:1])
        k = next(k for k in nearer if (k - 1) % 4 in nearer)
        return Tag(f"{label}-{reaches[k] + 1}-{reaches[k - 1] + 1}", (1,), flanks[k][:1])

    def bind(self) -> Callable[[Floats], Floats]:
        """Return what extends the points on the edges by those where loops cross."""
        if not self._crossings:
            return lambda points: points
        ends, store = np.array(self._crossings).T, self.sides.gmap.stores["position"]
        is_new, new, old = ends[..., None] < 0, np.maximum(-1 - ends, 0), np.maximum(ends, 0)

        def extended(points: Floats) -> Floats:
            a, b, c, d = (
                np.where(is_new, points[new], store.array[old]) if len(points) else store.array[old]
            )
            normal = cross(b - a, d - c)
            share = dot(cross(c - a, d - c), normal) / np.maximum(dot(normal, normal), TINY)
            return np.concatenate((points, a + share * (b - a)))

        return extended


def _between(chords: list[Chord], near: list[int], far: list[int]) -> list[Chord]:
    """Return in order the chords from one line to the other, with the flanks at both ends."""
    starts, ends = ({v: k for k, v in enumerate(line[1:-1], 1)} for line in (near, far))
    both_ways = (way for chord in chords for way in (chord, chord[::-1]))
    places = sorted((starts[a], ends[b]) for a, b in both_ways if a in starts and b in ends)
    if any(a[0] >= b[0] or a[1] >= b[1] for a, b in pairwise(places)):
        raise CannotApply("two loops of one ring would run into each other")
    return [(near[a], far[b]) for a, b in [(0, 0), *places, (-1, -1)]]


def _way(line: list[int], start: int, end: int) -> list[int]:
    return line[line.index(start) : line.index(end)] if line else [start]
