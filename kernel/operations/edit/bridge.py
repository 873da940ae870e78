"""Joining two faces with a tube."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Indices, among, cross, dot, union, unit
from ...base.errors import CannotApply
from ...geometry.assignment import pair_loop_edges
from ...geometry.collisions import pierces_deeply
from ...geometry.face_loops import FaceLoops
from ...geometry.polygon import find_bends
from ...geometry.tolerance import NUDGE, STRAIGHT_SINE
from ...gmap.half_edges import HalfEdges, as_darts, find_half_edges, runs
from ...gmap.measures import Measure, bind_areas, bind_normals, bind_points
from ...gmap.orbits import COMPONENT, FACE, closure
from ...patches.fuse import fuse, quietly
from ...patches.patch import Patch, Tag
from ...patches.stitch import stitch
from ...rules.run import Run
from ..box_query import piece_around
from ..operation import operation

_SIDE = (0,)


class _Mouth:
    """One end of the tube: the outline of some faces, in flanks from corner to corner."""

    def __init__(self, run: Run, darts: Indices) -> None:
        gmap, self.sides = run.gmap, HalfEdges(run.gmap)
        faces = self.sides.faces(find_half_edges(gmap, darts))
        self.loop = self.sides.outline(faces, "an end of the bridge")
        self.is_free = all(self.sides.twin(side) is None for side in self.loop)
        self.points = points = bind_points(gmap, as_darts(self.loop))
        self._areas = bind_areas(gmap, as_darts(faces))
        self.flanks = runs(self.loop, run.decide(lambda _: find_bends(points())).tolist())
        if len(self.flanks) < 3:
            raise CannotApply("an end of the bridge has no area")

    def normal(self) -> Floats:
        return unit(self._areas().sum(axis=0))

    def turn(self) -> None:
        """Go round the other way, as a face with no neighbours may."""
        self.flanks = [[self.sides.end(s) for s in flank[::-1]] for flank in self.flanks[::-1]]

    def bind_corners(self) -> Measure:
        return bind_points(self.sides.gmap, as_darts(flank[0] for flank in self.flanks))


@operation("Grow", [FACE, FACE])
def bridge(run: Run, first: Indices, second: Indices) -> None:
    """Join two faces with a tube: across a gap, or as a tunnel through a solid."""
    gmap, both = run.gmap, union([first, second])
    if (gmap.walk(both, 3) != both).any():
        raise CannotApply("the face lies between two volumes")
    if among(gmap.slots("position")[first], np.sort(gmap.slots("position")[second])).any():
        raise CannotApply("the two faces touch")
    near, far = _Mouth(run, first), _Mouth(run, second)
    if _is_tunnel(run, near, far):
        piece = closure(gmap, COMPONENT, first)
        if not among(second, piece).all():
            raise CannotApply("the faces look away from each other, and are not of one solid")
        if len(hidden := piece[gmap.walk(piece, 3) != piece]):
            fuse(gmap, hidden, quietly(run))
            near.sides = far.sides = HalfEdges(gmap)
    patch = Patch(both, may_divide=True)
    if len(near.flanks) >= len(far.flanks):
        walls = _walls(run, near, far)
    else:
        walls = [(ours, theirs) for theirs, ours in _walls(run, far, near)]
    for ours, theirs in walls:
        darts, label = (ours, "wall") if len(ours) > 1 else (theirs, "gusset")
        vertices = list(map(near.sides.tail, ours + theirs))
        sides = [*["first"] * len(ours[1:]), "rung", *["second"] * len(theirs[1:]), "rung"]
        patch.face(Tag(label, _SIDE, darts[:-1]), vertices, sides=sides)
    _require_room(run, near, walls)
    _require_room(run, far, [(theirs, ours) for ours, theirs in walls])
    _require_clear_way(run, both, walls)
    run.focus = stitch(run, patch).darts_of("wall", "gusset")
    run.matches = 1


def _is_tunnel(run: Run, near: _Mouth, far: _Mouth) -> bool:
    def looks(mouth: _Mouth, other: _Mouth) -> int:
        """Return 1 if the other end lies wholly before a mouth, -1 if behind, and else 0."""
        spokes = other.points() - mouth.points().mean(axis=0)
        heights = dot(unit(spokes), mouth.normal())
        return int((heights > STRAIGHT_SINE).all()) - int((heights < -STRAIGHT_SINE).all())

    ways = run.decide(lambda _: (looks(near, far), looks(far, near)))
    fixed = {way for way, mouth in zip(ways, (near, far), strict=True) if not mouth.is_free}
    if 0 in ways or len(fixed) > 1:
        raise CannotApply("the faces must look at each other, or away through their solid")
    wanted = min(fixed, default=1)
    for way, mouth in zip(ways, (near, far), strict=True):
        if way != wanted:
            mouth.turn()
    return wanted < 0


Wall = tuple[list[int], list[int]]
"""A dart at each vertex of a wall along one end, and then along the other."""


def _walls(run: Run, many: _Mouth, few: _Mouth) -> list[Wall]:
    """Give each flank of the end with more corners a flank of the other, or else a corner."""
    ours, theirs = many.bind_corners(), few.bind_corners()
    # Going forward round one end is going backward round the other.
    backward = few.flanks[::-1]
    chosen = run.decide(lambda _: pair_loop_edges(ours(), np.roll(theirs()[::-1], 1, axis=0)))
    partners = dict(zip(chosen, backward, strict=True))
    walls, corner, count = [], -1, len(many.flanks)
    for index in range(chosen[0], chosen[0] + count):
        flank, partner = many.flanks[index % count], partners.get(index % count)
        across = [*partner, few.sides.end(partner[-1])] if partner else [corner]
        walls.append(([*flank, many.sides.end(flank[-1])], across))
        corner = across[0]
    quads = [[a[0], a[-1], b[-1], b[0]] for a, b in walls if len(b) > 1]
    points = bind_points(run.gmap, np.array(quads, np.int32).T)

    def run_alike(_: object) -> bool:
        a, b, c, d = points()
        return bool((dot(b - a, d - c) > 0).all())

    run.require(run_alike, "the two outlines are too unlike: a wall would be twisted")
    return walls


def _require_room(run: Run, mouth: _Mouth, walls: list[Wall]) -> None:
    """Fail if a wall would lie on the face beside its edge, or pass through it."""
    rows = [
        (side, mouth.sides.end(side), theirs[0], theirs[-1], twin)
        for ours, theirs in walls
        for side in ours[:-1]
        if not mouth.is_free and (twin := mouth.sides.twin(side)) is not None
    ]
    if not rows:
        return
    darts = np.array(rows, np.int32).T
    points, beside = bind_points(run.gmap, darts[:4]), bind_normals(run.gmap, darts[4])

    def is_clear(_: object) -> bool:
        tail, head, *ends = points()
        along, up = unit(head - tail), mouth.normal()
        inward, walls = cross(up, along), np.array(ends) - tail
        up = up * np.sign(dot(walls, up).sum())

        def angle(way: Floats) -> Floats:
            return np.arctan2(dot(way, up), dot(way, inward)) % (2 * np.pi)

        return bool((angle(walls) < angle(cross(along, beside())) - STRAIGHT_SINE).all())

    run.require(is_clear, "the tube would run into the faces beside it; inset its ends first")


def _require_clear_way(run: Run, ends: Indices, walls: list[Wall]) -> None:
    """Fail if the tube would pass through another face of the solids that it joins."""
    gmap, sides = run.gmap, HalfEdges(run.gmap)
    mouths, store = bind_points(gmap, ends), gmap.stores["position"]
    piece = piece_around(run, ends, lambda _: mouths())
    if not (others := find_half_edges(gmap, piece[~among(piece, ends)])):
        return
    slots = gmap.slots("position")
    rungs = slots[np.array([(ours[0], theirs[-1]) for ours, theirs in walls])]
    edges = slots[np.column_stack((others, gmap.walk(as_darts(others), 0)))]
    faces = FaceLoops.from_lists([[*map(sides.tail, sides.loop(k))] for k in sides.faces(others)])
    tube = FaceLoops.from_lists([[*map(sides.tail, a + b)] for a, b in walls])

    def is_clear(_: object) -> bool:
        # Drawn in a little, the rungs also meet a tunnel of just the same size.
        lines = store.array[rungs]
        inside = lines + NUDGE * (lines.mean(axis=0) - lines)
        return not any(
            pierces_deeply(ends, loops, store.array.take(loops.corners, axis=0), vertices)
            for ends, loops, vertices in ((inside, faces, rungs), (store.array[edges], tube, edges))
        )

    run.require(is_clear, "the tube would pass through another face")
