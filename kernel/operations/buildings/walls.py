"""Mitred walls along the inside of a plan's outline."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Indices
from ...base.errors import CannotApply
from ...geometry.tolerance import PLAN_SNAP
from ...geometry.wavefront import dot_2d
from ...gmap.orbits import CORNER, FACE, HALF_EDGE
from ...patches.patch import Patch, Tag
from ...rules.formulas import Formula, Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..handles import on_faces, point_outward
from ..operation import operation
from .plans import Frame, Plan, build_on_plans

_RINGS = ("inner-foot", "outer-head", "inner-head")


@operation(
    "Build",
    [FACE],
    Parameter("height", "float", 3.0, 0, unit="length", description="How high the walls rise"),
    Parameter("thickness", "float", 0.3, 0, unit="length", description="Inward from the outline"),
    handles=on_faces("height", point_outward),
)
def walls(run: Run, faces: Indices) -> None:
    """Turn a plan into mitred walls inside its outline."""
    run.require(lambda values: values["height"][0] > 0, "the height must be more than 0")
    run.require(lambda values: values["thickness"][0] > 0, "the thickness must be more than 0")
    if made := build_on_plans(run, faces, _build_walls):
        run.focus = made.find_darts("top")


def _build_walls(run: Run, patch: Patch, faces: Indices, loops: list[Indices]) -> Formula:
    plan = Plan(run, faces, loops)
    if len(loops) > 1 and not plan.is_free:
        raise CannotApply("walls cannot stand on a face of a solid that surrounds a hole")

    def fits(values: Values) -> bool:
        thickness = values["thickness"][0] / plan.measure_frame().size
        return bool(thickness < plan.build_outline().find_first_event() - PLAN_SNAP)

    def positions(values: Values) -> Floats:
        frame, outer = plan.measure_frame(), plan.points()
        inset = _compute_inset(plan, frame, values["thickness"][0] / frame.size)
        within, rise = outer + frame.lift(inset), values["height"] * frame.axes[2]
        return np.vstack((within, outer + rise, within + rise))

    run.require(fits, "the walls are too thick for the plan, and would cross", "thickness")
    _add_faces(patch, plan)
    return positions


def _compute_inset(plan: Plan, frame: Frame, thickness: float) -> Floats:
    """Return (corners, 2): the move from each corner to the inner face of its walls.

    The thickness and the moves are in the frame's coordinates.
    """
    outline = plan.build_outline()
    mitres = thickness * outline.velocities
    moves = np.empty((len(plan.darts), 2))
    moves[plan.bends] = mitres
    if len(plan.bends) == len(moves):
        return moves
    flat = frame.flatten(plan.points())[:, :2]
    for edge, corners in enumerate(plan.runs):
        if between := corners[1:-1]:
            direction, length = outline.directions[edge], outline.lengths[edge]
            along = dot_2d(flat[between] - flat[corners[0]], direction)
            first, last = mitres[edge], mitres[outline.following[edge]]
            start, end = dot_2d(first, direction), length + dot_2d(last, direction)
            if start + PLAN_SNAP < along[0] and along[-1] < end - PLAN_SNAP:
                moves[between] = thickness * outline.normals[edge]
            else:
                # A square joint would fall within a mitre, so the joints share out the inner face.
                moves[between] = first + (along / length)[:, None] * (last - first)
    return moves


def _add_faces(patch: Patch, plan: Plan) -> None:
    darts, foot = plan.darts.tolist(), plan.slots
    inner_foot, head, inner_head = (
        [patch.add_vertex(label, CORNER, dart) for dart in darts] for label in _RINGS
    )
    for a, b in enumerate(plan.border.following.tolist()):
        outer, inside, top, bottom = (
            Tag(label, HALF_EDGE, (darts[a],)) for label in ("outer", "inner", "top", "bottom")
        )
        front = (foot[a], foot[b], head[b], head[a])
        back = (inner_foot[b], inner_foot[a], inner_head[a], inner_head[b])
        patch.add_face(outer, front, labels=("foot", "end", "head", "start"))
        patch.add_face(
            inside, back, labels=("inner-foot", "inner-start", "inner-head", "inner-end")
        )
        crown = (head[a], head[b], inner_head[b], inner_head[a])
        patch.mark_seam(head[a], inner_head[a])
        # On a solid the floor succeeds the plan, but a top is still named as standing over it.
        patch.add_face(top, crown, "cap" if plan.is_free else "", over=(darts[a], -1, -1, -1))
        if plan.is_free:
            patch.add_face(bottom, (foot[b], foot[a], inner_foot[a], inner_foot[b]))
            patch.mark_seam(foot[a], inner_foot[a])
    if not plan.is_free:
        patch.add_face(Tag("floor", FACE, plan.faces), inner_foot, "piece")
