"""Taking out edges and vertices, so that what they divided is one."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...base.arrays import NO_DARTS, Groups, Indices, dot, length, unit
from ...base.errors import CannotApply
from ...geometry.tolerance import STRAIGHT_SINE
from ...gmap.gmap import DELETED
from ...gmap.half_edges import HalfEdges, as_darts, find_half_edges, keep_visible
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
    gmap, half_edges = run.gmap, HalfEdges(run.gmap)
    edges, faces, vertices = (run.picked[0].get(cell, NO_DARTS) for cell in (EDGE, FACE, VERTEX))
    on_border = gmap.walk(edges, 2) == edges
    edges = run.refuse_unfit(edges, on_border, EDGE, "the edge has a face on one side only")
    inner = find_half_edges(gmap, edges) + find_inner_half_edges(half_edges, faces)
    vertices = keep_visible(gmap, vertices)
    spokes = find_half_edges(gmap, vertices)
    inner += [each for each in spokes if not _has_valence_two(half_edges, each)]
    merged = merge_faces(run, inner)
    _join_edges(run, vertices[gmap.walk(vertices, 0) != DELETED])
    if len(merged):
        run.focus = merged[gmap.walk(merged, 0) != DELETED]


def find_inner_half_edges(half_edges: HalfEdges, faces: Indices) -> list[int]:
    """Return the half-edges of these faces whose twins are of these faces too."""
    own = find_half_edges(half_edges.gmap, faces)
    known = set(own)
    return [half_edge for half_edge in own if half_edges.twin(half_edge) in known]


def _has_valence_two(half_edges: HalfEdges, half_edge: int) -> bool:
    """Whether just two visible edges meet at the half-edge's tail."""
    twin, previous = half_edges.twin(half_edge), half_edges.before(half_edge)
    return half_edges.twin(previous) == (None if twin is None else half_edges.after(twin))


def _group_faces(half_edges: HalfEdges, inner: Iterable[int]) -> list[list[int]]:
    """Return the groups of faces that these half-edges hold together."""
    neighbours: dict[int, set[int]] = {}
    for half_edge in inner:
        if (twin := half_edges.twin(half_edge)) is not None:
            near, far = half_edges.face(half_edge), half_edges.face(twin)
            neighbours.setdefault(near, set()).add(far)
            neighbours.setdefault(far, set()).add(near)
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
    """Make one face of all that meet at these half-edges, and return the darts of the new faces.

    Each new face succeeds those that it is made of. Raises CannotApply if one would fold over
    itself, or if its outline is not one simple loop.
    """
    half_edges = HalfEdges(run.gmap)
    if not (regions := _group_faces(half_edges, inner)):
        return NO_DARTS
    faces = as_darts(face for region in regions for face in region)
    patch = Patch(closure(run.gmap, FACE, faces), part="merge")
    for region in regions:
        outline = half_edges.trace_outline(region, "the merged face")
        patch.add_face(Tag("merged", FACE, region), list(map(half_edges.tail, outline)), "piece")
    labels = np.arange(len(regions)).repeat(list(map(len, regions)))
    groups, areas = Groups(labels, len(regions)), bind_areas(run.gmap, faces)

    def is_unfolded(_: object) -> bool:
        parts = areas()
        normals = unit(groups.sum(parts))[labels]
        return bool((dot(parts, normals) >= STRAIGHT_SINE * length(parts)).all())

    run.require(is_unfolded, "the merged face would fold over itself")
    return stitch(run, patch).find_darts("merged")


def _join_edges(run: Run, vertices: Indices) -> None:
    """Take out vertices that lie between two visible edges."""
    gmap = run.gmap
    if not len(vertices):
        return
    whole = closure(gmap, VERTEX, vertices)
    if (gmap.walk(whole, 1, 2) != gmap.walk(whole, 2, 1)).any():
        fuse_around(run, vertices)
        whole = closure(gmap, VERTEX, vertices)
    half_edges = HalfEdges(gmap)
    going = set(whole[gmap.orientation[whole] == 1].tolist())
    if any(len(set(half_edges.loop(face)) - going) < 3 for face in half_edges.list_faces(going)):
        raise CannotApply("a face would be left with fewer than three corners")
    if (gmap.walk(whole, 1, 2) != gmap.walk(whole, 2, 1)).any():
        raise CannotApply("more than two edges would still meet at the vertex")
    run.apply_where_it_fits(RULES["join_edges"], as_darts(sorted(going)), part="join")
