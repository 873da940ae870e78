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
from ...gmap.faces import MapFaces
from ...gmap.half_edges import HalfEdges, as_darts, find_half_edges, keep_visible, split_loop
from ...gmap.measures import Measure, bind_areas, bind_normals, bind_points
from ...gmap.orbits import COMPONENT, FACE, HALF_EDGE, closure
from ...patches.fuse import fuse_around
from ...patches.patch import Patch, Tag
from ...patches.stitch import stitch
from ...rules.run import Run
from ..box_query import find_faces_near
from ..operation import operation


class _Mouth:
    """One end of the tube: the outline of some faces.

    A flank is a straight run of its half-edges, from one corner of the outline to the next.
    """

    def __init__(self, run: Run, darts: Indices) -> None:
        gmap, self.half_edges = run.gmap, HalfEdges(run.gmap)
        faces = self.half_edges.list_faces(find_half_edges(gmap, darts))
        self.loop = self.half_edges.trace_outline(faces, "an end of the bridge")
        self.is_free = all(self.half_edges.twin(half_edge) is None for half_edge in self.loop)
        self.points = points = bind_points(gmap, as_darts(self.loop))
        self._areas = bind_areas(gmap, as_darts(faces))
        self.flanks = split_loop(self.loop, run.decide(lambda _: find_bends(points())).tolist())
        if len(self.flanks) < 3:
            raise CannotApply("an end of the bridge has no area")

    def measure_normal(self) -> Floats:
        return unit(self._areas().sum(axis=0))

    def turn(self) -> None:
        """Go round the other way, as a face with no neighbours may."""
        self.flanks = [[*map(self.half_edges.end, flank[::-1])] for flank in self.flanks[::-1]]

    def bind_corners(self) -> Measure:
        return bind_points(self.half_edges.gmap, as_darts(flank[0] for flank in self.flanks))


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
        component = closure(gmap, COMPONENT, first)
        if not among(second, component).all():
            raise CannotApply("the faces look away from each other, and are not of one solid")
        fuse_around(run, component)
        near.half_edges = far.half_edges = HalfEdges(gmap)
    patch = Patch(both, may_divide=True)
    if len(near.flanks) >= len(far.flanks):
        walls = _pair_flanks(run, near, far)
    else:
        walls = [(ours, theirs) for theirs, ours in _pair_flanks(run, far, near)]
    for ours, theirs in walls:
        darts, label = (ours, "wall") if len(ours) > 1 else (theirs, "gusset")
        vertices = list(map(near.half_edges.tail, ours + theirs))
        labels = [*["first"] * len(ours[1:]), "rung", *["second"] * len(theirs[1:]), "rung"]
        patch.add_face(Tag(label, HALF_EDGE, darts[:-1]), vertices, labels=labels)
    _require_room(run, near, walls)
    _require_room(run, far, [(theirs, ours) for ours, theirs in walls])
    _require_clear_way(run, both, walls)
    run.focus = stitch(run, patch).find_darts("wall", "gusset")
    run.matches = 1


def _is_tunnel(run: Run, near: _Mouth, far: _Mouth) -> bool:
    """Whether the mouths look away from each other. One with no neighbours is turned to fit.

    Raises CannotApply unless they look at each other, or both away.
    """

    def find_sign(mouth: _Mouth, other: _Mouth) -> int:
        """Return 1 if the other end lies wholly before a mouth, -1 if behind, and else 0."""
        spokes = other.points() - mouth.points().mean(axis=0)
        heights = dot(unit(spokes), mouth.measure_normal())
        return int((heights > STRAIGHT_SINE).all()) - int((heights < -STRAIGHT_SINE).all())

    signs = run.decide(lambda _: (find_sign(near, far), find_sign(far, near)))
    fixed = {sign for sign, mouth in zip(signs, (near, far), strict=True) if not mouth.is_free}
    if 0 in signs or len(fixed) > 1:
        raise CannotApply("the faces must look at each other, or away through their solid")
    wanted = min(fixed, default=1)
    for sign, mouth in zip(signs, (near, far), strict=True):
        if sign != wanted:
            mouth.turn()
    return wanted < 0


