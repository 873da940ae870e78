"""Sinking and raising faces within their own solid."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Indices, Mask, among, cross, dot, offsets, unit
from ...base.errors import CannotApply
from ...geometry.collisions import pierces
from ...geometry.edges import list_edges
from ...geometry.face_loops import FaceLoops
from ...geometry.proximity import compute_slack
from ...geometry.tolerance import BACK_TO_BACK_COSINE
from ...gmap.faces import MapFaces
from ...gmap.measures import bind_mitres
from ...gmap.orbits import COMPONENT, FACE, closure, walk_across
from ...gmap.region import Region
from ...patches.fuse import fuse_around
from ...patches.patch import SEAM, Patch, Tag
from ...rules.formulas import Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..box_query import find_faces_near
from ..convex.edge_chains import Edge, Loop, reverse_chain
from ..convex.patch_builder import NewFace, PatchBuilder
from ..convex.plane_clipper import PlaneClipper
from ..convex.sign_checks import ToolPlanes
from ..handles import on_faces, point_outward
from ..operation import operation
from .extrusion import bind_offsets


@operation(
    "Grow",
    [FACE],
    Parameter("distance", "float", 0.25, unit="length", description="Outward; negative sinks it"),
    handles=on_faces("distance", point_outward),
    starts_with_drag=True,
)
def push_pull(run: Run, faces: Indices) -> None:
    """Sink or raise faces within their own solid, as for a niche or a step.

    Where a side wall would lie back to back with a neighbour, the two are taken from each other.
    """
    faces = run.refuse_hidden(faces)
    if not len(faces) or run.decide(lambda values: not values["distance"][0]):
        return
    sweep = _SweptPrism(run, faces)
    if run.decide(sweep.meets_hidden_faces):
        fuse_around(run, closure(run.gmap, COMPONENT, faces))
        sweep = _SweptPrism(run, faces)
    run.require(sweep.is_clear, "the face would run into another part of the solid", "distance")
    run.focus = _stitch_prism(run, sweep)


class _SweptPrism:
    """The prism through which the faces move.

    Its measurements are on the tape, so the decisions that follow them find its arrays up to date.
    """

    def __init__(self, run: Run, faces: Indices) -> None:
        gmap, region = run.gmap, Region(run.gmap, faces)
        self.moved = moved = MapFaces(gmap, faces)
        rows = faces.searchsorted(moved.darts)
        self.fans, self.fan_rows = region.fans.labels[rows], region.fans.firsts
        self.border = np.flatnonzero(~region.inner[rows])
        self._fan_corners = moved.slots.searchsorted(gmap.slots("position")[faces[self.fan_rows]])
        self._offsets, self._mitres = bind_offsets(region), bind_mitres(gmap, moved.darts)
        run.decide(self._measure)
        self.solid = MapFaces(gmap, find_faces_near(run, faces, self._list_corners))
        """The solid's faces around the prism."""
        beyond = walk_across(gmap, moved.darts[self.border])
        order = self.solid.darts.argsort()
        places = self.solid.darts[order].searchsorted(gmap.walk(beyond, 0))
        self.neighbours = self.solid.owners[order.take(places, mode="clip")]
        self.has_neighbour = beyond != moved.darts[self.border]
        self.is_other = ~among(self.solid.firsts, faces)
        run.decide(self._measure_solid)

    def _list_corners(self, _: Values) -> Floats:
        return np.concatenate((self.old, self.new)) + self.origin

    def _measure_solid(self, _: Values) -> None:
        self.all = self.solid.read_vertices() - self.origin

    def _measure(self, values: Values) -> None:
        points = self.moved.read_vertices()
        self.origin = points[0]
        self.old = points - self.origin
        moves = values["distance"] * self._offsets()[self.fan_rows]
        self.new = self.old[self._fan_corners] + moves
        self.slack = compute_slack(float(np.abs(self.old).max()), self.origin)
        self.tails, self.heads = self.moved.spread(self.old), self.new[self.fans]
        start, end = self.border, self.moved.following[self.border]
        self.walls = np.stack(
            (self.tails[start], self.tails[end], self.heads[end], self.heads[start]), 1
        )
        self.normals = unit(
            cross(self.walls[:, 2] - self.walls[:, 0], self.walls[:, 3] - self.walls[:, 1])
        )

    def _meets(self, faces: Mask) -> bool:
        """Whether the moving corners hit these faces, or their edges the moved faces."""
        solid, slack = self.solid, self.slack
        inward = np.nan_to_num(self._mitres()) * (20 * slack)
        ahead = unit(self.heads - self.tails) * (3 * slack)
        rays = np.stack((self.tails + ahead, self.heads + ahead), axis=1) + inward[:, None]
        is_chosen = faces[solid.owners]
        corners = solid.spread(self.all)
        chosen = FaceLoops(solid.corners[is_chosen], offsets(solid.sizes[faces]))
        if pierces(rays, chosen, corners[is_chosen], 0):
            return True
        edges = np.stack((corners, corners[solid.following]), axis=1)[is_chosen]
        start, end = rays[self.border], rays[self.moved.following[self.border], ::-1]
        tube = np.concatenate((start, end), axis=1).reshape(-1, 3)
        count = len(self.moved.darts)
        starts = np.concatenate((self.moved.starts, count + 4 * np.arange(1, len(start) + 1)))
        swept = FaceLoops(np.arange(starts[-1]), starts)
        return pierces(edges, swept, np.concatenate((rays[:, 1], tube)), 0)

    def meets_hidden_faces(self, _: Values) -> bool:
        return bool(self.solid.is_hidden.any()) and self._meets(self.solid.is_hidden)

    def is_clear(self, _: Values) -> bool:
        is_flipped = dot(*map(self.moved.measure_areas, (self.tails, self.heads))) < 0
        return not is_flipped.any() and not self._meets(self.is_other & ~self.solid.is_hidden)

    def find_opposed(self, _: Values) -> Indices:
        """Return (n, 2) pairs of a wall and a face of the solid that lies back to back with it."""
        solid = self.solid
        facing = unit(solid.measure_areas(solid.spread(self.all)))
        are_opposed = dot(self.normals, facing[self.neighbours])[:, 0] < -BACK_TO_BACK_COSINE
        walls = np.flatnonzero(are_opposed & self.has_neighbour)
        if not len(walls):
            return np.empty((0, 2), np.intp)
        normals = self.normals[walls]
        heights = self.all @ normals.T - dot(normals, self.walls[walls, 0])[:, 0]
        lies_in = ~solid.any(solid.spread(np.abs(heights) > self.slack))
        lies_in &= facing @ normals.T < -BACK_TO_BACK_COSINE
        faces, columns = np.nonzero(lies_in & (self.is_other & ~solid.is_hidden)[:, None])
        return np.column_stack((walls[columns], faces))

    def measure_planes(self, walls: Indices) -> ToolPlanes:
        """Return the four planes around each of these walls."""
        corners = self.walls[walls]
        edges = np.roll(corners, -1, axis=1) - corners
        normals = unit(cross(edges, self.normals[walls, None]))
        levels = dot(normals, corners).ravel()
        return ToolPlanes(self.origin, self.new, normals.reshape(-1, 3), levels, self.slack)


