"""Cutting edges off, flat or rounded.

`bevel_corners` puts a ring of points in place of each vertex, and `bevel_arcs` rounds between them.
The patch then holds what is left of each face, a strip for each segment, and the corners' faces.
"""

from __future__ import annotations

from collections.abc import Container
from itertools import pairwise

import numpy as np

from ...base.arrays import Floats, Indices, Mask, among, dot, union, unit
from ...geometry.edges import list_edges
from ...geometry.face_loops import FaceLoops
from ...geometry.soundness import bind_soundness
from ...geometry.tolerance import COLLINEAR_COSINE, NEGLIGIBLE
from ...gmap.half_edges import HalfEdges, as_darts, find_half_edges, keep_visible
from ...gmap.measures import Measure, bind_normals, bind_points
from ...gmap.orbits import (
    EDGE,
    FACE,
    HALF_EDGE,
    VERTEX,
    closure,
    walk_across,
)
from ...patches.labels import parse_label
from ...patches.patch import SEAM, Patch, Tag
from ...patches.stitch import stitch
from ...rules.formulas import Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..handles import Lines, on_faces, point_from_edges
from ..operation import operation
from .bevel_arcs import Rounding
from .bevel_corners import Corners

_TOO_WIDE = "the bevel is too wide for a face beside it"


def _point_from_picked_edge(loop: Floats) -> Lines:
    yield next(point_from_edges(loop))


@operation(
    "Cut",
    [EDGE],
    Parameter("width", "float", 0.1, 0, unit="length", description="How far into each face"),
    Parameter("segments", "int", 1, 1, 64, description="How many strips round it off"),
    handles=on_faces("width", _point_from_picked_edge),
    starts_with_drag=True,
)
def bevel(run: Run, edges: Indices) -> None:
    """Put a flat or rounded strip in place of each edge."""
    gmap, segments = run.gmap, run.parameters["segments"]
    on_border = gmap.walk(edges, 2) == edges
    edges = run.refuse_unfit(edges, on_border, EDGE, "the edge is on an open border")
    edges = _extend_through_seams(run, edges)
    if not (bevelled := find_half_edges(gmap, edges)):
        if len(edges):
            run.refuse(edges, "the edge lies inside the solid")
        return
    run.require(lambda values: values["width"][0] > 0, "the width must be more than 0")
    gmap.require_room(4 * len(bevelled) * segments * (segments + 1))
    half_edges = HalfEdges(gmap)
    corners = Corners(run, half_edges, bevelled)
    faces = half_edges.list_faces(corners.corner_of)
    patch = Patch(closure(gmap, FACE, as_darts(faces)))
    patch.vertices += [point.tag for point in corners.points]
    rounding = Rounding(patch, corners, segments)
    twins = {each: twin for each in bevelled if (twin := half_edges.twin(each)) is not None}
    for half_edge, twin in twins.items():
        rounding.add_arc(half_edge, twin)
    for face in faces:
        _trim_face(patch, rounding, half_edges.loop(face), twins)
    for half_edge, twin in twins.items():
        if half_edge < twin:
            _add_strips(patch, rounding, half_edge, twin)
    _close_corners(patch, rounding)
    made = sorted({each.tag.label for each in patch.polygons[len(faces) :]})
    patch.substitutes = lambda label: _find_substitutes(label, made)

    vertices = bind_points(gmap, as_darts(point.vertex for point in corners.points))
    moves, extended = corners.bind_moves(), rounding.bind()
    normals, store = bind_normals(gmap, as_darts(faces)), gmap.stores["position"]
    first_new = store.size
    _require_edges_left(run, corners, moves)
    applied = stitch(run, patch, lambda values: extended(vertices() + values["width"] * moves()))
    loops = [patch.find_slots(each.vertices, first_new) for each in patch.polygons[: len(faces)]]
    is_sound = bind_soundness(FaceLoops.from_lists([loop.tolist() for loop in loops]), first_new)
    run.require(lambda _: is_sound(store.array, normals()), _TOO_WIDE, "width")
    run.focus = applied.find_darts(*made)


