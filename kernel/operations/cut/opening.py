"""Doors and windows."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from ...base.arrays import Floats, Indices, among, cross
from ...base.errors import CannotApply
from ...base.limits import MOST_OPENING_SIDES
from ...geometry.plane import X, Z, build_frame
from ...geometry.polygon import measure_normal
from ...geometry.tolerance import LEAST_PIER, SAME_PLACE, STRAIGHT_SINE, TIE_DIGITS
from ...gmap.gmap import DELETED
from ...gmap.orbits import FACE, closure
from ...patches.application import PatchApplication
from ...patches.patch import Patch
from ...rules.formulas import Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..convex.cavities import find_cavities
from ..convex.intersection import ConvexIntersection, Tool
from ..convex.subtraction import subtract
from ..convex.surfaces import Prism, build_prism_tool, find_surfaces, grow_coplanar, shift_tool
from ..handles import Handle
from ..operation import operation
from .opening_rows import OpeningRow

_SIZES = ("width", "height", "sill", "offset", "spacing", "count")
_SHORT = 0.937
"""The depth tried first, as a share of the wall's shorter side. Not round, so as to miss faces."""
_SQUARE = np.array([(-0.5, 0), (0.5, 0), (0.5, 1), (-0.5, 1)])


def _find_jamb_handle(wall: Floats, values: Mapping[str, Any]) -> Handle:
    """Hold the right jamb of an opening in the middle of its row."""
    normal, centre = measure_normal(wall), wall.mean(axis=0)
    across = cross(Z, normal)
    right, up, _ = build_frame(normal, across if across.round(TIE_DIGITS).any() else X)
    sideways, heights = (wall - centre) @ right, (wall - centre) @ up
    middle = centre + right * ((sideways.min() + sideways.max()) / 2 + values["offset"])
    middle += up * (heights.min() + values["sill"] + values["height"] / 2)
    return Handle("width", values["width"], middle, right / 2)


def _propose_spacings(values: Mapping[str, Any]) -> list[float]:
    """A spacing must exceed the width, and still leave room for the whole row."""
    return [
        round((values["width"] or 1.0) * k, TIE_DIGITS) for k in (2, 1.5, 1.2, 1.05, 1 + LEAST_PIER)
    ]


