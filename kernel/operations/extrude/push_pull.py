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
from ...gmap.orbits import COMPONENT, FACE, across, closure
from ...gmap.region import Region
from ...patches.fuse import fuse, quietly
from ...patches.patch import SEAM, Patch, Tag
from ...rules.formulas import Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..box_query import piece_around
from ..convex.edge_chains import Edge, Loop, areas_of, backward
from ..convex.patch_builder import Drawn, PatchBuilder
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
    gmap = run.gmap
    faces = run.refuse_unfit(
        faces, gmap.walk(faces, 3) != faces, FACE, "the face lies between two volumes"
    )
    if not len(faces) or run.decide(lambda values: not values["distance"][0]):
        return
    sweep = _SweptPrism(run, faces)
    if run.decide(sweep.meets_hidden_faces):
        piece = closure(gmap, COMPONENT, faces)
        fuse(gmap, piece[gmap.walk(piece, 3) != piece], quietly(run))
        sweep = _SweptPrism(run, faces)
    run.require(sweep.is_clear, "the face would run into another part of the solid", "distance")
    run.focus = _draw(run, sweep)


class _SweptPrism:
    """The prism through which the faces move. Each decision on the tape finds it measured."""

    def __init__(self, run: Run, faces: Indices) -> None:
        gmap, region = run.gmap, Region(run.gmap, faces)
        self.shell = shell = MapFaces(gmap, faces)
        self.rows = faces.searchsorted(shell.darts)
        self.fans, self.fan_rows = region.fans.labels[self.rows], region.fans.firsts
        self.fan_darts = faces[self.fan_rows]
        self.border = np.flatnonzero(~region.inner[self.rows])
        self._fan_corners = shell.slots.searchsorted(gmap.slots("position")[self.fan_darts])
        self._offsets, self._mitres = bind_offsets(gmap, region), bind_mitres(gmap, shell.darts)
        run.decide(self._measure)
        self.piece = MapFaces(gmap, piece_around(run, faces, self._hull))
        """The solid's faces around the prism."""
        beyond = across(gmap, shell.darts[self.border])
        order = self.piece.darts.argsort()
        places = self.piece.darts[order].searchsorted(gmap.walk(beyond, 0))
        self.neighbours = self.piece.owners[order.take(places, mode="clip")]
        self.has_neighbour = beyond != shell.darts[self.border]
        self.is_other = ~among(self.piece.firsts, faces)
        run.decide(self._measure_piece)

    def _hull(self, _: Values) -> Floats:
        return np.concatenate((self.old, self.new)) + self.origin

    def _measure_piece(self, _: Values) -> None:
        self.all = self.piece.read_vertices() - self.origin

    def _measure(self, values: Values) -> None:
        points = self.shell.read_vertices()
        self.origin = points[0]
        self.old = points - self.origin
        moves = values["distance"] * self._offsets()[self.fan_rows]
        self.new = self.old[self._fan_corners] + moves
        self.slack = compute_slack(float(np.abs(self.old).max()), self.origin)
        self.tails, self.heads = self.shell.spread(self.old), self.new[self.fans]
        start, end = self.border, self.shell.following[self.border]
        self.walls = np.stack(
            (self.tails[start], self.tails[end], self.heads[end], self.heads[start]), 1
        )
        self.normals = unit(
            cross(self.walls[:, 2] - self.walls[:, 0], self.walls[:, 3] - self.walls[:, 1])
        )

    def _meets(self, faces: Mask) -> bool:
        """Whether the moving corners hit these faces, or their edges the moved faces."""
        piece, slack = self.piece, self.slack
        inward = np.nan_to_num(self._mitres()) * (20 * slack)
        ahead = unit(self.heads - self.tails) * (3 * slack)
        rays = np.stack((self.tails + ahead, self.heads + ahead), axis=1) + inward[:, None]
        sides = faces[piece.owners]
        corners = piece.spread(self.all)
        chosen = FaceLoops(piece.corners[sides], offsets(piece.sizes[faces]))
        if pierces(rays, chosen, corners[sides], 0):
            return True
        edges = np.stack((corners, corners[piece.following]), axis=1)[sides]
        start, end = rays[self.border], rays[self.shell.following[self.border], ::-1]
        tube = np.concatenate((start, end), axis=1).reshape(-1, 3)
        count = len(self.shell.darts)
        starts = np.concatenate((self.shell.starts, count + 4 * np.arange(1, len(start) + 1)))
        moved = FaceLoops(np.arange(starts[-1]), starts)
        return pierces(edges, moved, np.concatenate((rays[:, 1], tube)), 0)

    def meets_hidden_faces(self, _: Values) -> bool:
        return bool(self.piece.is_hidden.any()) and self._meets(self.piece.is_hidden)

    def is_clear(self, _: Values) -> bool:
        is_flipped = dot(*map(self.shell.measure_areas, (self.tails, self.heads))) < 0
        return not is_flipped.any() and not self._meets(self.is_other & ~self.piece.is_hidden)

    def opposed(self, _: Values) -> Indices:
        """Return pairs of a wall and a face of the solid that lies back to back with it."""
        piece = self.piece
        facing = unit(piece.measure_areas(piece.spread(self.all)))
        are_opposed = dot(self.normals, facing[self.neighbours])[:, 0] < -BACK_TO_BACK_COSINE
        walls = np.flatnonzero(are_opposed & self.has_neighbour)
        if not len(walls):
            return np.empty((0, 2), np.intp)
        normals = self.normals[walls]
        heights = self.all @ normals.T - dot(normals, self.walls[walls, 0])[:, 0]
        lies_in = ~piece.any(piece.spread(np.abs(heights) > self.slack))
        lies_in &= facing @ normals.T < -BACK_TO_BACK_COSINE
        faces, columns = np.nonzero(lies_in & (self.is_other & ~piece.is_hidden)[:, None])
        return np.column_stack((walls[columns], faces))

    def layout(self, walls: Indices) -> ToolPlanes:
        """Return the four planes around each of these walls."""
        corners = self.walls[walls]
        sides = np.roll(corners, -1, axis=1) - corners
        normals = unit(cross(sides, self.normals[walls, None]))
        levels = dot(normals, corners).ravel()
        return ToolPlanes(self.origin, self.new, normals.reshape(-1, 3), levels, self.slack)