def _stitch_prism(run: Run, sweep: _SweptPrism) -> Indices:
    """Put the caps and walls in place, and return the caps' darts."""
    moved, solid, pairs = sweep.moved, sweep.solid, run.decide(sweep.find_opposed)
    notched = np.unique(pairs[:, 0])
    clipper = PlaneClipper(run, lambda _: sweep.measure_planes(notched), welds=len(pairs) > 0)
    builder = PatchBuilder(clipper, solid, Patch(may_divide=len(pairs) > 0))
    old = clipper.add_old(moved.corners.tolist())
    loops = {face: clipper.add_old(solid.list_slots(face)) for face in pairs[:, 1].tolist()}
    new, darts = [clipper.add_corner(fan) for fan in sweep.fans.tolist()], moved.darts.tolist()
    for start, end in zip(moved.starts.tolist(), moved.starts[1:].tolist(), strict=False):
        tag = Tag("top", FACE, darts[start : start + 1])
        builder.faces.append(NewFace(tag, new[start:end], "cap", darts[start:end]))
    if SEAM.name in run.gmap.stores:
        is_seam = run.gmap.slots(SEAM.name)[moved.darts] != 0
        is_seam[sweep.border] = False
        builder.seams += [(new[k], new[moved.following[k]]) for k in np.flatnonzero(is_seam)]
    taken: dict[int, list[Edge]] = {}
    for wall, half_edge in enumerate(sweep.border.tolist()):
        following = moved.following[half_edge]
        loops_left = [quad := [old[half_edge], old[following], new[following], new[half_edge]]]
        if wall in notched:
            edges, first = list_edges(quad), 4 * int(notched.searchsorted(wall))
            for face in pairs[pairs[:, 0] == wall, 1].tolist():
                if overlap := clipper.clip(loops[face], range(first, first + 4)):
                    edges += overlap
                    taken.setdefault(face, []).extend(reverse_chain(overlap))
            loops_left = _find_remains(clipper, edges, sweep.normals[wall])
        tag = Tag("wall", (0,), [darts[half_edge]])
        builder.faces += [NewFace(tag, loop) for loop in loops_left]
    normals = solid.measure_areas(solid.spread(sweep.all))
    for face, edges in taken.items():
        tag = Tag("rest", FACE, [int(solid.firsts[face])])
        left = _find_remains(clipper, list_edges(loops[face]) + edges, normals[face])
        builder.faces += [NewFace(tag, loop, "piece") for loop in left]
    builder.replaced = [*np.flatnonzero(~sweep.is_other).tolist(), *taken]
    if taken:
        builder.close_gaps()
    corners = {
        v: Tag("corner", (1,), [dart]) for v, dart in zip(new[::-1], darts[::-1], strict=True)
    }
    notch = Tag("notch", FACE, moved.firsts.tolist())
    made = builder.finish(builder.list_cuts() if taken else [], lambda v: corners.get(v, notch))
    return made.find_darts("top")


def _find_remains(clipper: PlaneClipper, edges: list[Edge], normal: Floats) -> list[Loop]:
    """Return the loops that a sum of chains leaves. Raises CannotApply if one has a hole."""
    polygons = clipper.find_polygons(clipper.sum_chains(edges), normal)
    if any(polygon.holes for polygon in polygons):
        raise CannotApply("the face would run into another part of the solid", "distance")
    return [polygon.border for polygon in polygons]
