"""The straight skeleton: the traces of a wavefront's corners, until nothing is left of it.

It is that of Aichholzer, Aurenhammer, Alberts and Gärtner, "A novel type of skeleton for
polygons" (1995), with a speed for each edge. With time as height, it is a roof over the outline.

Events are not handled one by one. The whole front moves to the next event, and is then joined up
afresh from what touches what, so any number of things may happen at once.

Take a rectangle of 1 by 0.5, whose edge k starts at corner k:

    3-------------------2
    | `.             .' |
    |   (1)-------(0)   |
    | .'             `. |
    0-------------------1

Corner 0 stays on both its edges by moving at (1, 1), and corner 3 at (1, -1). So edges 1 and 3
shrink to nothing at the time 0.25, which is the first event. There the corners merge in pairs, into
two nodes. Edges 0 and 2 then run against each other between those, and become the ridge.

>>> corners = np.array([(0, 0), (1, 0), (1, 0.5), (0, 0.5)])
>>> outline = Wavefront(corners, following=np.array([1, 2, 3, 0]))
>>> chains, nodes = build_skeleton(outline)
>>> nodes.tolist()
[[0.75, 0.25, 0.25], [0.25, 0.25, 0.25]]
>>> chains
((0, 1), (0,), (1, 0), (1,))

So the face of edge 0 is corner 0, corner 1, node 0, node 1. If the short edges stand still, the
ridge reaches them, and they are gables:

>>> build_skeleton(outline.with_speeds(np.array([1.0, 0, 1, 0]))).nodes.tolist()
[[1.0, 0.25, 0.25], [0.0, 0.25, 0.25]]
"""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices
from ..base.errors import CannotApply
from ..base.partition import number_stars
from ..base.union_find import find_root, join
from .polygon import cross_2d
from .tolerance import PLAN_SNAP
from .wavefront import EdgeMotion, Wavefront, dot_2d

Chains = tuple[tuple[int, ...], ...]


class Skeleton(NamedTuple):
    chains: Chains
    """For each edge, the nodes that close its face, from the edge's end back to its start."""
    nodes: Floats
    """(n, 3): each node's place in the plane, and the time at which the front reaches it."""


class _Segment(NamedTuple):
    """What is left of an edge, between two nodes."""

    edge: int
    tail: int
    head: int


def build_skeleton(outline: Wavefront) -> Skeleton | None:
    """Return the skeleton of an outline that is simple and has no straight corner.

    Return None if there is none, as when an edge overtakes a slower one that is parallel to it.
    An edge with a speed of 0 stays, and has an upright face: a gable. There may be holes.
    """
    try:
        return _Propagation(outline).collect_skeleton()
    except CannotApply:
        return None


def _require(holds: object) -> None:
    if not holds:
        raise CannotApply("the outline has no skeleton")


