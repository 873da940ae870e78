"""Turning what is drawn in a sketch into a patch."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...base.arrays import NO_DARTS, Floats, cross, length, unit
from ...base.errors import CannotApply
from ...geometry.edges import list_edges
from ...geometry.tolerance import SEAM_SINE
from ...gmap.faces import MapFaces
from ...patches.application import PatchApplication
from ...patches.patch import Patch, Tag
from ...patches.stitch import stitch
from ...rules.application import Role
from .edge_chains import Edge, Loop, PolygonWithHoles, areas_of, backward
from .plane_clipper import PlaneClipper


class Drawn(NamedTuple):
    tag: Tag
    loop: Loop
    role: Role = ""
    over: Sequence[int] | None = None


class PatchBuilder:
    def __init__(self, sketch: PlaneClipper, shell: MapFaces, patch: Patch) -> None:
        self.sketch, self.shell, self.patch = sketch, shell, patch
        self.replaced: list[int] = []
        self.faces: list[Drawn] = []
        self.seams: list[Edge] = []

    def without_holes(
        self, area: PolygonWithHoles, normal: Floats, planes: Sequence[int]
    ) -> list[Loop]:
        """Divide an area by seams that lead from each hole to what is next on either side."""
        if not area.holes:
            return [area.border]
        sketch, hole = self.sketch, area.holes[0]
        for plane in planes:
            direction = cross(sketch.now.normals[plane], unit(normal))
            signs = {sketch.side(vertex, plane) for vertex in hole}
            if {-1, 1} <= signs and length(direction)[0] > SEAM_SINE:
                break
        else:
            raise CannotApply("it would leave a face with a hole that no seam can reach")
        met = {
            vertex: loop is hole
            for loop in (area.border, *area.holes)
            for vertex in self._met(loop, plane)
        }
        line = sorted(met, key=lambda vertex: float(sketch.points[vertex] @ direction))
        places = [place for place, vertex in enumerate(line) if met[vertex]]
        if places[0] == 0 or places[-1] == len(line) - 1:
            raise CannotApply("the surface is open or tangled there")
        seams = [(line[k], line[k + 1]) for k in (places[0] - 1, places[-1])]
        self.seams += seams
        edges = sketch.summed(area.edges, [vertex for seam in seams for vertex in seam])
        edges += seams + backward(seams)
        parts = areas_of(edges, sketch.flat(edges, normal))
        return [loop for part in parts for loop in self.without_holes(part, normal, planes)]

    def _met(self, loop: Loop, plane: int) -> list[int]:
        side, crossing = self.sketch.side, self.sketch.crossing
        return [
            crossing(tail, head, plane) if side(tail, plane) else tail
            for tail, head in list_edges(loop)
            if not side(tail, plane) or side(tail, plane) * side(head, plane) < 0
        ]

    def close_gaps(self) -> None:
        """Give each side the vertices that the polygons beside it have along it."""
        edges = {edge for face in self.faces for edge in list_edges(face.loop)}
        alone = sorted(edge for edge in edges if edge[::-1] not in edges)
        pool = {vertex for edge in alone for vertex in edge}
        paths = dict(zip(alone, self.sketch.paths(alone, pool), strict=True))
        for index, face in enumerate(self.faces):
            runs = [paths.get(edge, edge)[:-1] for edge in list_edges(face.loop)]
            over = face.over and [d for d, run in zip(face.over, runs, strict=True) for _ in run]
            self.faces[index] = face._replace(loop=[v for run in runs for v in run], over=over)

    def cuts(self) -> list[tuple[int, Loop]]:
        """Return the sides of the replaced faces, each with the new vertices on it."""
        sketch, shell = self.sketch, self.shell
        darts = [dart for face in self.replaced for dart in shell.list_half_edges(face).tolist()]
        loops = (sketch.old(shell.list_slots(face)) for face in self.replaced)
        edges = [edge for loop in loops for edge in list_edges(loop)]
        new = {vertex for face in self.faces for vertex in face.loop} - sketch.slots.keys()
        return list(zip(darts, sketch.paths(edges, new), strict=True))

    def finish(
        self, cuts: list[tuple[int, Loop]], tag_of: Callable[[int], Tag]
    ) -> PatchApplication:
        sketch, patch = self.sketch, self.patch
        sides = [edge for face in self.faces for edge in list_edges(face.loop)]
        if len(set(sides)) < len(sides) or any(
            len(set(f.loop)) < max(3, len(f.loop)) for f in self.faces
        ):
            raise CannotApply("it would just touch an edge, and pinch the surface there")
        numbers = dict(sketch.slots)
        new = [
            vertex for vertex in dict.fromkeys(tail for tail, _ in sides) if vertex not in numbers
        ]
        for vertex in new:
            tag = tag_of(vertex)
            numbers[vertex] = patch.vertex(tag.label, tag.orbit, *tag.darts)
        once = {frozenset((path[0], path[-1])): (d, path) for d, path in cuts if len(path) > 2}
        for dart, path in once.values():
            patch.cut(dart, [numbers[vertex] for vertex in path[1:-1]])
        for tag, loop, role, over in self.faces:
            patch.face(tag, [numbers[vertex] for vertex in loop], role, over=over)
        for tail, head in self.seams:
            patch.seam(numbers[tail], numbers[head])
        patch.replaced = self.shell.collect_darts(self.replaced) if self.replaced else NO_DARTS
        return stitch(sketch.run, patch, sketch.certify(new))
