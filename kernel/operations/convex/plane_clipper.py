"""Clipping polygons with planes, with a record of every sign that the result depends on.

A vertex's sign against a plane is 1 above it, where its normal points, 0 within the slack of it,
and -1 below. While the tested signs stay the same, so does the topology. A dragged length therefore
only computes the points again and compares their signs, all on arrays.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

import numpy as np

from ...base.arrays import TINY, Floats, unit
from ...geometry.edges import list_edges
from ...geometry.plane import build_frame
from ...rules.formulas import Formula, Values
from ...rules.run import Run
from .edge_chains import Edge, Loop, PolygonWithHoles, Projection, cancel_opposites, find_polygons
from .sign_checks import SignCheck, SignTests, ToolPlanes

_PAIRS = 1 << 18


class PlaneClipper:
    """Numbers the vertices of one cut: old ones, corners of the tool, and crossings of planes.

    `measure` gives the tool for any values. With `welds`, a new point within the slack of a known
    vertex is that vertex. The map is only read. Whatever relies on an answer from here must end
    with `record_signs`, or a drag will not notice when the answer changes.
    """

    def __init__(
        self, run: Run, measure: Callable[[Values], ToolPlanes], *, welds: bool = True
    ) -> None:
        self.run, self._measure, self._welds = run, measure, welds
        self.planes = measure(run.tape.values)
        """The tool at the values with which the step is applied."""
        self._store = run.gmap.stores["position"]
        self.points: Floats = np.empty((64, 3))
        """A row for each vertex, measured from the tool's origin, and spare rows."""
        self.slots: dict[int, int] = {}
        """The position slot of each old vertex."""
        self._olds: dict[int, int] = {}
        self._corners: dict[int, int] = {}
        self._crossings: dict[tuple[int, int, int], int] = {}
        self._whole_edges: dict[int, Edge] = {}
        """The ends of the edge that each crossing was found on."""
        self._recipes: list[list[tuple[int, ...]]] = [[]]
        """How to compute the new vertices, in rounds that each need only earlier ones.

        Round 0 has (vertex, index of a corner), and the others (vertex, tail, head, plane).
        """
        self._rounds: list[int] = []
        self._tests = SignTests()
        self._frames: dict[bytes, Floats] = {}
        self._heights: list[list[float]] = []

    def _add(self, point: Floats, round_: int = 0) -> int:
        vertex = len(self._rounds)
        if vertex == len(self.points):
            self.points = np.concatenate((self.points, self.points))
        self.points[vertex] = point
        self._rounds.append(round_)
        self._heights.append((self.planes.normals @ point - self.planes.offsets).tolist())
        return vertex

    def _add_or_weld(self, point: Floats, round_: int, *recipe: int) -> int:
        if self._welds and self._rounds:
            gaps = np.abs(self.points[: len(self._rounds)] - point).max(axis=1)
            if gaps[nearest := int(gaps.argmin())] <= self.planes.slack:
                return nearest
        if round_ == len(self._recipes):
            self._recipes.append([])
        self._recipes[round_].append((vertex := self._add(point, round_), *recipe))
        return vertex

    def add_old(self, slots: Sequence[int]) -> Loop:
        """Return the vertices of these position slots. Add them first, so that new ones weld."""
        for slot in slots:
            if slot not in self._olds:
                self._olds[slot] = vertex = self._add(self._store.array[slot] - self.planes.origin)
                self.slots[vertex] = slot
        return [self._olds[slot] for slot in slots]

    def add_corner(self, index: int) -> int:
        """Return the vertex at a corner of the tool."""
        if index not in self._corners:
            self._corners[index] = self._add_or_weld(self.planes.corners[index], 0, index)
        return self._corners[index]

    def find_sign(self, vertex: int, plane: int) -> int:
        """Return 1 above the plane, 0 on it and -1 below, and note that this must stay so."""
        sign = self._tests.signs.get((vertex, plane))
        if sign is None:
            height, slack = self._heights[vertex][plane], self.planes.slack
            sign = self._tests.signs[vertex, plane] = (height > slack) - (height < -slack)
        return sign

    def lie_on(self, vertices: Sequence[int], plane: int) -> bool:
        """Whether all lie on the plane. Unlike `find_sign`, it lets a drag take one across."""
        for vertex in vertices:
            if abs(self._heights[vertex][plane]) > self.planes.slack:
                self._tests.off.add((vertex, plane))
                return False
        for vertex in vertices:
            self._tests.signs[vertex, plane] = 0
        return True

    def is_mostly_above(self, vertices: Sequence[int], plane: int) -> bool:
        """Whether more of them lie above the plane than below it. Only that must stay so."""
        self._tests.majorities.append([(vertex, plane) for vertex in vertices])
        heights, slack = [self._heights[vertex][plane] for vertex in vertices], self.planes.slack
        return sum((height > slack) - (height < -slack) for height in heights) > 0

    def add_crossing(self, tail: int, head: int, plane: int) -> int:
        """Return the vertex where a plane cuts an edge, whose ends must have opposite signs."""
        # Going back to the whole edge saves a drag a round of crossings.
        for whole in filter(None, map(self._whole_edges.get, (tail, head))):
            if all(end in whole or self._whole_edges.get(end) == whole for end in (tail, head)):
                tail, head = whole
                break
        key = tail, head, plane = min(tail, head), max(tail, head), plane
        if key not in self._crossings:
            low, high = self._heights[tail][plane], self._heights[head][plane]
            point = self.points[tail] + (self.points[head] - self.points[tail]) * low / (low - high)
            round_ = max(self._rounds[tail], self._rounds[head]) + 1
            fresh = len(self._rounds)
            self._crossings[key] = self._add_or_weld(point, round_, *key)
            if self._crossings[key] == fresh:
                self._whole_edges[fresh] = tail, head
        return self._crossings[key]

    def clip(self, loop: Loop, planes: Iterable[int]) -> list[Edge]:
        """Return the chain around the part of a flat polygon that lies below all these planes.

        This is Sutherland-Hodgman clipping. Each plane in turn acts by the signs of the vertices:

            only 0        The polygon is coplanar, and is kept, whichever way it looks.
            -1, no 1      It is kept whole.
            1, no -1      Nothing is left, not even an edge that lies in the plane.
            -1 and 1      Vertices with -1 or 0 are kept. Each edge from -1 to 1, or back, is cut.

        The polygon may be concave. The edges that the method then doubles along a plane cancel, so
        the chain may have several loops. They run as the polygon does.
        """
        for plane in planes:
            signs = [self.find_sign(vertex, plane) for vertex in loop]
            if max(signs) > 0:
                if min(signs) >= 0:
                    return []
                kept = []
                for k, vertex in enumerate(loop):
                    if signs[k - 1] * signs[k] < 0:
                        kept.append(self.add_crossing(loop[k - 1], vertex, plane))
                    if signs[k] <= 0:
                        kept.append(vertex)
                loop = kept
        return self.sum_chains(list_edges(loop))

    def sum_chains(self, edges: Sequence[Edge], others: Iterable[int] = ()) -> list[Edge]:
        """Return the edges without what cancels among them, also where they overlap only in part.

        They are first split at each other's ends, and at the vertices `others`.
        """
        pool = {vertex for edge in edges for vertex in edge}.union(others)
        paths = self.split_edges(edges, pool)
        return cancel_opposites([edge for path in paths for edge in pairwise(path)])

    def split_edges(self, edges: Sequence[Edge], pool: Iterable[int]) -> list[Loop]:
        """Return each edge as a path through those vertices of the pool that lie on it."""
        paths, vertices = [list(edge) for edge in edges], np.array(sorted(pool), np.intp)
        points = self.points.take(vertices, axis=0).T.copy()[:, None]
        stride = max(1, _PAIRS // max(1, len(vertices)))
        for start in range(0, len(edges) * bool(len(vertices)), stride):
            tails, heads = self.points.take(edges[start : start + stride], axis=0).T.swapaxes(0, 1)
            along, spokes = (heads - tails)[..., None], points - tails[..., None]
            lengths = np.sqrt(np.maximum((along * along).sum(axis=0), TINY))
            reach = (spokes * along).sum(axis=0) / lengths
            aside = spokes - along * (reach / lengths)
            slack = self.planes.slack
            lies_on = ((aside * aside).sum(axis=0) <= 4 * slack * slack) & (reach > slack / 2)
            rows, columns = (lies_on & (reach < lengths - slack / 2)).nonzero()
            for k in reach[rows, columns].argsort(kind="stable") if len(rows) else ():
                paths[start + rows[k]].insert(-1, int(vertices[columns[k]]))
        return paths

    def project(self, edges: Iterable[Edge], normal: Floats) -> Projection:
        """Return the edges' vertices in a plane, as seen against its normal."""
        vertices = list({vertex for edge in edges for vertex in edge})
        if (key := normal.tobytes()) not in self._frames:
            self._frames[key] = build_frame(unit(normal))[:2].T
        places = self.points.take(vertices, axis=0) @ self._frames[key]
        return dict(zip(vertices, places.tolist(), strict=True))

    def find_polygons(self, edges: Sequence[Edge], normal: Floats) -> list[PolygonWithHoles]:
        """Return the polygons that a chain bounds, as seen against the normal of its plane."""
        return find_polygons(edges, self.project(edges, normal))

    def record_signs(self, wanted: Sequence[int] = ()) -> Formula:
        """Put the tests so far on the tape. Return the formula of the (n, 3) wanted positions."""
        tool = self._measure, len(self.planes.normals)
        check = SignCheck(self._store, *tool, self.slots, self._recipes, self._tests, wanted)
        return self.run.solve(check.solve)[1]