class _Propagation:
    def __init__(self, outline: Wavefront) -> None:
        self.outline, count = outline, len(outline.points)
        self.nodes = [(x, y, 0.0) for x, y in outline.points.tolist()]
        self.arcs: list[tuple[int, int, int]] = []
        """For each half-edge of the skeleton: the edge of its face, its tail and its head."""
        self.segments = [_Segment(k, k, end) for k, end in enumerate(outline.following.tolist())]
        self.time = 0.0
        for _ in range(4 * count):
            if not self.segments:
                break
            self._advance(self._build_front())
        _require(not self.segments)

    def _build_front(self) -> Wavefront:
        """Join the segments that are left into loops."""
        edges = np.array([each.edge for each in self.segments])
        directions, speeds = self.outline.directions[edges], self.outline.speeds[edges]
        leaving = defaultdict(list)
        for index, each in enumerate(self.segments):
            leaving[each.tail].append(index)
        following = []
        for each, direction in zip(self.segments, directions, strict=True):
            ways = leaving[each.head]
            _require(ways)
            # Where the front touches itself, the sharpest left turn keeps the insides apart.
            sharpest = 0 if len(ways) == 1 else _measure_turns(direction, directions[ways]).argmax()
            following.append(ways.pop(sharpest))
        points = np.array([self.nodes[each.tail][:2] for each in self.segments])
        front = Wavefront(points, np.array(following), EdgeMotion(directions, speeds))
        _require(not ((np.abs(front.sines) < PLAN_SNAP) & (speeds != speeds[front.previous])).any())
        return front

    def _advance(self, front: Wavefront) -> None:
        """Move to the next event, add its nodes and arcs, and split the segments that it hits."""
        step = front.find_first_event()
        _require(step < np.inf)
        front, self.time = front.advance(step), self.time + step
        groups, points = _merge_corners(front)
        first = len(self.nodes)
        self.nodes += [(x, y, self.time) for x, y in points.tolist()]
        tails, heads = (groups + first).tolist(), (groups[front.following] + first).tolist()
        offsets = points - points[groups, None]
        along = dot_2d(offsets, front.directions[:, None])
        touches = np.abs(dot_2d(offsets, front.normals[:, None])) < PLAN_SNAP
        rows = np.arange(len(groups))
        touches &= (along > 0) & (along < along[rows, groups[front.following]][:, None])
        stops: list[list[int]] = [[] for _ in tails]
        for row, node in sorted(zip(*touches.nonzero(), strict=True), key=along.item):
            stops[row].append(first + int(node))
        moved = []
        for old, tail, head, between in zip(self.segments, tails, heads, stops, strict=True):
            self.arcs += [(old.edge, old.head, head), (old.edge, tail, old.tail)]
            if tail != head:
                ends = zip([tail, *between], [*between, head], strict=True)
                moved += [_Segment(old.edge, *pair) for pair in ends]
        # Two segments that run against each other have met along a ridge.
        spans = {(each.tail, each.head) for each in moved}
        self.segments = [each for each in moved if (each.head, each.tail) not in spans]
        self.arcs += [(e, head, tail) for e, tail, head in moved if (head, tail) in spans]

    def _trace_faces(self) -> list[list[int]]:
        """Return the nodes around each face, from its edge's end to its start."""
        count, same = len(self.outline.points), list(range(len(self.nodes)))
        for _, tail, head in self.arcs:
            (x, y, time), (u, v, later) = self.nodes[tail], self.nodes[head]
            if abs(time - later) < PLAN_SNAP and abs(x - u) < PLAN_SNAP and abs(y - v) < PLAN_SNAP:
                join(same, tail, head)
        roots = [find_root(same, node) for node in range(len(same))]
        arcs = Counter([(e, roots[tail], roots[head]) for e, tail, head in self.arcs])
        onward = {(e, tail): head for (e, tail, head), n in arcs.items() if n > arcs[e, head, tail]}
        walks = []
        for edge, end in enumerate(self.outline.following.tolist()):
            walk = [end]
            while walk[-1] != edge:
                _require((edge, walk[-1]) in onward)
                walk.append(onward.pop((edge, walk[-1])))
            _require(len(walk) > 2 and min(walk[1:-1]) >= count)
            walks.append(walk[1:-1])
        _require(not onward)
        return walks

    def collect_skeleton(self) -> Skeleton:
        walks = self._trace_faces()
        faces = Counter(node for walk in walks for node in walk)
        # A node between only two faces lies on a straight line.
        numbers = {node: k for k, node in enumerate(n for n in faces if faces[n] > 2)}
        chains = tuple(tuple(numbers[node] for node in walk if node in numbers) for walk in walks)
        _require(all(chains))
        return Skeleton(chains, np.array([self.nodes[node] for node in numbers]))


def _measure_turns(direction: Floats, onward: Floats) -> Floats:
    return np.arctan2(cross_2d(direction, onward), dot_2d(direction, onward))


def _merge_corners(front: Wavefront) -> tuple[Indices, Floats]:
    """Return a number for each corner, shared by those that have met, and each number's place."""
    points = front.points
    x, y = (np.abs(each[:, None] - each) < PLAN_SNAP for each in points.T)
    meet, gone = x & y, (front.lengths < PLAN_SNAP).nonzero()[0]
    meet[gone, front.following[gone]] = meet[front.following[gone], gone] = True
    same = list(range(len(points)))
    for first, second in zip(*(each.tolist() for each in meet.nonzero()), strict=True):
        if first < second and same[first] != same[second]:
            join(same, first, second)
    groups = number_stars(np.array([find_root(same, k) for k in range(len(same))])).labels
    # A sharp corner moves fast, so its place is the least certain.
    weights = 1 / (1 + dot_2d(front.velocities, front.velocities))
    sums = np.array([np.bincount(groups, weights * each) for each in points.T]).T
    return groups, sums / np.bincount(groups, weights)[:, None]
