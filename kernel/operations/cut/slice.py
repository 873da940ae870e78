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
from ..convex.edge_chains import backward, traced
from ..convex.patch_builder import Drawn, PatchBuilder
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
    handles=across_plane(),
    first_values=_propose_plane,
)
def slice(run: Run, faces: Indices) -> None:
    """Cut faces along a plane.

    The pieces are told apart by their side: `above` is where the normal points.
    """
    run.require(lambda values: values["normal"].any(), "the normal must not be (0, 0, 0)")
    gmap = run.gmap
    faces = run.refuse_unfit(
        faces, gmap.walk(faces, 3) != faces, FACE, "the face lies between two volumes"
    )
    if not len(faces):
        return
    shell = MapFaces(gmap, faces)

    def layout(values: Values) -> ToolPlanes:
        points, normals = shell.read_vertices(), unit(values["normal"])[None]
        slack = compute_slack(float(np.ptp(points, axis=0).max()), points[0])
        return ToolPlanes(
            points[0], points[:0], normals, normals @ (values["point"] - points[0]), slack
        )

    def reaches(values: Values) -> Indices:
        plane = layout(values)
        heights = (shell.read_vertices() - plane.origin) @ plane.normals.T - plane.offsets
        return shell.any(shell.spread(heights * (1, -1) > plane.slack)).T

    above, below = run.decide(reaches)
    uncut = {"above": above & ~below, "below": below & ~above}
    marks = {label: shell.collect_darts(whole) for label, whole in uncut.items()}
    sketch = PlaneClipper(run, layout, welds=False)
    drawing = PatchBuilder(sketch, shell, Patch(marks=marks))
    drawing.replaced = np.flatnonzero(above & below).tolist()
    if not (above.any() and below.any()):
        run.warnings.append("the plane misses the faces")
        return
    normals = shell.measure_areas(shell.read_corners() - sketch.now.origin)
    cuts = []
    tags: dict[int, Tag] = {}
    for face in drawing.replaced:
        loop, sides = sketch.old(shell.list_slots(face)), shell.list_half_edges(face).tolist()
        for dart, (tail, head) in zip(sides, list_edges(loop), strict=True):
            if sketch.side(tail, 0) * sketch.side(head, 0) < 0:
                cuts.append((dart, [tail, vertex := sketch.crossing(tail, head, 0), head]))
                tags.setdefault(vertex, Tag("cut", (0, 2, 3), [dart]))
        lower = sketch.clipped(loop, [0])
        upper = sketch.summed(list_edges(loop) + backward(lower))
        for label, edges in (("above", upper), ("below", lower)):
            for piece in traced(edges, sketch.flat(edges, normals[face])):
                drawing.faces.append(Drawn(Tag(label, FACE, sides[:1]), piece, "piece"))
    drawing.finish(cuts, tags.__getitem__)
