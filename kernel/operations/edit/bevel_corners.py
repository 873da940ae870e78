"""What a bevel makes of each vertex: a ring of points, and which of them each edge ends at.

The bevelled edges cut the faces around a vertex into sectors. A flat sector gets one point, where
the two offset lines meet. In any other, each offset line ends on an edge, so that faces stay flat.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Indices, cross, dot, unit
from ...geometry.tolerance import CREASE_COSINE, FLAT_COSINE, NEGLIGIBLE, STRAIGHT_SINE
from ...gmap.half_edges import HalfEdges
from ...gmap.measures import Measure, bind_normals, bind_points
from ...patches.patch import Tag
from ...rules.run import Run

_LEAST_SLANT = 0.1
"""The sine of the least angle at which an offset line may end on an edge."""


class Spoke(NamedTuple):
    """An edge at a vertex: the half-edges that leave and arrive along it, or -1 on a border."""

    leaving: int
    arriving: int


class BevelPoint(NamedTuple):
    """A new point: on the offset lines of the spokes `left` and `right`, and on the spoke `edge`.

    Each is a row of the spokes, or -1.
    """

    tag: Tag
    vertex: int
    left: int = -1
    right: int = -1
    edge: int = -1


@dataclass
class Corner:
    """A vertex at which `bevels` bevelled edges end, and the indices of the points it becomes."""

    dart: int
    bevels: int
    points: list[int] = field(default_factory=list)
    """Counterclockwise."""
    is_saddle: bool = False
    """Whether both convex and concave edges are bevelled there."""


def _list_spokes(half_edges: HalfEdges, half_edge: int) -> list[Spoke]:
    """Return the spokes at a half-edge's tail, counterclockwise, and from the border if any."""
    first = half_edge
    while (twin := half_edges.twin(first)) is not None and half_edges.after(twin) != half_edge:
        first = half_edges.after(twin)
    spokes = [Spoke(first, -1 if twin is None else twin)]
    while (leaving := half_edges.twin(arriving := half_edges.before(spokes[-1].leaving))) != first:
        spokes.append(Spoke(-1 if leaving is None else leaving, arriving))
        if leaving is None:
            break
    return spokes


