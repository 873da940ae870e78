"""Shapes that the user gives corner by corner."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, unit
from ...base.errors import CannotApply
from ...geometry.plane import AXES, build_frame
from ...geometry.polygon import is_simple, measure_area_vector, measure_signed_area
from ...geometry.tolerance import NEGLIGIBLE, SAME_PLACE
from ...patches.patch import Patch, Tag, require_few_faces
from ...patches.stitch import stitch
from ...rules.formulas import Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..operation import operation
from .corner_ids import PARAMETERS, EdgeLabels, build_id_reviser
from .primitives import MOST_SEGMENTS


def _check_outline(values: Values) -> None:
    points = np.array(values["points"])
    points -= points[0]
    axes = build_frame(unit(area)) if (area := measure_area_vector(points)).any() else AXES
    local = points @ axes.T
    if area.any() and np.abs(local[:, 2]).max() > SAME_PLACE * np.abs(local).max():
        raise CannotApply("the points do not lie in one plane")
    if not area.any() or not is_simple(local[:, :2]):
        raise CannotApply("the outline crosses or touches itself, or has no area")


@operation(
    "Create",
    [],
    Parameter(
        "points",
        "points",
        ((0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)),
        unit="length",
        description="Its corners, in order",
    ),
    Parameter("at", "vector", (0, 0, 0), unit="length", description="Added to every point"),
    *PARAMETERS,
    revise=build_id_reviser("points", 3),
)
def outline(run: Run) -> None:
    """Make a flat polygon from its corners, such as a plan."""
    run.decide(_check_outline)
    ids = run.parameters["ids"]
    sides = EdgeLabels(ids, is_closed=True)
    patch = Patch(substitutes=sides.find_substitutes)
    patch.add_face(
        Tag("face"), [patch.add_vertex(f"corner{each}") for each in ids], labels=sides.labels
    )
    run.focus = stitch(run, patch, lambda v: v["at"] + v["points"]).find_darts("face")


class _ProfileForm(NamedTuple):
    """All of a revolved profile's geometry on which its topology depends."""

    on_axis: tuple[bool, ...]
    is_full: bool
    is_reversed: bool


def _classify_profile(values: Values) -> _ProfileForm:
    profile, angle = np.array(values["profile"]), values["angle"][0]
    if profile[:, 2].any() or profile[:, 0].min() < 0:
        why = "each point of the profile must be (radius, height), the radius not negative"
        raise CannotApply(why)
    if not angle or not values["axis"].any():
        raise CannotApply("the angle and the axis must not be 0")
    if angle >= 180 * values["segments"][0]:
        raise CannotApply("a segment must turn less than 180 degrees; it needs more segments")
    section, on_axis = profile[:, :2], profile[:, 0] <= NEGLIGIBLE * profile[:, 0].max()
    if not values["closed"][0]:
        feet = section[[-1, 0]] * (0, 1)
        section = np.concatenate((section, feet[~on_axis[[-1, 0]]]))
    if not is_simple(section):
        raise CannotApply("the profile crosses or touches itself or the axis, or has no area")
    is_reversed = measure_signed_area(section) < 0
    return _ProfileForm(tuple(on_axis.tolist()), bool(angle == 360), is_reversed)


@operation(
    "Create",
    [],
    Parameter(
        "profile",
        "points",
        ((1, 0), (0.924, 0.383), (0.707, 0.707), (0.383, 0.924), (0, 1)),
        unit="length",
        description="Its points, as (radius, height)",
    ),
    Parameter("segments", "int", 24, 1, MOST_SEGMENTS, description="Number of segments around"),
    Parameter("angle", "float", 360.0, 0, 360, "angle", "How far around"),
    Parameter("start", "float", 0.0, unit="angle", description="Where it starts, around the axis"),
    Parameter(
        "closed", "bool", default=False, description="Join the profile's ends, as for a shell"
    ),
    Parameter("axis", "vector", (0, 0, 1), description="The direction of the axis"),
    Parameter("at", "vector", (0, 0, 0), unit="length", description="The point of height 0"),
    *PARAMETERS,
    revise=build_id_reviser("profile", 2),
)
def revolve(run: Run) -> None:
    """Turn a profile about an axis, into a dome, a vault or a pot.

    Unless the profile is closed, the solid reaches from it to the axis.
    """
    ids, segments, is_closed = (run.parameters[name] for name in ("ids", "segments", "closed"))
    require_few_faces((len(ids) - (not is_closed)) * segments)
    form = run.decide(_classify_profile)
    run.gmap.require_room(8 * len(ids) * segments)
    sides = EdgeLabels(ids, is_closed=is_closed)
    patch = Patch(substitutes=sides.find_substitutes)
    sources: list[tuple[int, int, int]] = []
    """For each vertex its corner, its meridian, and 0 if it is that corner's foot on the axis."""

    def add_vertex(label: str, corner: int, meridian: int = 0, reach: int = 0) -> int:
        sources.append((corner, meridian, reach))
        return patch.add_vertex(label)

    def add_face(label: str, loop: list[int]) -> None:
        """Add a face without the repeats of a vertex on the axis, unless only a line is left."""
        loop = [each for each, last in zip(loop, [loop[-1], *loop], strict=False) if each != last]
        if len(loop) > 2:
            patch.add_face(Tag(label), loop[::-1] if form.is_reversed else loop)

    rings = []
    for corner, number in enumerate(ids):
        if form.on_axis[corner]:
            rings.append([add_vertex(f"corner{number}", corner)] * (segments + 1))
        else:
            meridians = range(segments + (not form.is_full))
            ring = [add_vertex(f"corner{number}-{k + 1}", corner, k, 1) for k in meridians]
            rings.append(ring + ring[:1] * form.is_full)
    for label, (low, high) in zip(sides.labels, pairwise([*rings, rings[0]]), strict=False):
        for k in range(segments):
            add_face(f"{label}-{k + 1}", [low[k], low[k + 1], high[k + 1], high[k]])
    feet: list[int] = []
    for label, corner, direction in () if is_closed else (("top", -1, 1), ("bottom", 0, -1)):
        if not form.on_axis[corner]:
            foot = [] if form.is_full else [add_vertex(label, corner)]
            add_face(label, (rings[corner] + foot)[::direction])
            feet += foot
    if not form.is_full:
        add_face("start", [ring[0] for ring in rings] + feet)
        add_face("end", ([ring[-1] for ring in rings] + feet)[::-1])
    corners, turns, reaches = np.array(sources).T

    def positions(values: Values) -> Floats:
        radii, heights = np.array(values["profile"])[corners, :2].T
        angles = np.radians(values["start"] + values["angle"] * turns / segments)
        radii = radii * reaches
        local = np.column_stack((radii * np.cos(angles), radii * np.sin(angles), heights))
        return values["at"] + local @ build_frame(unit(values["axis"]))

    stitch(run, patch, positions)
