"""The straight skeleton: the traces of a wavefront's corners, until nothing is left of it.

Events are not handled one by one. The whole front moves to the next event, and is then joined up
afresh from what touches what, so any number of things may happen at once.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices
from ..base.errors import CannotApply
from ..base.union_find import join, root_of
from .wavefront import NEAR, Edges, Wavefront, inner, left_of

Chains = tuple[tuple[int, ...], ...]


class Skeleton(NamedTuple):
    chains: Chains
    """For each edge, the nodes that close its face, from the edge's end back to its start."""
    nodes: Floats
    """Each node's place in the plane, and the time at which the front reaches it."""


class _Segment(NamedTuple):
    """What is left of an edge, between two nodes."""

    edge: int
    tail: int
    head: int


def skeleton(outline: Wavefront) -> Skeleton | None:
    """Return the skeleton, or None if there is none, as when an edge overtakes a slower one."""
    try:
        return _Propagation(outline).result()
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
        """The sides of each edge's face, counterclockwise."""
        self.segments = [_Segment(k, k, end) for k, end in enumerate(outline.following.tolist())]
        self.time = 0.0
        for _ in range(4 * count):
            if not self.segments:
                break
            self._advance(self._front())
        _require(not self.segments)

    def _front(self) -> Wavefront:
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
            sharpest = 0 if len(ways) == 1 else _turns(direction, directions[ways]).argmax()
            following.append(ways.pop(sharpest))
        points = np.array([self.nodes[each.tail][:2] for each in self.segments])
        front = Wavefront(points, np.array(following), Edges(directions, speeds))
        _require(not ((np.abs(front.sines) < NEAR) & (speeds != speeds[front.previous])).any())
        return front

    def _advance(self, front: Wavefront) -> None:
        step = front.first_event()
        _require(step < np.inf)
        front, self.time = front.moved(step), self.time + step
        groups, points = _gather(front)
        first = len(self.nodes)
        self.nodes += [(x, y, self.time) for x, y in points.tolist()]
        tails, heads = (groups + first).tolist(), (groups[front.following] + first).tolist()
        offsets = points - points[groups, None]
        along = inner(offsets, front.directions[:, None])
        touches = np.abs(inner(offsets, front.normals[:, None])) < NEAR
        rows = np.arange(len(groups))
        touches &= (along > 0) & (along < along[rows, groups[front.following]][:, None])
        stops: list[list[int]] = [[] for _ in tails]
        for row, node in sorted(zip(*touches.nonzero(), strict=True), key=along.item):
            stops[row].append(first + int(node))
        pieces = []
        for old, tail, head, between in zip(self.segments, tails, heads, stops, strict=True):
            self.arcs += [(old.edge, old.head, head), (old.edge, tail, old.tail)]
            if tail != head:
                ends = zip([tail, *between], [*between, head], strict=True)
                pieces += [_Segment(old.edge, *pair) for pair in ends]
        # Two pieces that run against each other have met along a ridge.
        spans = {(each.tail, each.head) for each in pieces}
        self.segments = [each for each in pieces if (each.head, each.tail) not in spans]
        self.arcs += [(e, head, tail) for e, tail, head in pieces if (head, tail) in spans]

    def _walks(self) -> list[list[int]]:
        """Return the nodes around each face, from its edge's end to its start."""
        count, same = len(self.outline.points), list(range(len(self.nodes)))
        for _, tail, head in self.arcs:
            (x, y, time), (u, v, later) = self.nodes[tail], self.nodes[head]
            if abs(time - later) < NEAR and abs(x - u) < NEAR and abs(y - v) < NEAR:
                join(same, tail, head)
        roots = [root_of(same, node) for node in range(len(same))]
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

    def result(self) -> Skeleton:
        walks = self._walks()
        faces = Counter(node for walk in walks for node in walk)
        # A node between only two faces lies on a straight line.
        numbers = {node: k for k, node in enumerate(n for n in faces if faces[n] > 2)}
        chains = tuple(tuple(numbers[node] for node in walk if node in numbers) for walk in walks)
        _require(all(chains))
        return Skeleton(chains, np.array([self.nodes[node] for node in numbers]))


def _turns(direction: Floats, onward: Floats) -> Floats:
    return np.arctan2(inner(left_of(direction), onward), inner(direction, onward))


def _gather(front: Wavefront) -> tuple[Indices, Floats]:
    """Return a number for each corner, shared by those that have met, and each number's place."""
    points = front.points
    x, y = (np.abs(each[:, None] - each) < NEAR for each in points.T)
    meet, gone = x & y, (front.lengths < NEAR).nonzero()[0]
    meet[gone, front.following[gone]] = meet[front.following[gone], gone] = True
    same = list(range(len(points)))
    for first, second in zip(*(each.tolist() for each in meet.nonzero()), strict=True):
        if first < second and same[first] != same[second]:
            join(same, first, second)
    numbers: dict[int, int] = {}
    groups = np.array(
        [numbers.setdefault(root_of(same, k), len(numbers)) for k in range(len(same))]
    )
    # A sharp corner moves fast, so its place is the least certain.
    weights = 1 / (1 + inner(front.velocities, front.velocities))
    sums = np.array([np.bincount(groups, weights * each) for each in points.T]).T
    return groups, sums / np.bincount(groups, weights)[:, None]
