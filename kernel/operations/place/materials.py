"""Named materials on faces."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Indices
from ...gmap.embedding import COLOR, MATERIAL
from ...gmap.orbits import COMPONENT, FACE, closure
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..operation import operation


@operation(
    "Place",
    [FACE],
    Parameter(
        "name",
        "text",
        "Material",
        description="The material's name; empty for none",
        is_material=True,
    ),
    Parameter("piece", "bool", default=False, description="Every face of the connected piece"),
    Parameter("color", "color", description="A color for the same faces, linear RGB or RGBA"),
)
def material(run: Run, faces: Indices) -> None:
    """Give faces a named material."""
    gmap = run.gmap
    if run.parameters["piece"]:
        faces = closure(gmap, COMPONENT, faces)
    store = gmap.declare(MATERIAL)
    slot = int(run.compute(MATERIAL.name, 1, lambda _: np.ones(1))[0])
    store.texts[slot] = run.parameters["name"]
    gmap.record(faces)
    gmap.slots(MATERIAL.name)[faces] = slot
    if "color" in run.parameters:
        gmap.slots(COLOR.name)[faces] = run.compute(COLOR.name, 1, lambda values: values["color"])
