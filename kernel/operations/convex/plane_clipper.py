"""The points that planes cut from faces, with a record of every side that a point was found on.

While those sides stay the same, so does the topology. A dragged length therefore only computes
the points again and compares their sides, all on arrays.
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
from .edge_chains import Edge, Flat, Loop, cancel_opposites
from .sign_checks import SignCheck, SignTests, ToolPlanes

_PAIRS = 1 << 18


class PlaneClipper:
    """Vertices are numbered here: old ones, corners of the tool, and crossings of planes."""

    def __init__(
        self, run: Run, layout: Callable[[Values], ToolPlanes], welds: bool = True
    ) -> None:
        self.run, self._layout, self._welds = run, layout, welds
        self.now = layout(run.tape.values)
        self._store = run.gmap.stores["position"]
        self.points: Floats = np.empty((64, 3))
        self.slots: dict[int, int] = {}
        """The position slot of each old vertex."""
        self._olds: dict[int, int] = {}
        self._corners: dict[int, int] = {}
        self._crossings: dict[tuple[int, int, int], int] = {}
        self._lines: dict[int, Edge] = {}
        """The ends of the edge that each crossing was found on."""
        self._recipes: list[list[tuple[int, ...]]] = [[]]
        """First the corners, and then the crossings in rounds that each need only earlier ones."""
        self._rounds: list[int] = []
        self._found = SignTests()
        self._frames: dict[bytes, Floats] = {}
        self._heights: list[list[float]] = []

    def _add(self, point: Floats, round_: int = 0) -> int:
        vertex = len(self._rounds)
        if vertex == len(self.points):
            self.points = np.concatenate((self.points, self.points))
        self.points[vertex] = point
        self._rounds.append(round_)
        self._heights.append((self.now.normals @ point - self.now.offsets).tolist())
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

    def side(self, vertex: int, plane: int) -> int:
        """Return 1 on the side that the plane's normal points to, 0 on the plane, and else -1."""
        side = self._found.sides.get((vertex, plane))
        if side is None:
            height, slack = self._heights[vertex][plane], self.now.slack
            side = self._found.sides[vertex, plane] = (height > slack) - (height < -slack)
        return side

    def lie_on(self, vertices: Sequence[int], plane: int) -> bool:
        """Whether all lie on the plane. Unlike `side`, this lets a drag take one across it."""
        for vertex in vertices:
            if abs(self._heights[vertex][plane]) > self.now.slack:
                self._found.off.add((vertex, plane))
                return False
        for vertex in vertices:
            self._found.sides[vertex, plane] = 0
        return True

    def leans(self, vertices: Sequence[int], plane: int) -> bool:
        """Whether more of them lie before the plane than behind it. Only that must stay so."""
        self._found.ballots.append([(vertex, plane) for vertex in vertices])
        heights, slack = [self._heights[vertex][plane] for vertex in vertices], self.now.slack
        return sum((height > slack) - (height < -slack) for height in heights) > 0

    def crossing(self, tail: int, head: int, plane: int) -> int:
        """Return the vertex where a plane cuts an edge."""
        # Going back to the whole edge saves a drag a round of crossings.
        for line in filter(None, map(self._lines.get, (tail, head))):
            if all(end in line or self._lines.get(end) == line for end in (tail, head)):
                tail, head = line
                break
        key = tail, head, plane = min(tail, head), max(tail, head), plane
        if key not in self._crossings:
            low, high = self._heights[tail][plane], self._heights[head][plane]
            point = self.points[tail] + (self.points[head] - self.points[tail]) * low / (low - high)
            round_ = max(self._rounds[tail], self._rounds[head]) + 1
            fresh = len(self._rounds)
            self._crossings[key] = self._made(point, round_, *key)
            if self._crossings[key] == fresh:
                self._lines[fresh] = tail, head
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
        return self.summed(list_edges(loop))

    def summed(self, edges: Sequence[Edge], others: Iterable[int] = ()) -> list[Edge]:
        """Return a bag without what cancels in it, also where edges only overlap in part."""
        pool = {vertex for edge in edges for vertex in edge}.union(others)
        paths = self.paths(edges, pool)
        return cancel_opposites([edge for path in paths for edge in pairwise(path)])

    def paths(self, edges: Sequence[Edge], pool: Iterable[int]) -> list[Loop]:
        """Return each edge with those vertices of the pool that lie on it, in order."""
        paths, vertices = [list(edge) for edge in edges], np.array(sorted(pool), np.intp)
        points = self.points.take(vertices, axis=0).T.copy()[:, None]
        stride = max(1, _PAIRS // max(1, len(vertices)))
        for start in range(0, len(edges) * bool(len(vertices)), stride):
            tails, heads = self.points.take(edges[start : start + stride], axis=0).T.swapaxes(0, 1)
            along, spokes = (heads - tails)[..., None], points - tails[..., None]
            lengths = np.sqrt(np.maximum((along * along).sum(axis=0), TINY))
            reach = (spokes * along).sum(axis=0) / lengths
            aside = spokes - along * (reach / lengths)
            slack = self.now.slack
            lies_on = ((aside * aside).sum(axis=0) <= 4 * slack * slack) & (reach > slack / 2)
            rows, columns = (lies_on & (reach < lengths - slack / 2)).nonzero()
            for k in reach[rows, columns].argsort(kind="stable") if len(rows) else ():
                paths[start + rows[k]].insert(-1, int(vertices[columns[k]]))
        return paths

    def flat(self, edges: Iterable[Edge], normal: Floats) -> Flat:
        vertices = list({vertex for edge in edges for vertex in edge})
        if (key := normal.tobytes()) not in self._frames:
            self._frames[key] = build_frame(unit(normal))[:2].T
        places = self.points.take(vertices, axis=0) @ self._frames[key]
        return dict(zip(vertices, places.tolist(), strict=True))

    def certify(self, wanted: Sequence[int] = ()) -> Formula:
        """Put the sides on the step's tape, and return the formula of the wanted vertices."""
        tool = self._layout, len(self.now.normals)
        certificate = SignCheck(self._store, *tool, self.slots, self._recipes, self._found, wanted)
        return self.run.solve(certificate.solve)[1]