Wall = tuple[list[int], list[int]]
"""A dart at each vertex of a wall along one end, and then along the other."""


def _pair_flanks(run: Run, many: _Mouth, few: _Mouth) -> list[Wall]:
    """Give each flank of the end with more corners a flank of the other, or else a corner."""
    ours, theirs = many.bind_corners(), few.bind_corners()
    # Going forward round one end is going backward round the other.
    backward = few.flanks[::-1]
    chosen = run.decide(lambda _: pair_loop_edges(ours(), np.roll(theirs()[::-1], 1, axis=0)))
    partners = dict(zip(chosen, backward, strict=True))
    walls, corner, count = [], -1, len(many.flanks)
    for index in range(chosen[0], chosen[0] + count):
        flank, partner = many.flanks[index % count], partners.get(index % count)
        across = [*partner, few.half_edges.end(partner[-1])] if partner else [corner]
        walls.append(([*flank, many.half_edges.end(flank[-1])], across))
        corner = across[0]
    quads = [[a[0], a[-1], b[-1], b[0]] for a, b in walls if len(b) > 1]
    points = bind_points(run.gmap, np.array(quads, np.int32).T)

    def run_alike(_: object) -> bool:
        a, b, c, d = points()
        return bool((dot(b - a, d - c) > 0).all())

    run.require(run_alike, "the two outlines are too unlike: a wall would be twisted")
    return walls


def _require_room(run: Run, mouth: _Mouth, walls: list[Wall]) -> None:
    """Raise CannotApply if a wall would lie on the face beside its edge, or pass through it."""
    rows = [
        (half_edge, mouth.half_edges.end(half_edge), theirs[0], theirs[-1], twin)
        for ours, theirs in walls
        for half_edge in ours[:-1]
        if not mouth.is_free and (twin := mouth.half_edges.twin(half_edge)) is not None
    ]
    if not rows:
        return
    darts = np.array(rows, np.int32).T
    points, beside = bind_points(run.gmap, darts[:4]), bind_normals(run.gmap, darts[4])

    def is_clear(_: object) -> bool:
        tail, head, *ends = points()
        along, up = unit(head - tail), mouth.measure_normal()
        inward, walls = cross(up, along), np.array(ends) - tail
        up = up * np.sign(dot(walls, up).sum())

        def measure_angle(way: Floats) -> Floats:
            return np.arctan2(dot(way, up), dot(way, inward)) % (2 * np.pi)

        limit = measure_angle(cross(along, beside())) - STRAIGHT_SINE
        return bool((measure_angle(walls) < limit).all())

    run.require(is_clear, "the tube would run into the faces beside it; inset its ends first")


def _require_clear_way(run: Run, ends: Indices, walls: list[Wall]) -> None:
    """Raise CannotApply if the tube would pass through another face of the solids that it joins."""
    gmap = run.gmap
    mouths, store = bind_points(gmap, ends), gmap.stores["position"]
    component = find_faces_near(run, ends, lambda _: mouths())
    if not len(others := keep_visible(gmap, component[~among(component, ends)])):
        return
    slots, faces = gmap.slots("position"), MapFaces(gmap, others)
    rungs = slots[np.array([(ours[0], theirs[-1]) for ours, theirs in walls])]
    edges = np.column_stack((faces.corners, faces.corners[faces.following]))
    tube = FaceLoops.from_lists([slots[ours + theirs].tolist() for ours, theirs in walls])

    def is_clear(_: object) -> bool:
        # Drawn in a little, the rungs also meet a tunnel of just the same size.
        lines = store.array[rungs]
        inside = lines + NUDGE * (lines.mean(axis=0) - lines)
        return not any(
            pierces_deeply(ends, loops, store.array.take(loops.corners, axis=0), vertices)
            for ends, loops, vertices in ((inside, faces, rungs), (store.array[edges], tube, edges))
        )

    run.require(is_clear, "the tube would pass through another face")
