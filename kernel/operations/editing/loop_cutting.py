"""Cutting across a ring of quads."""

from __future__ import annotations

from itertools import groupby, pairwise

import numpy as np

from ...arrays import Floats, Indices
from ...errors import CannotApply
from ...gmap.orbits import EDGE, FACE, closure
from ...rules.binding import Values
from ...rules.parameter import Parameter
from ..operation import operation
from ..patches.patch import Patch, Tag
from ..patches.stitching import stitch
from ..run import Run
from .rings import Course, Tracer
from .sides import Sides, as_darts, sides_among

_END_OF_EDGE = (2, 3)
_SIDE = (0,)


@operation(
    "Cut",
    [EDGE],
    Parameter("cuts", "int", 1, 1, 500, description="How many loops, evenly spaced"),
    Parameter("factor", "float", 0.5, 0, 1, "factor", "Where on the edge, from its lower end"),
)
def loop_cut(run: Run, edges: Indices) -> None:
    """Cut across the ring of quads that runs through an edge.

    The lower end of an edge is judged along the axis that the edge follows most.
    """
    gmap, cuts = run.gmap, run.parameters["cuts"]
    sides, picked = Sides(gmap), sides_among(gmap, edges)
    run.require(
        lambda values: 1e-3 <= values["factor"][0] <= 1 - 1e-3,
        "the cut would lie on an edge that is there already",
        "factor",
    )

    def trace(values: Values) -> tuple[Course, Floats]:
        shares = (np.arange(cuts) + 2 * values["factor"]) / (cuts + 1)
        return Tracer(sides).trace(picked, shares.tolist())

    course, points = run.solve(trace)
    if course.missed or not picked:
        missed = closure(gmap, EDGE, as_darts(course.missed)) if picked else edges
        run.refuse(missed, "there is no quad beside the edge")
    if not course.chords:
        return
    gmap.require_room(12 * len(course.chords))
    patch = Patch(closure(gmap, FACE, as_darts(chord[0] for chord in course.chords)))
    stops = _cut_edges(patch, sides, course)
    tracer = Tracer(sides)
    by_face = sorted(course.chords, key=lambda chord: sides.face(chord[0]))
    for face, chords in groupby(by_face, lambda chord: sides.face(chord[0])):
        _cut_quad(patch, sides, tracer.flanks(face), [chord[1:] for chord in chords], stops)
    labels = {each.tag.label for each in patch.polygons}
    run.focus = stitch(run, patch, points).darts_of(*labels)


def _cut_edges(patch: Patch, sides: Sides, course: Course) -> dict[int, list[int]]:
    """Add the new points, each counted from the nearer end. Return those along each side."""
    stops, tags = {}, {}
    for side, group in groupby(course.order, course.edges.__getitem__):
        numbers = list(group)
        for k, number in enumerate(numbers):
            back = len(numbers) - 1 - k
            end = Tag(
                f"cut-{min(k, back) + 1}", _END_OF_EDGE, [side if k < back else sides.end(side)]
            )
            tags[number] = Tag("cut", EDGE, [side]) if k == back else end
        stops[side] = [-1 - number for number in numbers]
        if (twin := sides.twin(side)) is not None:
            stops[twin] = stops[side][::-1]
        patch.cut(side, stops[side])
    patch.vertices += [tags[number] for number in range(len(tags))]
    return stops


def _cut_quad(
    patch: Patch,
    sides: Sides,
    flanks: list[list[int]],
    chords: list[tuple[int, ...]],
    stops: dict[int, list[int]],
) -> None:
    """Add the pieces of a quad, each named by the flank that it lies along or nearer to."""
    lines = [[v for s in flank for v in (sides.tail(s), *stops.get(s, ()))] for flank in flanks]
    if not set(chords[0]) & set(lines[0][1:]):
        flanks, lines = flanks[1:] + flanks[:1], lines[1:] + lines[:1]
    loop = [vertex for line in lines for vertex in line]
    places = {vertex: place for place, vertex in enumerate(loop)}
    spans = sorted(sorted(places[stop] for stop in chord) for chord in chords)
    if spans[-1][0] >= len(lines[0]) or any(a[1] < b[1] for a, b in pairwise(spans)):
        raise CannotApply("two of the loops would cross; cut them in separate steps")
    pieces = [loop[spans[0][1] :] + loop[: spans[0][0] + 1]]
    pieces += [loop[a : b + 1] + loop[d : c + 1] for (a, c), (b, d) in pairwise(spans)]
    pieces.append(loop[spans[-1][0] : spans[-1][1] + 1])
    for k, piece in enumerate(pieces):
        back = len(pieces) - 1 - k
        tag = Tag(f"strip-{min(k, back) + 1}", _SIDE, flanks[3 if k < back else 1][:1])
        patch.face(Tag("middle", FACE, tag.darts) if k == back else tag, piece, "piece")