def _extend_through_seams(run: Run, edges: Indices) -> Indices:
    """Add the edges that go straight on from these where only a seam divides them, as on a sill."""
    gmap, ends = run.gmap, edges
    while SEAM.name in gmap.stores and len(ends := keep_visible(gmap, ends)):
        ends = ends[gmap.slots(SEAM.name)[gmap.walk(ends, 1)] != 0]
        onward = gmap.walk(walk_across(gmap, gmap.walk(ends, 1)), 1)
        is_new = ~among(onward, edges) & (gmap.walk(onward, 2) != onward)
        if not is_new.any():
            break
        onward = onward[is_new]
        ends = closure(gmap, EDGE, onward[_are_in_line(run, ends[is_new], onward)])
        edges = union([edges, ends])
    return edges


def _are_in_line(run: Run, first: Indices, second: Indices) -> Mask:
    gmap = run.gmap
    points = bind_points(gmap, np.array([gmap.walk(first, 0), first, gmap.walk(second, 0)]))
    return run.decide(lambda _: dot(*unit(np.diff(points(), axis=0)))[:, 0] > COLLINEAR_COSINE)


def _find_substitutes(text: str, made: list[str]) -> list[str]:
    """Return the labels that stand for one from a bevel with another number of segments.

    `bevel` gives all that were made of its family, such as `bevel-1`, and each of those `bevel`.
    """
    label = parse_label(text)
    if label != label.family:
        return [str(label.family)]
    return [each for each in made if each != text and parse_label(each).family == label]


def _trim_face(patch: Patch, rounding: Rounding, loop: list[int], bevelled: Container[int]) -> None:
    """Add what is left of a face. Its shortened half-edges succeed the old ones."""
    corners, half_edges = rounding.corners, rounding.corners.half_edges
    vertices: list[int] = []
    over: list[int] = []
    for previous, half_edge in pairwise([loop[-1], *loop]):
        own = [half_edges.tail(half_edge)]
        if half_edge in corners.corner_of:
            start, end = corners.tails[half_edge], corners.heads[previous]
            own = [-1 - start] if start == end else rounding.list_arc(start, end)[::-1]
        is_moved = half_edge in corners.tails or half_edge in corners.heads
        vertices += own
        over += [-1] * (len(own) - 1)
        over.append(half_edge if is_moved and half_edge not in bevelled else -1)
    patch.add_face(Tag("face", FACE, loop[:1]), vertices, "piece", over=over)


def _add_strips(patch: Patch, rounding: Rounding, half_edge: int, twin: int) -> None:
    """Add an edge's strips, each counted from the nearer face."""
    heads, tails, count = rounding.corners.heads, rounding.corners.tails, rounding.segments
    near = rounding.list_arc(heads[twin], tails[half_edge])[::-1]
    far = rounding.list_arc(heads[half_edge], tails[twin])
    for k in range(count):
        back = count - 1 - k
        tag = Tag(f"bevel-{min(k, back) + 1}", HALF_EDGE, [half_edge if k < back else twin])
        if k == back:
            tag = Tag("bevel-middle" if k else "bevel", EDGE, [half_edge, twin])
        patch.add_face(tag, [far[k], near[k], near[k + 1], far[k + 1]], labels=("long", "end") * 2)


def _close_corners(patch: Patch, rounding: Rounding) -> None:
    for corner in rounding.corners.corners:
        if len(corner.points) > 2:
            rim = [v for ends in list_edges(corner.points) for v in rounding.list_arc(*ends)[:-1]]
            tag = Tag("corner", VERTEX, [corner.dart])
            if rounding.segments == 1:
                gaps = map(rounding.corners.is_before_gap, corner.points)
                patch.add_face(tag, rim, labels=["open" if gap else "rim" for gap in gaps])
            else:
                rounding.add_dome(corner, rim, tag)


def _require_edges_left(run: Run, corners: Corners, moves: Measure) -> None:
    """Raise CannotApply if an edge would be used up, or run backward."""
    changed = as_darts(sorted({*corners.tails, *corners.heads} - {-1}))
    ends = bind_points(run.gmap, np.array([changed, run.gmap.walk(changed, 0)]))
    tails = [corners.tails.get(each, -1) for each in changed.tolist()]
    heads = [corners.heads.get(each, -1) for each in changed.tolist()]

    def holds(values: Values) -> bool:
        (tail, head), moved = ends(), np.vstack((values["width"] * moves(), np.zeros(3)))
        along = head - tail
        left = dot(along + moved[heads] - moved[tails], along)
        return bool((left > NEGLIGIBLE * dot(along, along)).all())

    run.require(holds, _TOO_WIDE, "width")
