"""Flat polygons, and a whole mesh that is given as lists of vertices and faces."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...base.errors import SpoliaError
from ...geometry.face_loops import FaceLoops
from ...geometry.plane import X, Y
from ...geometry.polygon import build_regular_polygon
from ...rules.library import RULES
from ...rules.parameter import Parameter
from ...rules.polygons import add_polygons
from ...rules.run import Run
from ...rules.solids import link_solids
from ..handles import from_place
from ..operation import from_rule, operation

MOST_SIDES = 1_000_000


square = from_rule(RULES["square"], handles=from_place("size", X + Y))


@operation(
    "Create",
    [],
    Parameter("sides", "int", 6, 3, MOST_SIDES, description="Number of corners"),
    Parameter("radius", "float", 1.0, 0, unit="length", description="From the centre to a corner"),
    Parameter("at", "vector", (0, 0, 0), unit="length", description="Its centre"),
    handles=from_place("radius", X),
)
def polygon(run: Run) -> None:
    """Make a regular polygon in the XY plane."""
    sides = run.parameters["sides"]
    circle = build_regular_polygon(sides)
    slots = run.compute("position", sides, lambda values: values["at"] + values["radius"] * circle)
    run.record(add_polygons(run.gmap, slots, np.array([0, sides])))


def _check_mesh(given: Mapping[str, Any]) -> None:
    if not given.get("positions") or not given.get("faces"):
        raise SpoliaError("mesh needs positions and at least one face")
    faces, count = given["faces"], len(given["positions"])
    for number, face in enumerate(faces):
        if max(face) >= count:
            raise SpoliaError(f"face {number} uses vertex {max(face)}, but there are only {count}")
    if len(given.get("colors", faces)) != len(faces):
        raise SpoliaError(f"colors must hold one color for each of the {len(faces)} faces")


@operation(
    "Create",
    [],
    Parameter("positions", "points", description="The vertices"),
    Parameter("faces", "faces", description="The vertex indices of each face"),
    Parameter("colors", "colors", description="A color for each face"),
    Parameter("sew", "bool", description="Sew solids along the faces that coincide"),
    check=_check_mesh,
)
def mesh(run: Run) -> None:
    """Start from an existing mesh."""
    faces = FaceLoops.from_lists(run.parameters["faces"])
    corners, starts = faces.corners, faces.starts
    slots = run.compute("position", len(run.parameters["positions"]), lambda v: v["positions"])
    colors = None
    if "colors" in run.parameters:
        colors = run.compute("color", len(faces), lambda values: values["colors"])
    links = None
    if run.parameters.get("sew"):
        sewn = run.decide(
            lambda v: link_solids(np.array(v["positions"]), corners, starts).tobytes()
        )
        links = np.frombuffer(sewn, np.int32).reshape(4, -1)
    run.record(add_polygons(run.gmap, slots[corners], starts, colors, links))
