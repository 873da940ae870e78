"""The box and the cylinder."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...geometry.plane import Z
from ...geometry.polygon import build_regular_polygon
from ...patches.patch import Patch, Tag
from ...patches.stitch import stitch
from ...rules.formulas import Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..handles import Handle, Site, from_place
from ..operation import operation

MOST_SEGMENTS = 10_000

_CORNERS = ["".join(digits) for digits in product("01", repeat=3)]
_BOX_FACES = {
    "bottom": "000 010 110 100",
    "front": "000 100 101 001",
    "right": "100 110 111 101",
    "back": "110 010 011 111",
    "left": "010 000 001 011",
    "top": "001 101 111 011",
}
_UNIT_CUBE = np.array([list(map(float, corner)) for corner in _CORNERS])


def _find_box_handles(values: Mapping[str, Any], site: Site) -> list[Handle]:
    """Hold the middle of the top."""
    floor = np.array(values["size"]) * (1, 1, 0)
    return [Handle("size", values["size"][2], values["at"] + floor / 2, Z, (floor, Z))]


@operation(
    "Create",
    [],
    Parameter("size", "vector", (1, 1, 1), unit="length", description="Along X, Y and Z"),
    Parameter("at", "vector", (0, 0, 0), unit="length", description="Its lowest corner"),
    handles=_find_box_handles,
)
def box(run: Run) -> None:
    """Make a box."""
    run.require(lambda values: values["size"].min() > 0, "each size must be more than 0")
    patch = Patch()
    vertices = {corner: patch.vertex("corner" + corner) for corner in _CORNERS}
    for label, corners in _BOX_FACES.items():
        patch.face(Tag(label), [vertices[corner] for corner in corners.split()])
    made = stitch(run, patch, lambda values: values["at"] + values["size"] * _UNIT_CUBE)
    run.focus = made.darts_of("top")


@operation(
    "Create",
    [],
    Parameter("radius", "float", 1.0, 0, unit="length", description="At its foot"),
    Parameter("height", "float", 2.0, 0, unit="length", description="From its foot to its top"),
    Parameter("sides", "int", 24, 3, MOST_SEGMENTS, description="Number of sides"),
    Parameter(
        "taper", "float", 0.0, None, 1, "factor", "How much narrower its top is; 1 is a cone"
    ),
    Parameter("at", "vector", (0, 0, 0), unit="length", description="The centre of its foot"),
    handles=from_place("height", Z),
)
def cylinder(run: Run) -> None:
    """Make a cylinder, a tapering column or a cone."""
    run.require(
        lambda values: min(values["radius"][0], values["height"][0]) > 0,
        "the radius and the height must be more than 0",
    )
    sides = run.parameters["sides"]
    is_cone = run.decide(lambda values: bool(values["taper"][0] == 1))
    patch = Patch()
    foot = [patch.vertex(f"foot{k + 1}") for k in range(sides)]
    head = (
        [patch.vertex("apex")] if is_cone else [patch.vertex(f"head{k + 1}") for k in range(sides)]
    )
    patch.face(Tag("bottom"), foot[::-1])
    for k in range(sides):
        following = (k + 1) % sides
        above = head if is_cone else [head[following], head[k]]
        patch.face(Tag(f"side{k + 1}"), [foot[k], foot[following], *above])
    if not is_cone:
        patch.face(Tag("top"), head)
    circle = build_regular_polygon(sides)

    def positions(values: Values) -> Floats:
        ring = values["radius"] * circle
        top = ring[: len(head)] * (1 - values["taper"]) + values["height"] * (0, 0, 1)
        return values["at"] + np.concatenate((ring, top))

    run.focus = stitch(run, patch, positions).darts_of("top")
