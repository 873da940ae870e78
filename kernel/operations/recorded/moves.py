"""Vertices and components that were moved by hand. Unlike `move`, these refuse no shape."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Indices
from ...base.errors import CannotApply
from ...gmap.measures import bind_points
from ...gmap.orbits import COMPONENT, VERTEX
from ...rules.formulas import Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..operation import operation


@operation(
    "Place",
    [VERTEX],
    Parameter("offsets", "numbers", (), description="Three for each target", is_internal=True),
    is_recorded=True,
)
def hand_move(run: Run, _: Indices) -> None:
    """Vertices moved by hand."""
    if len(run.parameters["offsets"]) != 3 * len(run.references):
        raise CannotApply("it must have an offset for each of its targets")
    darts = np.concatenate(run.references)
    owners = np.arange(len(run.references)).repeat([len(each) for each in run.references])
    points = bind_points(run.gmap, darts)
    run.place(darts, lambda values: points() + values["offsets"].reshape(-1, 3)[owners])


@operation(
    "Place",
    [COMPONENT],
    Parameter("matrix", "numbers", (), description="Four rows of three", is_internal=True),
    Parameter("turned", "bool", default=False, description="Wind the faces the other way"),
    is_recorded=True,
)
def hand_transform(run: Run, components: Indices) -> None:
    """Whole pieces moved, rotated or scaled by hand."""
    if len(run.parameters["matrix"]) != 12:
        raise CannotApply("its matrix must have 12 numbers")
    vertices = components[np.unique(run.gmap.slots("position")[components], return_index=True)[1]]
    points = bind_points(run.gmap, vertices)

    def transformed(values: Values) -> Floats:
        matrix = values["matrix"].reshape(4, 3)
        return points() @ matrix[:3] + matrix[3]

    run.place(vertices, transformed)
    if run.parameters["turned"]:
        run.gmap.turn(components)
