"""The points that planes cut from faces, with a record of every side that a point was found on.

While those sides stay the same, so does the topology. A dragged length therefore only computes
the points again and compares their sides, all on arrays.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, dot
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
    return 1e-6 * size + 1e-14 * float(max(map(abs, origin.tolist())))


class Sketch:
    """Vertices are numbered here: old ones, corners of the tool, and crossings of planes."""

    def __init__(self, run: Run, layout: Callable[[Values], Layout], welds: bool = True) -> None:
        self.run, self._layout, self._welds = run, layout, welds
        self.now = layout(run.tape.values)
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
        self._off: set[tuple[int, int]] = set()
        """Vertices that must stay off a plane, on whichever side."""
        self._leanings: list[tuple[int, int, int]] = []
        """Rows of a ballot, a vertex that has a vote in it, and the plane."""
        self._ballots = 0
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
        side = self._sides.get((vertex, plane))
        if side is None:
            height, slack = self._heights[vertex][plane], self.now.slack
            side = self._sides[vertex, plane] = (height > slack) - (height < -slack)
        return side

    def lie_on(self, vertices: Sequence[int], plane: int) -> bool:
        """Whether all lie on the plane. Unlike `side`, this lets a drag take one across it."""
        for vertex in vertices:
            if abs(self._heights[vertex][plane]) > self.now.slack:
                self._off.add((vertex, plane))
                return False
        for vertex in vertices:
            self._sides[vertex, plane] = 0
        return True

    def leans(self, vertices: Sequence[int], plane: int) -> bool:
        """Whether more of them lie before the plane than behind it. Only that must stay so."""
        self._leanings += [(self._ballots, vertex, plane) for vertex in vertices]
        self._ballots += 1
        heights, slack = [self._heights[vertex][plane] for vertex in vertices], self.now.slack
        return sum((height > slack) - (height < -slack) for height in heights) > 0

    def crossing(self, tail: int, head: int, plane: int) -> int:
        """Return the vertex where a plane cuts an edge."""
        key = tail, head, plane = min(tail, head), max(tail, head), plane
        if key not in self._crossings:
            low, high = self._heights[tail][plane], self._heights[head][plane]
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
        count, width = len(self._rounds), 3 + len(self.now.normals)
        rounds = []
        for recipes in self._recipes[1:]:
            made, tails, heads, planes = np.array(recipes, np.intp).T
            ends = np.array((tails, heads))
            rounds.append((made, ends, (ends * width + 3 + planes)[..., None]))
        ballots, votes = np.hsplit(np.array(self._leanings, np.intp).reshape(-1, 3), [1])
        pairs = np.array([*self._sides, *self._off.difference(self._sides)], np.intp).reshape(-1, 2)
        tested = np.concatenate((pairs, votes)) @ (width, 1) + 3
        signed, watched = len(self._sides), len(pairs)
        chosen, store, layout_of = np.array(wanted, np.intp), self._store, self._layout

        def solve(values: Values) -> tuple[bytes, Floats]:
            # A row holds a point and its height over each plane, and a crossing blends two rows.
            layout, rows = layout_of(values), np.zeros((count, width))
            points = rows[:, :3]
            points[olds] = store.array.take(slots, axis=0) - layout.origin
            points[corners] = layout.corners.take(indices, axis=0)
            rows[:, 3:] = points @ layout.normals.T - layout.offsets
            for made, ends, heights in rounds:
                both, levels = rows.take(ends, axis=0), rows.take(heights)
                start, low = both[0], levels[0]
                rows[made] = start + (both[1] - start) * (low / (low - levels[1]))
            found = rows.take(tested)
            sides = (found > layout.slack).view(np.int8) - (found < -layout.slack).view(np.int8)
            leanings = np.bincount(ballots[:, 0], sides[watched:]) > 0
            answers = sides[:signed], sides[signed:watched] != 0, leanings
            return b"".join(map(np.ndarray.tobytes, answers)), points[chosen] + layout.origin

        return self.run.solve(solve)[1]
