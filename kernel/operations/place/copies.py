"""Copies of whole components: in a row, around an axis, and in a mirror."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...base.arrays import Floats, Indices, among, dot
from ...base.errors import CannotApply
from ...geometry.plane import X
from ...geometry.rotation import normalize_axis, rotate_points
from ...geometry.tolerance import SAME_PLACE
from ...gmap.measures import bind_points
from ...gmap.orbits import COMPONENT
from ...rules import engine
from ...rules.formulas import Values
from ...rules.library import RULES
from ...rules.match import match
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..handles import Selection, across_plane, along_vector
from ..operation import operation
from .pivots import require_direction

MOST_COPIES = 10_000

_COUNT = "How many, with the original"


@operation(
    "Place",
    [COMPONENT],
    Parameter("count", "int", 3, 1, MOST_COPIES, description=_COUNT),
    Parameter("offset", "vector", (2, 0, 0), unit="length", description="From each to the next"),
    handles=along_vector("offset"),
)
def array(run: Run, components: Indices) -> None:
    """Repeat a connected piece in a row."""
    steps = np.arange(1, run.parameters["count"])[:, None, None]
    _require_apart(run, "offset")
    _copy(run, components, len(steps), lambda points, values: points + steps * values["offset"])


@operation(
    "Place",
    [COMPONENT],
    Parameter("count", "int", 6, 1, MOST_COPIES, description=_COUNT),
    Parameter("angle", "float", 360.0, -360, 360, "angle", "From first to last, or a full circle"),
    Parameter("axis", "vector", (0, 0, 1), description="The direction to turn about"),
    Parameter("pivot", "vector", (0, 0, 0), unit="length", description="A point on the axis"),
)
def radial_array(run: Run, components: Indices) -> None:
    """Repeat a connected piece around an axis."""
    steps = np.arange(1, run.parameters["count"])
    require_direction(run, "axis")
    _require_apart(run, "angle")

    def rotated(points: Floats, values: Values) -> Floats:
        # In a full circle, the place after the last copy is the original's.
        gaps = len(steps) + (abs(values["angle"]) == 360)
        angles = steps * values["angle"] / gaps
        return rotate_points(points, angles, values["axis"], values["pivot"])

    _copy(run, components, len(steps), rotated)


def _propose_mirror_plane(selection: Selection) -> dict[str, Any]:
    """Mirror in the selected faces if they lie in one plane, and else across X."""
    points, normal = selection
    if normal is not None and np.ptp(points @ normal) <= SAME_PLACE * np.ptp(points, axis=0).max():
        return {"point": points.mean(axis=0), "normal": normal}
    return {"point": selection.middle, "normal": X}


@operation(
    "Place",
    [COMPONENT],
    Parameter("point", "vector", (0, 0, 0), unit="length", description="A point on the mirror"),
    Parameter("normal", "vector", (1, 0, 0), description="The direction that the mirror faces"),
    handles=across_plane,
    first_values=_propose_mirror_plane,
)
def mirror(run: Run, components: Indices) -> None:
    """Add the mirror image of a connected piece."""
    require_direction(run, "normal")

    def reflected(points: Floats, values: Values) -> Floats:
        normal = normalize_axis(values["normal"])
        return points - 2 * normal * dot(points - values["point"], normal)

    _copy(run, components, 1, reflected, is_mirrored=True)


def _require_apart(run: Run, name: str) -> None:
    why = f"the {name} is zero, so the copies would lie on the original"
    if run.parameters["count"] > 1:
        run.require(lambda values: values[name].any(), why)


def _copy(
    run: Run,
    components: Indices,
    copies: int,
    placed: Callable[[Floats, Values], Floats],
    *,
    is_mirrored: bool = False,
) -> None:
    """Copy components with all their values, as the parts `copy1`, `copy2` and so on.

    `placed` takes the (n, 3) vertices, and gives those of one copy after another. Raises
    CannotApply if the map has no room for them.
    """
    gmap, positions = run.gmap, run.gmap.stores["position"]
    try:
        gmap.require_room(copies * len(components))
    except CannotApply as error:
        most = (gmap.most_darts - gmap.size) // len(components) + 1
        hint = f"; count={most} would fit" * ("count" in run.parameters)
        raise CannotApply(f"{error}{hint}") from None
    if not copies:
        return
    # Ranks tell the vertices of the mesh apart, also where several orbits share one.
    ranks, firsts, vertices = np.unique(
        positions.rank[gmap.slots("position")[components]], return_index=True, return_inverse=True
    )
    points = bind_points(gmap, components[firsts])
    slots = run.compute(
        "position", copies * len(ranks), lambda values: placed(points(), values).reshape(-1, 3)
    ).reshape(copies, -1)
    shared = slots[:, among(ranks, positions.welded)]
    positions.welded = np.append(positions.welded, shared)

    rows = [store.row for store in gmap.stores.values()]
    originals = gmap.table.take(components, axis=1)[rows]
    found, first = match(gmap, RULES["copy"], components), gmap.size
    for number, own in enumerate(slots, 1):
        made = run.record(engine.rewire(gmap, found), f"copy{number}").get_slice("n1")
        gmap.table[rows, made] = originals
        gmap.slots("position")[made] = own[vertices]
        gmap.orientation[made] ^= is_mirrored
    everything = np.concatenate((components, np.arange(first, gmap.size, dtype=np.int32)))
    run.focus = everything[gmap.walk(everything, 3) == everything]
