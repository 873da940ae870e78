"""Taking out edges and vertices, so that what they divided is one."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...base.arrays import NO_DARTS, Groups, Indices, dot, length, unit
from ...base.errors import CannotApply
from ...geometry.tolerance import STRAIGHT_SINE
from ...gmap.gmap import DELETED
from ...gmap.half_edges import HalfEdges, as_darts, find_half_edges, visible
from ...gmap.measures import bind_areas
from ...gmap.orbits import EDGE, FACE, VERTEX, closure
from ...patches.fuse import fuse_around
from ...patches.patch import Patch, Tag
from ...patches.stitch import stitch
from ...rules.library import RULES
from ...rules.run import Run
from ..operation import operation


@operation("Cut", [EDGE], cells=("edge", "face", "vertex"))
def dissolve(run: Run, _: Indices) -> None:
    """Merge the faces at an edge, around a vertex or of a region, or two edges at a vertex."""
    gmap, sides = run.gmap, HalfEdges(run.gmap)
    edges, faces, vertices = (run.picked[0].get(cell, NO_DARTS) for cell in (EDGE, FACE, VERTEX))
    edges = run.refuse_unfit(
        edges, gmap.walk(edges, 2) == edges, EDGE, "the edge has a face on one side only"
    )
    inner = find_half_edges(gmap, edges) + inner_sides(sides, faces)
    vertices = visible(gmap, vertices)
    inner += [
        side for side in find_half_edges(gmap, vertices) if not _between_two_edges(sides, side)
    ]
    merged = merge_faces(run, inner)
    _join_edges(run, vertices[gmap.walk(vertices, 0) != DELETED])
    if len(merged):
        run.focus = merged[gmap.walk(merged, 0) != DELETED]


def inner_sides(sides: HalfEdges, faces: Indices) -> list[int]:
    own = find_half_edges(sides.gmap, faces)
    known = set(own)
    return [side for side in own if sides.twin(side) in known]


def _between_two_edges(sides: HalfEdges, side: int) -> bool:
    twin = sides.twin(side)
    return sides.twin(sides.before(side)) == (None if twin is None else sides.after(twin))


def _regions(sides: HalfEdges, inner: Iterable[int]) -> list[list[int]]:
    """Return the groups of two or more faces that these sides hold together."""
    neighbours: dict[int, set[int]] = {}
    for side in inner:
        if (twin := sides.twin(side)) is not None:
            neighbours.setdefault(sides.face(side), set()).add(sides.face(twin))
            neighbours.setdefault(sides.face(twin), set()).add(sides.face(side))
    regions, seen = [], set()
    for first in sorted(neighbours):
        if first not in seen:
            seen.add(first)
            region = [first]
            for face in region:
                region += (fresh := sorted(neighbours[face] - seen))
                seen.update(fresh)
            regions.append(region)
    return regions


def merge_faces(run: Run, inner: Iterable[int]) -> Indices:
    """Make one face of all that meet at these sides, and return the darts of the new faces."""
    sides = HalfEdges(run.gmap)
    if not (regions := _regions(sides, inner)):
        return NO_DARTS
    faces = as_darts(face for region in regions for face in region)
    patch = Patch(closure(run.gmap, FACE, faces), part="merge")
    for region in regions:
        outline = sides.outline(region, "the merged face")
        patch.face(Tag("merged", FACE, region), list(map(sides.tail, outline)), "piece")
    labels = np.arange(len(regions)).repeat(list(map(len, regions)))
    groups, areas = Groups(labels, len(regions)), bind_areas(run.gmap, faces)

    def face_one_way(_: object) -> bool:
        parts = areas()
        normals = unit(groups.sum(parts))[labels]
        return bool((dot(parts, normals) >= STRAIGHT_SINE * length(parts)).all())

    run.require(face_one_way, "the merged face would fold over itself")
    return stitch(run, patch).darts_of("merged")


def _join_edges(run: Run, vertices: Indices) -> None:
    """Take out vertices that lie between two visible edges."""
    gmap = run.gmap
    if not len(vertices):
        return
    whole = closure(gmap, VERTEX, vertices)
    if (gmap.walk(whole, 1, 2) != gmap.walk(whole, 2, 1)).any():
        fuse_around(run, vertices)
        whole = closure(gmap, VERTEX, vertices)
    sides = HalfEdges(gmap)
    going = set(whole[gmap.orientation[whole] == 1].tolist())
    if any(len(set(sides.loop(face)) - going) < 3 for face in sides.faces(going)):
        raise CannotApply("a face would be left with fewer than three corners")
    if (gmap.walk(whole, 1, 2) != gmap.walk(whole, 2, 1)).any():
        raise CannotApply("more than two edges would still meet at the vertex")
    run.apply_where_it_fits(RULES["join_edges"], as_darts(sorted(going)), part="join")
