"""Grooves across a face."""

from __future__ import annotations

import numpy as np

from ...base.arrays import NO_DARTS, Indices, among, union
from ...base.errors import CannotApply
from ...gmap.orbits import FACE
from ...patches.patch import Patch
from ...rules.formulas import Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..convex.intersection import ConvexIntersection
from ..convex.subtraction import subtract
from ..convex.surfaces import MeasureExtent, Prism, bind_extent, build_prism_tool, find_surfaces
from ..handles import on_faces, point_inward
from ..operation import operation

_SQUARE = np.array([(-1, 0), (-1, -1), (1, -1), (1, 0)], float)


@operation(
    "Cut",
    [FACE],
    Parameter("width", "float", 0.2, 0, unit="length", description="From edge to edge"),
    Parameter("depth", "float", 0.1, 0, unit="length", description="Below the face"),
    Parameter("length", "float", 0.0, 0, unit="length", description="0 goes right across"),
    Parameter("rounded", "bool", default=False, description="Round, not square"),
    Parameter("segments", "int", 8, 2, 128, description="Number of faces of a round groove"),
    Parameter("angle", "float", 0.0, unit="angle", description="From upright, or from Y if level"),
    Parameter("offset", "float", 0.0, unit="length", description="Sideways from the face's middle"),
    Parameter("shift", "float", 0.0, unit="length", description="Lengthwise, if it has a length"),
    handles=on_faces("depth", point_inward),
)
def groove(run: Run, faces: Indices) -> None:
    """Cut a square or rounded groove into a face."""
    run.require(
        lambda values: min(values["width"][0], values["depth"][0]) > 0,
        "the width and the depth must be more than 0",
    )
    done = NO_DARTS
    for surface, extent in [(s, bind_extent(run, s, "angle")) for s in find_surfaces(run, faces)]:
        with run.attempt(surface):
            is_cut = bool(among(surface, done).any())
            done = union([done, _cut(run, run.find_successors(surface), extent, is_cut=is_cut)])


def _cut(run: Run, surface: Indices, extent: MeasureExtent, *, is_cut: bool) -> Indices:
    """Return the darts of the faces that it replaces. If `is_cut`, another groove may cover it."""
    common = _intersect(run, surface, extent, overshoots=True)
    if common.has_cap("front") and run.decide(lambda values: not values["length"][0]):
        # Where the solid rises beside the face, the groove ends with the face.
        common.clipper.record_signs()
        common = _intersect(run, surface, extent, overshoots=False)
    if not common.inside and is_cut:
        common.clipper.record_signs()
        return NO_DARTS
    if not common.inside:
        raise CannotApply("the groove misses the face", "offset", "shift")
    if any(common.measure_facing(face) < -0.9 for face in common.inside):
        raise CannotApply("the groove goes through the solid", "depth")
    made = subtract(common, Patch(may_divide=True))
    if not len(made.find_successors(FACE, surface, caps=False, floors=True)):
        raise CannotApply("the groove is wider than its face", "width")
    return made.patch.replaced


def _intersect(
    run: Run, surface: Indices, extent: MeasureExtent, *, overshoots: bool
) -> ConvexIntersection:
    """With `overshoots`, a groove without a length goes on past its face, out of the solid."""
    labels, shape = ["left-side", "floor", "right-side"], _SQUARE
    if run.parameters["rounded"]:
        segments = run.parameters["segments"]
        angles = np.linspace(np.pi, 2 * np.pi, segments + 1)
        labels = [f"round{k + 1}" for k in range(segments)]
        shape = np.column_stack((np.cos(angles), np.sin(angles)))

    def prism(values: Values) -> Prism:
        face, length = extent(values), values["length"][0]
        middle = (face.low + face.high) / 2
        profile = shape * (values["width"][0] / 2, values["depth"][0])
        profile += (middle[0] + values["offset"][0], face.high[2])
        half = length / 2 or (face.reach if overshoots else face.high[1] - middle[1])
        along = -middle[1] - values["shift"][0] * bool(length)
        return Prism(face.axes[[0, 2, 1]] * [[1], [1], [-1]], profile, along - half, along + half)

    labels += ["front", "far-end", "near-end"]
    return ConvexIntersection(run, surface, build_prism_tool(run, labels, extent, prism))