def _draw(run: Run, sweep: _SweptPrism) -> Indices:
    """Put the caps and walls in place, and return the caps' darts."""
    shell, piece, pairs = sweep.shell, sweep.piece, run.decide(sweep.opposed)
    notched = np.unique(pairs[:, 0])
    sketch = PlaneClipper(run, lambda _: sweep.layout(notched), welds=len(pairs) > 0)
    drawing = PatchBuilder(sketch, piece, Patch(may_divide=len(pairs) > 0))
    old = sketch.old(shell.corners.tolist())
    loops = {face: sketch.old(piece.list_slots(face)) for face in pairs[:, 1].tolist()}
    new, darts = [sketch.corner(fan) for fan in sweep.fans.tolist()], shell.darts.tolist()
    for start, end in zip(shell.starts.tolist(), shell.starts[1:].tolist(), strict=False):
        tag = Tag("top", FACE, darts[start : start + 1])
        drawing.faces.append(Drawn(tag, new[start:end], "cap", darts[start:end]))
    if SEAM.name in run.gmap.stores:
        is_seam = run.gmap.slots(SEAM.name)[shell.darts] != 0
        is_seam[sweep.border] = False
        drawing.seams += [(new[k], new[shell.following[k]]) for k in np.flatnonzero(is_seam)]
    taken: dict[int, list[Edge]] = {}
    for wall, side in enumerate(sweep.border.tolist()):
        following = shell.following[side]
        loops_left = [quad := [old[side], old[following], new[following], new[side]]]
        if wall in notched:
            edges, first = list_edges(quad), 4 * int(notched.searchsorted(wall))
            for face in pairs[pairs[:, 0] == wall, 1].tolist():
                if overlap := sketch.clipped(loops[face], range(first, first + 4)):
                    edges += overlap
                    taken.setdefault(face, []).extend(backward(overlap))
            loops_left = _remains_of(sketch, edges, sweep.normals[wall])
        drawing.faces += [Drawn(Tag("wall", (0,), [darts[side]]), loop) for loop in loops_left]
    normals = piece.measure_areas(piece.spread(sweep.all))
    for face, edges in taken.items():
        tag = Tag("rest", FACE, [int(piece.firsts[face])])
        left = _remains_of(sketch, list_edges(loops[face]) + edges, normals[face])
        drawing.faces += [Drawn(tag, loop, "piece") for loop in left]
    drawing.replaced = [*np.flatnonzero(~sweep.is_other).tolist(), *taken]
    if taken:
        drawing.close_gaps()
    corners = {
        v: Tag("corner", (1,), [dart]) for v, dart in zip(new[::-1], darts[::-1], strict=True)
    }
    notch = Tag("notch", FACE, shell.firsts.tolist())
    made = drawing.finish(drawing.cuts() if taken else [], lambda v: corners.get(v, notch))
    return made.darts_of("top")


def _remains_of(sketch: PlaneClipper, edges: list[Edge], normal: Floats) -> list[Loop]:
    edges = sketch.summed(edges)
    areas = areas_of(edges, sketch.flat(edges, normal))
    if any(area.holes for area in areas):
        raise CannotApply("the face would run into another part of the solid", "distance")
    return [area.border for area in areas]
