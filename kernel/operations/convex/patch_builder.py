"""Turning loops of a clipper's vertices into a patch."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...base.arrays import Floats, cross, length, unit
from ...base.errors import CannotApply
from ...geometry.edges import list_edges
from ...geometry.tolerance import SEAM_SINE
from ...gmap.faces import MapFaces
from ...patches.application import PatchApplication
from ...patches.patch import Patch, Tag
from ...patches.stitch import stitch
from ...rules.application import Role
from .edge_chains import Edge, Loop, PolygonWithHoles, reverse_chain
from .plane_clipper import PlaneClipper


class NewFace(NamedTuple):
    """The arguments of `Patch.add_face`, with the clipper's numbers for vertices."""

    tag: Tag
    loop: Loop
    role: Role = ""
    over: Sequence[int] | None = None


class PatchBuilder:
    """Collects the new `faces` and `seams` of a cut, and which `old` faces they replace.

    Fill these in, call `close_gaps` if a vertex of one face may lie on an edge of another, and
    `finish`.
    """

    def __init__(self, clipper: PlaneClipper, old: MapFaces, patch: Patch) -> None:
        self.clipper, self.old, self.patch = clipper, old, patch
        self.replaced: list[int] = []
        self.faces: list[NewFace] = []
        self.seams: list[Edge] = []

    def divide_holes(
        self, polygon: PolygonWithHoles, normal: Floats, planes: Sequence[int]
    ) -> list[Loop]:
        """Return loops without holes that cover a polygon, and add the seams between them.

        Two seams lead from a hole to the next borders, along the first of `planes` that passes
        through it. Raises CannotApply if none does.
        """
        if not polygon.holes:
            return [polygon.border]
        clipper, hole = self.clipper, polygon.holes[0]
        for plane in planes:
            direction = cross(clipper.planes.normals[plane], unit(normal))
            signs = {clipper.find_sign(vertex, plane) for vertex in hole}
            if {-1, 1} <= signs and length(direction)[0] > SEAM_SINE:
                break
        else:
            raise CannotApply("it would leave a face with a hole that no seam can reach")
        met = {
            vertex: loop is hole
            for loop in (polygon.border, *polygon.holes)
            for vertex in self._find_meetings(loop, plane)
        }
        line = sorted(met, key=lambda vertex: float(clipper.points[vertex] @ direction))
        places = [place for place, vertex in enumerate(line) if met[vertex]]
        if places[0] == 0 or places[-1] == len(line) - 1:
            raise CannotApply("the surface is open or tangled there")
        seams = [(line[k], line[k + 1]) for k in (places[0] - 1, places[-1])]
        self.seams += seams
        edges = clipper.sum_chains(polygon.edges, [vertex for seam in seams for vertex in seam])
        edges += seams + reverse_chain(seams)
        parts = clipper.find_polygons(edges, normal)
        return [loop for part in parts for loop in self.divide_holes(part, normal, planes)]

    def _find_meetings(self, loop: Loop, plane: int) -> list[int]:
        """Return the vertices at which a loop touches or crosses a plane."""
        sign, add_crossing = self.clipper.find_sign, self.clipper.add_crossing
        return [
            add_crossing(tail, head, plane) if sign(tail, plane) else tail
            for tail, head in list_edges(loop)
            if not sign(tail, plane) or sign(tail, plane) * sign(head, plane) < 0
        ]

    def close_gaps(self) -> None:
        """Remove T-junctions: give each unmatched half-edge the vertices that lie on it."""
        edges = {edge for face in self.faces for edge in list_edges(face.loop)}
        alone = sorted(edge for edge in edges if edge[::-1] not in edges)
        pool = {vertex for edge in alone for vertex in edge}
        paths = dict(zip(alone, self.clipper.split_edges(alone, pool), strict=True))
        for index, face in enumerate(self.faces):
            runs = [paths.get(edge, edge)[:-1] for edge in list_edges(face.loop)]
            over = face.over and [d for d, run in zip(face.over, runs, strict=True) for _ in run]
            self.faces[index] = face._replace(loop=[v for run in runs for v in run], over=over)

    def list_cuts(self) -> list[tuple[int, Loop]]:
        """Return for each half-edge of the replaced faces its dart, and its path of vertices."""
        clipper, old = self.clipper, self.old
        darts = [dart for face in self.replaced for dart in old.list_half_edges(face).tolist()]
        loops = (clipper.add_old(old.list_slots(face)) for face in self.replaced)
        edges = [edge for loop in loops for edge in list_edges(loop)]
        new = {vertex for face in self.faces for vertex in face.loop} - clipper.slots.keys()
        return list(zip(darts, clipper.split_edges(edges, new), strict=True))

    def finish(
        self, cuts: list[tuple[int, Loop]], make_tag: Callable[[int], Tag]
    ) -> PatchApplication:
        """Record the clipper's signs, and stitch the patch. `make_tag` names each new vertex.

        `cuts` are as from `list_cuts`. Raises CannotApply if a half-edge occurs twice, if a loop
        repeats a vertex or has fewer than three, or if `stitch` does.
        """
        clipper, patch = self.clipper, self.patch
        half_edges = [edge for face in self.faces for edge in list_edges(face.loop)]
        is_degenerate = any(len(set(face.loop)) < max(3, len(face.loop)) for face in self.faces)
        if is_degenerate or len(set(half_edges)) < len(half_edges):
            raise CannotApply("it would just touch an edge, and pinch the surface there")
        numbers = dict(clipper.slots)
        new = list(dict.fromkeys(tail for tail, _ in half_edges if tail not in numbers))
        for vertex in new:
            tag = make_tag(vertex)
            numbers[vertex] = patch.add_vertex(tag.label, tag.orbit, *tag.darts)
        once = {frozenset((path[0], path[-1])): (d, path) for d, path in cuts if len(path) > 2}
        for dart, path in once.values():
            patch.cut(dart, [numbers[vertex] for vertex in path[1:-1]])
        for tag, loop, role, over in self.faces:
            patch.add_face(tag, [numbers[vertex] for vertex in loop], role, over=over)
        for tail, head in self.seams:
            patch.mark_seam(numbers[tail], numbers[head])
        patch.replaced = self.old.collect_darts(self.replaced)
        return stitch(clipper.run, patch, clipper.record_signs(new))
