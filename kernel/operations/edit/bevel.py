"""Cutting edges off, flat or rounded."""

from __future__ import annotations

from collections.abc import Container, Sequence
from itertools import pairwise

import numpy as np

from ...base.arrays import Floats, Indices, Mask, among, dot, union, unit
from ...geometry.face_loops import FaceLoops
from ...geometry.soundness import bind_soundness
from ...geometry.tolerance import COLLINEAR_COSINE, NEGLIGIBLE
from ...gmap.half_edges import HalfEdges, as_darts, find_half_edges, visible
from ...gmap.measures import Measure, bind_normals, bind_points
from ...gmap.orbits import EDGE, FACE, VERTEX, across, closure
from ...patches.patch import SEAM, Patch, Tag
from ...patches.stitch import stitch
from ...rules.formulas import Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..handles import Lines, on_faces, point_from_edges
from ..operation import operation
from .bevel_arcs import Rounding
from .bevel_corners import Corners

_SIDE = (0,)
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
    edges = run.refuse_unfit(
        edges, gmap.walk(edges, 2) == edges, EDGE, "the edge is on an open border"
    )
    edges = _through_seams(run, edges)
    if not (bevelled := find_half_edges(gmap, edges)):
        if len(edges):
            run.refuse(edges, "the edge lies inside the solid")
        return
    run.require(lambda values: values["width"][0] > 0, "the width must be more than 0")
    gmap.require_room(4 * len(bevelled) * segments * (segments + 1))
    sides = HalfEdges(gmap)
    corners = Corners(run, sides, bevelled)
    faces = sides.faces(corners.corner_of)
    patch = Patch(closure(gmap, FACE, as_darts(faces)))
    patch.vertices += [point.tag for point in corners.points]
    rounding = Rounding(patch, corners, segments)
    twins = {side: twin for side in bevelled if (twin := sides.twin(side)) is not None}
    for side, twin in twins.items():
        rounding.add_arc(side, twin)
    for face in faces:
        _reshape(patch, rounding, sides.loop(face), twins)
    for side, twin in twins.items():
        if side < twin:
            _add_strips(patch, rounding, side, twin)
    _close_corners(patch, rounding)
    made = sorted({each.tag.label for each in patch.polygons[len(faces) :]})
    patch.spans = lambda label: _kin(label, made)

    vertices = bind_points(gmap, as_darts(point.vertex for point in corners.points))
    moves, extended = corners.bind_moves(), rounding.bind()
    normals, store = bind_normals(gmap, as_darts(faces)), gmap.stores["position"]
    first_new = store.size
    _require_edges_left(run, corners, moves)
    applied = stitch(run, patch, lambda values: extended(vertices() + values["width"] * moves()))
    loops = [patch.slots(each.vertices, first_new) for each in patch.polygons[: len(faces)]]
    is_sound = bind_soundness(FaceLoops.from_lists([loop.tolist() for loop in loops]), first_new)
    run.require(lambda _: is_sound(store.array, normals()), _TOO_WIDE, "width")
    run.focus = applied.darts_of(*made)


def _through_seams(run: Run, edges: Indices) -> Indices:
    """Add what goes straight on from the edges where only a seam divides them, as on a sill."""
    gmap, ends = run.gmap, edges
    while SEAM.name in gmap.stores and len(ends := visible(gmap, ends)):
        ends = ends[gmap.slots(SEAM.name)[gmap.walk(ends, 1)] != 0]
        onward = gmap.walk(across(gmap, gmap.walk(ends, 1)), 1)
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


def _kin(label: str, made: list[str]) -> Sequence[str]:
    """Return what stands for a face that another number of segments made."""
    family = label.partition("-")[0]
    if label == family:
        return [each for each in made if each.startswith(family + "-")]
    return [family]


def _reshape(patch: Patch, rounding: Rounding, loop: list[int], bevelled: Container[int]) -> None:
    """Add what is left of a face. Its shortened sides succeed the old ones."""
    corners, sides = rounding.corners, rounding.corners.sides
    vertices: list[int] = []
    over: list[int] = []
    for previous, side in pairwise([loop[-1], *loop]):
        own = [sides.tail(side)]
        if side in corners.corner_of:
            start, end = corners.tails[side], corners.heads[previous]
            own = [-1 - start] if start == end else rounding.way(start, end)[::-1]
        is_shortened = side not in bevelled and (side in corners.tails or side in corners.heads)
        vertices += own
        over += [-1] * (len(own) - 1) + [side if is_shortened else -1]
    patch.face(Tag("face", FACE, loop[:1]), vertices, "piece", over=over)


def _add_strips(patch: Patch, rounding: Rounding, side: int, twin: int) -> None:
    """Add an edge's strips, each counted from the nearer face."""
    heads, tails, count = rounding.corners.heads, rounding.corners.tails, rounding.segments
    near, far = rounding.way(heads[twin], tails[side])[::-1], rounding.way(heads[side], tails[twin])
    for k in range(count):
        back = count - 1 - k
        tag = Tag(f"bevel-{min(k, back) + 1}", _SIDE, [side if k < back else twin])
        if k == back:
            tag = Tag("bevel-middle" if k else "bevel", EDGE, [side, twin])
        patch.face(tag, [far[k], near[k], near[k + 1], far[k + 1]], sides=("long", "end") * 2)


def _close_corners(patch: Patch, rounding: Rounding) -> None:
    for corner in rounding.corners.corners:
        if len(corner.points) > 2:
            pairs = pairwise([*corner.points, corner.points[0]])
            rim = [vertex for pair in pairs for vertex in rounding.way(*pair)[:-1]]
            tag = Tag("corner", VERTEX, [corner.dart])
            if rounding.segments == 1:
                gaps = map(rounding.corners.is_before_gap, corner.points)
                patch.face(tag, rim, sides=["open" if gap else "rim" for gap in gaps])
            else:
                rounding.add_dome(corner, rim, tag)


def _require_edges_left(run: Run, corners: Corners, moves: Measure) -> None:
    """Fail if an edge would be used up, or run backward."""
    changed = as_darts(sorted({*corners.tails, *corners.heads} - {-1}))
    ends = bind_points(run.gmap, np.array([changed, run.gmap.walk(changed, 0)]))
    tails, heads = (
        [at.get(s, -1) for s in changed.tolist()] for at in (corners.tails, corners.heads)
    )

    def holds(values: Values) -> bool:
        (tail, head), moved = ends(), np.vstack((values["width"] * moves(), np.zeros(3)))
        along = head - tail
        left = dot(along + moved[heads] - moved[tails], along)
        return bool((left > NEGLIGIBLE * dot(along, along)).all())

    run.require(holds, _TOO_WIDE, "width")
