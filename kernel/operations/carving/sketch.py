"""The points that planes cut from faces, with a record of every side that a point was found on.

While those sides stay the same, so does the topology. A dragged length therefore only computes
the points again and compares their sides, all on arrays.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices, dot
from ...rules.binding import Formula, Values
from ..planar import frame
from ..run import Run
from .bags import Edge, Flat, Loop, cancelled, edges_of

_PAIRS = 1 << 18


class Layout(NamedTuple):
    """The geometry of a tool. All but the origin is measured from the origin."""

    origin: Floats
    corners: Floats
    normals: Floats
    offsets: Floats
    slack: float
    """Within this distance, a point is on a plane."""


def slack_for(size: float, origin: Floats) -> float:
    """Allow for the float32 of Blender's meshes, and for the rounding of far-off coordinates."""
    return 1e-6 * size + 1e-14 * float(np.abs(origin).max())


class Sketch:
    """Vertices are numbered here: old ones, corners of the tool, and crossings of planes."""

    def __init__(self, run: Run, layout: Callable[[Values], Layout], welds: bool = True) -> None:
        self.run, self._layout, self._welds = run, layout, welds
        self.now = layout(run.tape.values)
        self._planes = np.column_stack((self.now.normals, self.now.offsets)).tolist()
        self._store = run.gmap.stores["position"]
        self.points: Floats = np.empty((64, 3))
        self.slots: dict[int, int] = {}
        """The position slot of each old vertex."""
        self._olds: dict[int, int] = {}
        self._corners: dict[int, int] = {}
        self._crossings: dict[tuple[int, int, int], int] = {}
        self._recipes: list[list[tuple[int, ...]]] = [[]]
        """First the corners, and then the crossings in rounds that each need only earlier ones."""
        self._rounds: list[int] = []
        self._sides: dict[tuple[int, int], int] = {}

    def _add(self, point: Floats, round_: int = 0) -> int:
        vertex = len(self._rounds)
        if vertex == len(self.points):
            self.points = np.concatenate((self.points, self.points))
        self.points[vertex] = point
        self._rounds.append(round_)
        return vertex

    def _made(self, point: Floats, round_: int, *recipe: int) -> int:
        if self._welds and self._rounds:
            gaps = np.abs(self.points[: len(self._rounds)] - point).max(axis=1)
            if gaps[nearest := int(gaps.argmin())] <= self.now.slack:
                return nearest
        if round_ == len(self._recipes):
            self._recipes.append([])
        self._recipes[round_].append((vertex := self._add(point, round_), *recipe))
        return vertex

    def old(self, slots: Iterable[int]) -> Loop:
        """Return the vertices of these position slots. Give them all before any new point."""
        slots = list(slots)
        for slot in slots:
            if slot not in self._olds:
                self._olds[slot] = vertex = self._add(self._store.array[slot] - self.now.origin)
                self.slots[vertex] = slot
        return [self._olds[slot] for slot in slots]

    def corner(self, index: int) -> int:
        if index not in self._corners:
            self._corners[index] = self._made(self.now.corners[index], 0, index)
        return self._corners[index]

    def _height(self, vertex: int, plane: int) -> float:
        (x, y, z), (a, b, c, offset) = self.points[vertex].tolist(), self._planes[plane]
        return float(a * x + b * y + c * z - offset)

    def side(self, vertex: int, plane: int) -> int:
        """Return 1 on the side that the plane's normal points to, 0 on the plane, and else -1."""
        side = self._sides.get((vertex, plane))
        if side is None:
            height, slack = self._height(vertex, plane), self.now.slack
            side = self._sides[vertex, plane] = (height > slack) - (height < -slack)
        return side

    def crossing(self, tail: int, head: int, plane: int) -> int:
        """Return the vertex where a plane cuts an edge."""
        key = tail, head, plane = min(tail, head), max(tail, head), plane
        if key not in self._crossings:
            low, high = self._height(tail, plane), self._height(head, plane)
            point = self.points[tail] + (self.points[head] - self.points[tail]) * low / (low - high)
            round_ = max(self._rounds[tail], self._rounds[head]) + 1
            self._crossings[key] = self._made(point, round_, *key)
        return self._crossings[key]

    def clipped(self, loop: Loop, planes: Iterable[int]) -> list[Edge]:
        """Return the part of a polygon that lies behind all these planes."""
        for plane in planes:
            sides = [self.side(vertex, plane) for vertex in loop]
            if max(sides) > 0:
                if min(sides) >= 0:
                    return []
                kept = []
                for k, vertex in enumerate(loop):
                    if sides[k - 1] * sides[k] < 0:
                        kept.append(self.crossing(loop[k - 1], vertex, plane))
                    if sides[k] <= 0:
                        kept.append(vertex)
                loop = kept
        return self.summed(edges_of(loop))

    def summed(self, edges: Sequence[Edge], others: Iterable[int] = ()) -> list[Edge]:
        """Return a bag without what cancels in it, also where edges only overlap in part."""
        pool = {vertex for edge in edges for vertex in edge}.union(others)
        paths = self.paths(edges, pool)
        return cancelled(edge for path in paths for edge in edges_of(path)[:-1])

    def paths(self, edges: Sequence[Edge], pool: Iterable[int]) -> list[Loop]:
        """Return each edge with those vertices of the pool that lie on it, in order."""
        paths, vertices = [list(edge) for edge in edges], np.array(sorted(pool), np.intp)
        stride = max(1, _PAIRS // max(1, len(vertices)))
        for start in range(0, len(edges) * bool(len(vertices)), stride):
            ends = self.points[np.array(edges[start : start + stride])]
            along, spokes = ends[:, 1:] - ends[:, :1], self.points[vertices] - ends[:, :1]
            lengths = np.sqrt(np.maximum(dot(along, along), 1e-300))
            reach = dot(spokes, along) / lengths
            aside = spokes - along * (reach / lengths)
            slack = self.now.slack
            lies_on = (dot(aside, aside) <= 4 * slack * slack) & (reach > slack / 2)
            rows, columns, _ = np.nonzero(lies_on & (reach < lengths - slack / 2))
            for k in np.argsort(reach[rows, columns, 0], kind="stable"):
                paths[start + rows[k]].insert(-1, int(vertices[columns[k]]))
        return paths

    def flat(self, edges: Iterable[Edge], normal: Floats) -> Flat:
        vertices = list({vertex for edge in edges for vertex in edge})
        places = self.points[vertices] @ frame(normal)[:2].T
        return dict(zip(vertices, places.tolist(), strict=True))

    def certify(self, wanted: Sequence[int] = ()) -> Formula:
        """Put the sides on the step's tape, and return the formula of the wanted vertices."""
        olds, slots = (np.array(list(each), np.intp) for each in (self.slots, self.slots.values()))
        corners, indices = np.array(self._recipes[0], np.intp).reshape(-1, 2).T
        rounds = [tuple(np.array(each, np.intp).T) for each in self._recipes[1:]]
        tested, against = np.array(list(self._sides), np.intp).reshape(-1, 2).T
        chosen, store, layout_of = np.array(wanted, np.intp), self._store, self._layout
        count = len(self._rounds)

        def solve(values: Values) -> tuple[Indices, Floats]:
            layout, points = layout_of(values), np.empty((count, 3))
            points[olds] = store.array.take(slots, axis=0) - layout.origin
            points[corners] = layout.corners.take(indices, axis=0)
            for made, tails, heads, planes in rounds:
                start, normals = points.take(tails, axis=0), layout.normals.take(planes, axis=0)
                along = points.take(heads, axis=0) - start
                gap = layout.offsets.take(planes)[:, None] - dot(start, normals)
                points[made] = start + along * (gap / dot(along, normals))
            heights = dot(points.take(tested, axis=0), layout.normals.take(against, axis=0))[:, 0]
            heights -= layout.offsets.take(against)
            sides = np.where(np.abs(heights) <= layout.slack, 0, np.sign(heights))
            return sides, points.take(chosen, axis=0) + layout.origin

        return self.run.solve(solve)[1]
