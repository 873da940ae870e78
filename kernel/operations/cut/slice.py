"""Cutting faces with a plane."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import Indices, unit
from ...geometry.edges import list_edges
from ...geometry.plane import X, Y
from ...geometry.proximity import compute_slack
from ...gmap.faces import MapFaces
from ...gmap.orbits import FACE
from ...patches.patch import Patch, Tag
from ...rules.formulas import Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..convex.edge_chains import reverse_chain, trace_loops
from ..convex.patch_builder import NewFace, PatchBuilder
from ..convex.plane_clipper import PlaneClipper
from ..convex.sign_checks import ToolPlanes
from ..handles import Selection, across_plane
from ..operation import operation


def _propose_plane(selection: Selection) -> dict[str, Any]:
    """Halve the selection across X or Y, whichever is longer."""
    extent = np.ptp(selection.points, axis=0)
    return {"point": selection.middle, "normal": Y if extent[1] > extent[0] else X}


@operation(
    "Cut",
    [FACE],
    Parameter("point", "vector", (0, 0, 0), unit="length", description="A point of the plane"),
    Parameter("normal", "vector", (1, 0, 0), description="The direction across the plane"),
    handles=across_plane,
    first_values=_propose_plane,
)
def slice(run: Run, faces: Indices) -> None:
    """Cut faces along a plane.

    The pieces are told apart by their side: `above` is where the normal points.
    """
    run.require(lambda values: values["normal"].any(), "the normal must not be (0, 0, 0)")
    gmap = run.gmap
    faces = run.refuse_hidden(faces)
    if not len(faces):
        return
    picked = MapFaces(gmap, faces)

    def measure(values: Values) -> ToolPlanes:
        points, normals = picked.read_vertices(), unit(values["normal"])[None]
        slack = compute_slack(float(np.ptp(points, axis=0).max()), points[0])
        offsets = normals @ (values["point"] - points[0])
        return ToolPlanes(points[0], points[:0], normals, offsets, slack)

    def find_signs(values: Values) -> Indices:
        plane = measure(values)
        heights = (picked.read_vertices() - plane.origin) @ plane.normals.T - plane.offsets
        return picked.any(picked.spread(heights * (1, -1) > plane.slack)).T

    above, below = run.decide(find_signs)
    uncut = {"above": above & ~below, "below": below & ~above}
    marks = {label: picked.collect_darts(whole) for label, whole in uncut.items()}
    clipper = PlaneClipper(run, measure, welds=False)
    builder = PatchBuilder(clipper, picked, Patch(marks=marks))
    builder.replaced = np.flatnonzero(above & below).tolist()
    if not (above.any() and below.any()):
        run.warnings.append("the plane misses the faces")
        return
    normals = picked.measure_areas(picked.read_corners() - clipper.planes.origin)
    cuts = []
    tags: dict[int, Tag] = {}
    for face in builder.replaced:
        loop = clipper.add_old(picked.list_slots(face))
        darts = picked.list_half_edges(face).tolist()
        for dart, (tail, head) in zip(darts, list_edges(loop), strict=True):
            if clipper.find_sign(tail, 0) * clipper.find_sign(head, 0) < 0:
                cuts.append((dart, [tail, vertex := clipper.add_crossing(tail, head, 0), head]))
                tags.setdefault(vertex, Tag("cut", (0, 2, 3), [dart]))
        lower = clipper.clip(loop, [0])
        upper = clipper.sum_chains(list_edges(loop) + reverse_chain(lower))
        for label, edges in (("above", upper), ("below", lower)):
            for piece in trace_loops(edges, clipper.project(edges, normals[face])):
                builder.faces.append(NewFace(Tag(label, FACE, darts[:1]), piece, "piece"))
    builder.finish(cuts, tags.__getitem__)
