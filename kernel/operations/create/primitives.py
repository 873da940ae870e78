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

_UNIT_CUBE = np.array(list(product((0.0, 1.0), repeat=3)))
"""The three bits of a corner's row are its X, Y and Z."""
_BOX_FACES = {
    "bottom": (0b000, 0b010, 0b110, 0b100),
    "front": (0b000, 0b100, 0b101, 0b001),
    "right": (0b100, 0b110, 0b111, 0b101),
    "back": (0b110, 0b010, 0b011, 0b111),
    "left": (0b010, 0b000, 0b001, 0b011),
    "top": (0b001, 0b101, 0b111, 0b011),
}


def _find_box_handles(values: Mapping[str, Any], site: Site) -> list[Handle]:
    """Put a handle for the height at the middle of the top."""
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
    vertices = [patch.add_vertex(f"corner{corner:03b}") for corner in range(8)]
    for label, corners in _BOX_FACES.items():
        patch.add_face(Tag(label), [vertices[corner] for corner in corners])
    made = stitch(run, patch, lambda values: values["at"] + values["size"] * _UNIT_CUBE)
    run.focus = made.find_darts("top")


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
    foot = [patch.add_vertex(f"foot{k + 1}") for k in range(sides)]
    labels = ["apex"] if is_cone else [f"head{k + 1}" for k in range(sides)]
    head = [patch.add_vertex(label) for label in labels]
    patch.add_face(Tag("bottom"), foot[::-1])
    for k in range(sides):
        following = (k + 1) % sides
        above = head if is_cone else [head[following], head[k]]
        patch.add_face(Tag(f"side{k + 1}"), [foot[k], foot[following], *above])
    if not is_cone:
        patch.add_face(Tag("top"), head)
    circle = build_regular_polygon(sides)

    def positions(values: Values) -> Floats:
        ring = values["radius"] * circle
        top = ring[: len(head)] * (1 - values["taper"]) + values["height"] * (0, 0, 1)
        return values["at"] + np.concatenate((ring, top))

    run.focus = stitch(run, patch, positions).find_darts("top")
