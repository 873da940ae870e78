"""The shape of a roof over an outline: which ends are gables, and where its points lie.

The ridges are the outline's straight skeleton, in which a gable is an edge that does not advance.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Mask
from ...geometry.straight_skeleton import Chains, Skeleton, build_skeleton
from ...geometry.tolerance import PLAN_SNAP, RIDGE_TIE_DIGITS
from ...geometry.wavefront import Wavefront, dot_2d
from ...rules.formulas import Values
from .plans import Plan

_OPPOSITE = -0.85
"""The sides of a wing run against each other to within about 30 degrees."""


class RoofLayout(NamedTuple):
    """All that decides a roof's faces. Edges are the straight runs of the plan."""

    fault: str = ""
    blamed: tuple[str, ...] = ()
    gables: tuple[bool, ...] = ()
    chains: Chains = ()
    recesses: Chains = ()
    """For each gable that stands back under a verge, the points along its top."""
    overhangs: bool = False
    is_thick: bool = False


_NO_POINTS = np.empty((0, 3))
_NO_RIDGE = RoofLayout("no ridge fits this plan")
_NO_GABLES = RoofLayout("the gables do not fit this plan; try shape=hip, or the other ridge")
_TOO_WIDE = RoofLayout("the overhang is too wide for the plan", ("overhang",))


def lay_out_roof(plan: Plan, values: Values) -> tuple[RoofLayout, Floats]:
    """Return the layout, and (n, 3) points: of the ridges, the eaves, their tops and the recesses.

    If no roof fits, the layout has a `fault` and there are no points.
    """
    frame = plan.measure_frame()
    outline, slope = plan.build_outline(), np.tan(np.radians(values["pitch"][0]))
    overhang, thickness = (
        0.0 if (share := values[name][0] / frame.size) < 4 * PLAN_SNAP else float(share)
        for name in ("overhang", "thickness")
    )
    if (bare := build_skeleton(outline)) is None:
        return _NO_RIDGE, _NO_POINTS
    gables = np.zeros(len(outline.points), bool)
    if values["shape"] == "gable":
        gables = _choose_gables(outline, bare, across=values["ridge"] == "across")
    speeds = 1.0 - gables
    if gables.any() and (bare := build_skeleton(outline.with_speeds(speeds))) is None:
        return _NO_GABLES, _NO_POINTS
    eaves, wide = outline.advance(-overhang), bare
    if overhang:
        is_clear = overhang < outline.reverse().find_first_event() - 2 * PLAN_SNAP
        if not is_clear or (found := build_skeleton(eaves.with_speeds(speeds))) is None:
            return _TOO_WIDE, _NO_POINTS
        wide = found
    # A roof with a thickness rests on the outline and hangs beyond it; one without has no
    # underside to show, and starts from a level soffit.
    drop, depth = (overhang * slope if thickness else 0.0), thickness * np.hypot(1, slope)
    rim = np.column_stack((eaves.points, np.full(len(gables), -drop)))
    parts = [wide.nodes * (1, 1, slope) + (0, 0, depth - drop)]
    parts += [rim] * bool(overhang) + [rim + np.array((0, 0, depth))] * bool(thickness)
    recesses: list[tuple[int, ...]] = [()] * len(gables)
    for edge in np.flatnonzero(gables) if overhang and thickness else ():
        if _list_neighbours(bare, edge) != _list_neighbours(wide, edge):
            return _TOO_WIDE, _NO_POINTS
        recesses[edge] = bare.chains[edge]
        for found, level in ((bare, 0.0), (wide, drop)):
            parts.append(found.nodes[list(found.chains[edge])] * (1, 1, slope) - (0, 0, level))
    layout = RoofLayout(
        "", (), tuple(gables.tolist()), wide.chains, tuple(recesses), overhang > 0, thickness > 0
    )
    return layout, frame.origin + frame.lift(np.vstack(parts))


def _list_neighbours(found: Skeleton, edge: int) -> list[list[int]]:
    """Return the faces that meet at each node of an edge's face."""
    return [
        [other for other, chain in enumerate(found.chains) if node in chain]
        for node in found.chains[edge]
    ]


def _choose_gables(outline: Wavefront, hipped: Skeleton, *, across: bool) -> Mask:
    """Choose the ends of the wings: edges between opposite sides, which a hip would close."""
    before, after, directions = outline.previous, outline.following, outline.directions
    is_end = (outline.sines > 0) & (outline.sines[after] > 0)
    is_end &= dot_2d(directions[before], directions[after]) < _OPPOSITE
    gables = _choose_apart(outline, is_end & [len(chain) == 1 for chain in hipped.chains])
    if not gables.any() and is_end.sum() == 1:
        # The open side of an apse, which then gets a half cone.
        gables = is_end
    if across:
        return _choose_apart(outline, is_end & (gables[before] | gables[after]))
    return gables


def _choose_apart(outline: Wavefront, candidates: Mask) -> Mask:
    """Choose edges that are not neighbours, shortest first; a square gets its ridge along X."""
    x, y = outline.directions.T
    order = np.lexsort(np.round([y, x, np.abs(x), outline.lengths], RIDGE_TIE_DIGITS))
    chosen = np.zeros(len(order), bool)
    for edge in order[candidates[order]]:
        chosen[edge] = not (chosen[outline.previous[edge]] or chosen[outline.following[edge]])
    return chosen