class Corners:
    """The new points at both ends of the bevelled half-edges, among which are all their twins.

    Making one records a decision on the angles between the spokes. The width plays no part in it.
    """

    def __init__(self, run: Run, half_edges: HalfEdges, bevelled: list[int]) -> None:
        self.gmap, self.half_edges = run.gmap, half_edges
        self.spokes: list[Spoke] = []
        self.corners: list[Corner] = []
        self.points: list[BevelPoint] = []
        self.tails: dict[int, int] = {}
        """The point at which each leaving half-edge starts after the bevel."""
        self.heads: dict[int, int] = {}
        """The point at which each arriving half-edge ends."""
        self.corner_of: dict[int, Corner] = {}
        """By leaving half-edge."""
        sectors = self._gather_sectors(bevelled)
        self._frames = self._bind_frames()
        sharp, to_left, to_right, can_mitre, convex = self._classify_spokes(run, sectors)
        for left, *between, right in sectors:
            self.corner_of[self.spokes[left].leaving].is_saddle |= convex[left] != convex[right]
            first = len(self.points)
            if can_mitre[left] and not any(sharp[row] for row in between):
                tag = Tag("inner", (1,), [self.spokes[left].leaving])
                self._end_spokes(between, self._add_point(tag, left, left=left, right=right))
            else:
                start = _find_anchor(between, sharp, to_left)
                end = _find_anchor(between[::-1], sharp, to_right)
                self._slide_points(left, between, right, (start, end), sharp)
            self.tails[self.spokes[left].leaving] = first
            self.heads[self.spokes[right].arriving] = len(self.points) - 1

    def _gather_sectors(self, bevelled: list[int]) -> list[list[int]]:
        """Record the corners and spokes. Return each sector's rows, with both bevelled spokes."""
        known, sectors = set(bevelled), []
        for half_edge in bevelled:
            if half_edge in self.corner_of:
                continue
            fan, first = _list_spokes(self.half_edges, half_edge), len(self.spokes)
            places = [k for k, spoke in enumerate(fan) if spoke.leaving in known]
            self.corners.append(corner := Corner(half_edge, len(places)))
            self.corner_of |= {spoke.leaving: corner for spoke in fan if spoke.leaving >= 0}
            self.spokes += fan
            for start, end in zip(places, [*places[1:], places[0] + len(fan)], strict=True):
                sectors.append([first + k % len(fan) for k in range(start, end + 1)])
        return sectors

    def _bind_frames(self) -> Measure:
        """Measure (3, spokes, 3): along each spoke, and from it into the left and right faces."""
        gmap = self.gmap
        leaving, arriving = np.array(self.spokes, np.int32).T
        near = np.where(leaving < 0, gmap.walk(arriving, 0), leaving)
        ends = bind_points(gmap, np.array([near, gmap.walk(near, 0)]))
        normals = bind_normals(gmap, np.concatenate((near, np.where(arriving < 0, near, arriving))))

        def measure() -> Floats:
            (tail, head), (left, right) = ends(), np.split(normals(), 2)
            along = unit(head - tail)
            return np.array([along, unit(cross(left, along)), unit(cross(along, right))])

        return measure

    def _classify_spokes(self, run: Run, sectors: list[list[int]]) -> list[list[bool]]:
        """Return five flags for each spoke, as five lists.

        They tell whether it is a crease, whether the left and the right offset line of its sector
        may end on it, whether the sector that it starts can be mitred, and whether it is convex.
        """
        lefts, rights = np.zeros((2, len(self.spokes)), np.intp)
        for sector in sectors:
            lefts[sector[:-1]], rights[sector[:-1]] = sector[0], sector[-1]
        on_border = (np.array(self.spokes) < 0).any(axis=1)[:, None]

        def classify(_: object) -> Indices:
            along, left, right = self._frames()
            sharp = on_border | (dot(left, right) > -CREASE_COSINE)
            slants = np.array([dot(along, left[lefts]), dot(along, right[rights])])
            usable = np.where(sharp, np.abs(slants), slants) > _LEAST_SLANT
            can_mitre = dot(left, right[rights]) > -FLAT_COSINE
            convex = dot(cross(left, right), along) > -STRAIGHT_SINE
            return np.array([sharp, *usable, can_mitre, convex])[..., 0]

        return list(run.decide(classify).tolist())

    def _add_point(self, tag: Tag, of: int, **rows: int) -> int:
        corner = self.corner_of[self.spokes[of].leaving]
        corner.points.append(len(self.points))
        self.points.append(BevelPoint(tag, corner.dart, **rows))
        return len(self.points) - 1

    def _end_spokes(self, rows: list[int], point: int) -> None:
        for leaving, arriving in map(self.spokes.__getitem__, rows):
            self.tails[leaving] = self.heads[arriving] = point

    def _slide_points(
        self, left: int, between: list[int], right: int, anchors: tuple[int, int], sharp: list[bool]
    ) -> None:
        """Add the points of a sector whose offset lines end on these spokes, or on none."""
        start, end = anchors
        first = between.index(start) if start >= 0 else 0
        last = between.index(end) if end >= 0 else len(between) - 1
        if first > last or (start == end and left == right):
            start, end, first, last = -1, -1, 0, len(between) - 1
        if start < 0:
            self._add_point(Tag("end", (), [self.spokes[left].leaving]), left, left=left)
        follows_creases = min(start, end) >= 0 and sharp[start] and sharp[end]
        for place in range(first, last + 1):
            row = between[place]
            if sharp[row] or not follows_creases:
                leaving, arriving = self.spokes[row]
                dart = leaving if leaving >= 0 else self.half_edges.end(arriving)
                lines = {"left": left if row == start else -1, "right": right if row == end else -1}
                self._add_point(Tag("slid", (2, 3), [dart]), left, edge=row, **lines)
            rows = between[0 if place == first else place : None if place == last else place + 1]
            self._end_spokes(rows, len(self.points) - 1)
        if end < 0:
            dart = self.half_edges.end(self.spokes[right].arriving)
            self._add_point(Tag("end", (), [dart]), left, right=right)

    def is_before_gap(self, point: int) -> bool:
        """Whether an open border lies between a point and the next of its corner."""
        edge = self.points[point].edge
        return edge >= 0 and self.spokes[edge].leaving < 0

    def bind_moves(self) -> Measure:
        """Measure (points, 3): the vector from each point's vertex to it, for a width of 1."""
        lefts, rights, edges = np.array([point[2:] for point in self.points]).T
        has_left, has_right, has_edge = (rows[:, None] >= 0 for rows in (lefts, rights, edges))
        lines = has_left.astype(int) + has_right

        def measure() -> Floats:
            frames = self._frames()
            along = frames[0, edges]
            left, right = frames[1, lefts] * has_left, frames[2, rights] * has_right
            reach = sum(
                has / np.where(has & has_edge, dot(along, inward), 1)
                for has, inward in ((has_left, left), (has_right, right))
            )
            slid = along * np.where(lines > 0, reach / np.maximum(lines, 1), 1)
            mitre = (left + right) / np.maximum(1 + dot(left, right), NEGLIGIBLE)
            return np.where(has_edge, slid, mitre)

        return measure


def _find_anchor(rows: list[int], sharp: list[bool], usable: list[bool]) -> int:
    """Return the spoke that an offset line ends on: the first crease, or else a flat one before."""
    crease = next((place for place, row in enumerate(rows) if sharp[row]), len(rows))
    return next((row for row in rows[crease : crease + 1] + rows[:crease] if usable[row]), -1)
