"""Cutting across a ring of quads."""

from __future__ import annotations

from itertools import groupby

import numpy as np

from ...base.arrays import Floats, Indices
from ...geometry.tolerance import THIN
from ...gmap.half_edges import HalfEdges, as_darts, find_half_edges
from ...gmap.orbits import EDGE, FACE, closure
from ...patches.patch import Patch, Tag
from ...patches.stitch import stitch
from ...rules.formulas import Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..operation import operation
from .loop_cut_quads import QuadCutter
from .loop_cut_rings import CutTopology, Tracer

_END_OF_EDGE = (2, 3)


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
    half_edges, picked = HalfEdges(gmap), find_half_edges(gmap, edges)
    run.require(
        lambda values: THIN <= values["factor"][0] <= 1 - THIN,
        "the cut would lie on an edge that is there already",
        "factor",
    )

    def trace(values: Values) -> tuple[CutTopology, Floats]:
        shares = (np.arange(cuts) + 2 * values["factor"]) / (cuts + 1)
        return Tracer(half_edges).trace(picked, shares.tolist())

    topology, points = run.solve(trace)
    if topology.missed or not picked:
        missed = closure(gmap, EDGE, as_darts(topology.missed)) if picked else edges
        run.refuse(missed, "there is no quad beside the edge")
    if not topology.chords:
        return
    gmap.require_room(12 * len(topology.chords))
    patch = Patch(closure(gmap, FACE, as_darts(chord[0] for chord in topology.chords)))
    stops = _cut_edges(patch, half_edges, topology)
    tracer, quads = Tracer(half_edges), QuadCutter(patch, half_edges, stops)
    by_face = sorted(topology.chords, key=lambda chord: half_edges.face(chord[0]))
    for face, chords in groupby(by_face, lambda chord: half_edges.face(chord[0])):
        quads.cut(tracer.find_flanks(face), [chord[1:] for chord in chords])
    labels, extended = {each.tag.label for each in patch.polygons}, quads.bind()
    run.focus = stitch(run, patch, lambda values: extended(points(values))).find_darts(*labels)


def _cut_edges(patch: Patch, half_edges: HalfEdges, topology: CutTopology) -> dict[int, list[int]]:
    """Add the new points, each counted from the nearer end. Return those along each half-edge."""
    stops, tags = {}, {}
    for half_edge, group in groupby(topology.order, topology.edges.__getitem__):
        numbers = list(group)
        for k, number in enumerate(numbers):
            back = len(numbers) - 1 - k
            nearer = half_edge if k < back else half_edges.end(half_edge)
            end = Tag(f"cut-{min(k, back) + 1}", _END_OF_EDGE, [nearer])
            tags[number] = Tag("cut", EDGE, [half_edge]) if k == back else end
        stops[half_edge] = [-1 - number for number in numbers]
        if (twin := half_edges.twin(half_edge)) is not None:
            stops[twin] = stops[half_edge][::-1]
        patch.cut(half_edge, stops[half_edge])
    patch.vertices += [tags[number] for number in range(len(tags))]
    return stops
