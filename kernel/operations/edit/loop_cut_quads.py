"""Cutting a quad into strips, or into a grid where loops cross."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ...base.arrays import TINY, Floats, cross, dot
from ...base.errors import CannotApply
from ...gmap.half_edges import HalfEdges
from ...gmap.orbits import FACE, HALF_EDGE
from ...patches.patch import Patch, Tag

Chord = tuple[int, ...]
"""The vertices, as a patch numbers them, at which a cut enters and leaves a quad."""
Flanks = list[list[int]]
"""The half-edges of a quad in four straight runs, each from one corner to the next."""


class QuadCutter:
    """Names each piece by the flank or the corner that it lies nearest, and counts from there."""

    def __init__(self, patch: Patch, half_edges: HalfEdges, stops: dict[int, list[int]]) -> None:
        self.patch, self.half_edges, self.stops = patch, half_edges, stops
        self._crossings: list[Chord] = []

    def cut(self, flanks: Flanks, chords: list[Chord]) -> None:
        """Add the pieces of one quad. Raises CannotApply if chords of one ring cross or meet."""
        # Columns run from the first flank to the third, and rows from the fourth to the second.
        lines = [self._list_vertices(flank) for flank in flanks]
        if not any(set(chord) & set(lines[0][1:-1]) for chord in chords):
            flanks, lines = flanks[1:] + flanks[:1], lines[1:] + lines[:1]
        lines[2:] = [line[::-1] for line in lines[2:]]
        columns = _sort_chords(chords, lines[0], lines[2])
        rows = _sort_chords(chords, lines[3], lines[1])
        grid = [[start for start, _ in columns]]
        for j, (left, right) in enumerate(rows[1:-1], 1):
            grid.append([left])
            for i, column in enumerate(columns[1:-1], 1):
                self._crossings.append((*column, left, right))
                tag = self._make_tag("crossing", flanks, (i, j), (len(columns) - 1, len(rows) - 1))
                grid[-1].append(self.patch.add_vertex(tag.label, tag.orbit, *tag.darts))
            grid[-1].append(right)
        grid.append([end for _, end in columns])
        last = len(columns) - 2, len(rows) - 2
        for j, (low, high) in enumerate(pairwise(grid)):
            for i in range(last[0] + 1):
                piece = [
                    *_slice_line(lines[0] if j == 0 else [], low[i], low[i + 1]),
                    *_slice_line(lines[1] if i == last[0] else [], low[i + 1], high[i + 1]),
                    *_slice_line(lines[2][::-1] if j == last[1] else [], high[i + 1], high[i]),
                    *_slice_line(lines[3][::-1] if i == 0 else [], high[i], low[i]),
                ]
                self.patch.add_face(self._make_tag("strip", flanks, (i, j), last), piece, "piece")

    def _list_vertices(self, flank: list[int]) -> list[int]:
        """Return the old and new vertices along a flank, with both of its corners."""
        tail = self.half_edges.tail
        line = [v for each in flank for v in (tail(each), *self.stops.get(each, ()))]
        return [*line, self.half_edges.head(flank[-1])]

    def _make_tag(self, label: str, flanks: Flanks, place: Chord, last: Chord) -> Tag:
        (i, j), (last_i, last_j) = place, last
        reaches = [j, last_i - i, last_j - j, i]
        nearer = [k for k in range(4) if reaches[k] < reaches[k - 2]]
        if not nearer:
            return Tag(f"middle-{label}", FACE, flanks[0][:1])
        if len(nearer) == 1:
            return Tag(f"{label}-{reaches[nearer[0]] + 1}", HALF_EDGE, flanks[nearer[0]][:1])
        k = next(k for k in nearer if (k - 1) % 4 in nearer)
        return Tag(f"{label}-{reaches[k] + 1}-{reaches[k - 1] + 1}", (1,), flanks[k][:1])

    def bind(self) -> Callable[[Floats], Floats]:
        """Return a function that appends the loops' crossings to the (n, 3) points on edges."""
        if not self._crossings:
            return lambda points: points
        ends, store = np.array(self._crossings).T, self.half_edges.gmap.stores["position"]
        is_new, new, old = ends[..., None] < 0, np.maximum(-1 - ends, 0), np.maximum(ends, 0)

        def extend(points: Floats) -> Floats:
            a, b, c, d = (
                np.where(is_new, points[new], store.array[old]) if len(points) else store.array[old]
            )
            normal = cross(b - a, d - c)
            share = dot(cross(c - a, d - c), normal) / np.maximum(dot(normal, normal), TINY)
            return np.concatenate((points, a + share * (b - a)))

        return extend


def _sort_chords(chords: list[Chord], near: list[int], far: list[int]) -> list[Chord]:
    """Return in order the chords from one line to the other, with the flanks at both ends."""
    starts, ends = ({v: k for k, v in enumerate(line[1:-1], 1)} for line in (near, far))
    both_ways = (way for chord in chords for way in (chord, chord[::-1]))
    places = sorted((starts[a], ends[b]) for a, b in both_ways if a in starts and b in ends)
    if any(a[0] >= b[0] or a[1] >= b[1] for a, b in pairwise(places)):
        raise CannotApply("two loops of one ring would run into each other")
    return [(near[a], far[b]) for a, b in [(0, 0), *places, (-1, -1)]]


def _slice_line(line: list[int], start: int, end: int) -> list[int]:
    """Return a line's vertices from `start` up to but without `end`; with no line, just `start`."""
    return line[line.index(start) : line.index(end)] if line else [start]