@operation(
    "Build",
    [FACE],
    Parameter("width", "float", 1.0, 0, unit="length", description="From jamb to jamb"),
    Parameter("height", "float", 1.2, 0, unit="length", description="From the sill to the top"),
    Parameter(
        "sill", "float", 0.9, 0, unit="length", description="Above the wall's foot; 0 is a door"
    ),
    Parameter(
        "offset", "float", 0.0, unit="length", description="To the right of the wall's middle"
    ),
    Parameter("arched", "bool", default=False, description="End in a round arch"),
    Parameter("segments", "int", 12, 2, 128, description="Number of faces of the arch"),
    Parameter("count", "int", 1, 1, 1000, description="How many in a row"),
    Parameter(
        "spacing", "float", None, 0, unit="length", description="From middle to middle; else even"
    ),
    handles=lambda values, site: [_find_jamb_handle(wall, values) for wall in site.loops],
    trial_values={"spacing": _propose_spacings},
)
def opening(run: Run, faces: Indices) -> None:
    """Cut a window or a door through a wall."""
    run.require(
        lambda values: min(values["width"][0], values["height"][0]) > 0,
        "the width and the height must be more than 0",
    )
    sides = run.parameters["segments"] + 3 if run.parameters["arched"] else 4
    if run.parameters["count"] > (most := MOST_OPENING_SIDES // sides):
        raise CannotApply(
            f"a row has at most {MOST_OPENING_SIDES:,} sides, which is {most} such openings"
        )
    for row in _plan_rows(run, faces):
        with run.attempt(row.wall):
            if row.trouble:
                raise CannotApply(*row.trouble)
            wall = run.find_successors(row.wall)
            cavities, tools = find_cavities(run, wall, row.extent), _prepare_tools(run, row)
            for copy in range(run.parameters["count"]):
                rooms = run.find_successors(cavities) if len(cavities) else cavities
                made = _cut(run, wall, rooms, row, tools, copy)
                wall = _find_remains(run, wall, made)


def _find_remains(run: Run, wall: Indices, made: PatchApplication) -> Indices:
    """Return what one cut leaves of a wall. Asking the run would go through all cuts so far."""
    wall = made.find_successors(FACE, wall, caps=True, floors=True)
    return closure(run.gmap, FACE, wall[run.gmap.walk(wall, 0) != DELETED])


def _plan_rows(run: Run, faces: Indices) -> list[OpeningRow]:
    """Give each picked surface a row. One too small for it stands for its whole flat wall."""
    rows: list[OpeningRow] = []
    for surface in find_surfaces(run, faces):
        if any(among(surface, row.wall).all() for row in rows):
            continue
        row = OpeningRow(run, surface)
        if row.trouble and len(whole := grow_coplanar(run, surface)) > len(surface):
            rows = [other for other in rows if not among(other.wall, whole).all()]
            row = OpeningRow(run, whole)
        rows.append(row)
    return rows


def _prepare_tools(run: Run, row: OpeningRow) -> Callable[..., Tool]:
    """Return what builds, given `is_short`, the tool of a row's first opening, once each."""
    extent = row.extent
    labels, arch = ["sill", "right-jamb", "lintel", "left-jamb"], None
    if run.parameters["arched"]:
        segments = run.parameters["segments"]
        angles = np.linspace(0, np.pi, segments + 1)
        arch = np.column_stack((np.cos(angles), np.sin(angles)))
        labels[2:3] = [f"arch{k + 1}" for k in range(segments)]
    # An opening too low for a half circle is all arch.
    least = 0.5 + SAME_PLACE
    has_jambs = arch is None or run.decide(lambda v: bool(v["height"][0] > v["width"][0] * least))
    if not has_jambs:
        labels = [label for label in labels if "jamb" not in label]

    def prism(values: Values, *, is_short: bool) -> Prism:
        wall, width, height = extent(values), values["width"][0], values["height"][0]
        if arch is None:
            profile = _SQUARE * (width, height)
        elif has_jambs:
            head = arch * (width / 2) + (0, height - width / 2)
            profile = np.concatenate((_SQUARE[:2] * width, head))
        else:
            profile = np.roll(arch, 1, axis=0) * (width / 2, height)
        along = (1 - values["count"][0]) / 2 * row.spacing + values["offset"][0]
        foot = ((wall.low[0] + wall.high[0]) / 2 + along, wall.low[1] + values["sill"][0])
        depth = _SHORT * (wall.high - wall.low)[:2].min() if is_short else wall.reach
        return Prism(wall.axes, profile + foot, -depth, wall.high[2])

    labels += ["back", "front"]
    build = partial(build_prism_tool, run, labels, extent)
    return cache(lambda *, is_short: build(partial(prism, is_short=is_short)))


def _cut(
    run: Run,
    wall: Indices,
    cavities: Indices,
    row: OpeningRow,
    tools: Callable[..., Tool],
    copy: int,
) -> PatchApplication:
    def intersect(*, is_short: bool) -> ConvexIntersection:
        tool = tools(is_short=is_short)
        if copy:
            tool = shift_tool(run, tool, lambda v: row.extent(v).axes[0] * (copy * row.spacing))
        return ConvexIntersection(run, wall, tool, cavities)

    # A short tool does not depend on the rest of the building, so a drag seldom cuts afresh.
    try:
        common = intersect(is_short=True)
        is_through = not (
            common.has_cap("back") or any(common.lies_in(face, "back") for face in common.inside)
        )
    except CannotApply:
        is_through = False
    if not is_through:
        common = intersect(is_short=False)
    others = [face for face in common.inside if face not in common.picked]
    breaks_out = any(
        common.measure_facing(face) > -STRAIGHT_SINE and not common.lies_in(face, "sill")
        for face in others
    )
    if breaks_out or not common.inside or common.has_cap("front"):
        why = "the opening runs into an edge, a corner or another opening"
        raise CannotApply(why + row.suggest_offset(run.tape.values), *_SIZES)
    if common.has_cap("back"):
        # A wall that is only a sheet has no far side, and gets a plain hole.
        common.caps.clear()
    return subtract(common, Patch(part=f"copy{copy + 1}", may_divide=len(cavities) > 0))
