"""Moving, rotating and scaling vertices, edges, faces and whole components."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...base.arrays import Floats, Indices, among
from ...base.errors import CannotApply
from ...geometry.rotation import rotate_points
from ...gmap.half_edges import keep_visible
from ...gmap.measures import bind_points
from ...gmap.orbits import COMPONENT, FACE, VERTEX, closure
from ...rules.formulas import Formula, Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..collisions import warn_of_crossing
from ..handles import along_vector
from ..operation import operation
from .inversions import bind_inversion_check
from .pivots import bind_centre, require_direction

_CELLS = ("vertex", "edge", "face")
_PIECE = Parameter("piece", "bool", default=False, description="The whole connected piece")
_PIVOT = Parameter(
    "pivot", "vector", unit="length", description="The point that stays; if unset, the centre"
)
_HALVINGS = 12


@operation(
    "Place",
    [FACE],
    Parameter("vector", "vector", (0, 0, 1), unit="length", description="How far, and which way"),
    _PIECE,
    cells=_CELLS,
    handles=along_vector("vector"),
)
def move(run: Run, darts: Indices) -> None:
    """Move vertices, edges, faces or pieces."""
    _MovingVertices(run, darts).transform(lambda points, v: points + v["vector"], "vector", 0)


@operation(
    "Place",
    [FACE],
    Parameter("angle", "float", 45.0, unit="angle", description="Counterclockwise about the axis"),
    Parameter("axis", "vector", (0, 0, 1), description="The direction to turn about"),
    _PIVOT,
    _PIECE,
    cells=_CELLS,
)
def rotate(run: Run, darts: Indices) -> None:
    """Rotate vertices, edges, faces or pieces."""
    require_direction(run, "axis")
    moving = _MovingVertices(run, darts)
    pivot = moving.bind_pivot()

    def rotated(points: Floats, values: Values) -> Floats:
        return rotate_points(points, values["angle"], values["axis"], pivot(values)).reshape(-1, 3)

    moving.transform(rotated, "angle", 0)


@operation(
    "Place",
    [FACE],
    Parameter("factor", "float", 2.0, description="How many times as large"),
    Parameter("factors", "vector", (1, 1, 1), description="How many times along X, Y and Z"),
    _PIVOT,
    _PIECE,
    cells=_CELLS,
    alternatives=("factor", "factors"),
)
def scale(run: Run, darts: Indices) -> None:
    """Scale vertices, edges, faces or pieces."""
    name = "factor" if "factor" in run.parameters else "factors"
    run.require(lambda values: values[name].all(), "a factor of zero would flatten it")
    moving = _MovingVertices(run, darts)
    pivot = moving.bind_pivot()
    if run.decide(lambda values: bool(np.sign(values[name]).prod() < 0)):
        if not moving.is_whole:
            why = "only a whole piece can be scaled into its mirror image; a positive factor fits"
            raise CannotApply(why)
        run.gmap.turn(moving.darts)

    def scaled(points: Floats, values: Values) -> Floats:
        centre = pivot(values)
        return np.where(values[name] == 1, points, centre + values[name] * (points - centre))

    moving.transform(scaled, name, 1)


class _MovingVertices:
    """The vertices of the picked cells, or of their whole components."""

    def __init__(self, run: Run, darts: Indices) -> None:
        self.run, gmap = run, run.gmap
        self.darts = closure(gmap, COMPONENT if run.parameters["piece"] else VERTEX, darts)
        self.is_whole = bool(among(gmap.walk(self.darts, 0), self.darts).all())
        firsts = np.unique(gmap.slots("position")[self.darts], return_index=True)[1]
        self.vertices = self.darts[firsts]

    def bind_pivot(self) -> Formula:
        run, picked = self.run, self.run.picked[0]
        if "pivot" in run.parameters:
            return lambda values: values["pivot"]
        if run.parameters["piece"]:
            shown = keep_visible(run.gmap, self.darts)
            picked = {FACE: shown if len(shown) else self.darts}
        centre = bind_centre(run.gmap, picked)
        return lambda _: centre()

    def transform(
        self, motion: Callable[[Floats, Values], Floats], amount: str, at_rest: float
    ) -> None:
        """Move the vertices. With the parameter `amount` at `at_rest`, they would stay.

        Raises CannotApply, with an amount that would fit, if faces or a solid would be inverted.
        """
        run, points = self.run, bind_points(self.run.gmap, self.vertices)
        if not self.is_whole:
            check = bind_inversion_check(run.gmap, self.vertices)

            def find_fault(values: Values) -> str:
                return check(motion(points(), values))

            if why := run.decide(find_fault):
                raise CannotApply(why + _advise(find_fault, run.tape.values, amount, at_rest))
        run.place(self.vertices, lambda values: motion(points(), values))
        if not self.is_whole:
            faces = closure(run.gmap, FACE, self.darts)
            warn_of_crossing(run, faces, "the faces now pass through another part of the solid")


def _advise(fault: Callable[[Values], str], values: Values, amount: str, at_rest: float) -> str:
    """Bisect between rest and an amount that has a fault, and name one that fits, if any."""
    good, bad, advice = 0.0, 1.0, ""
    for _ in range(_HALVINGS):
        share = (good + bad) / 2
        shown = [f"{each + 0.0:.3g}" for each in at_rest + share * (values[amount] - at_rest)]
        if fault({**values, amount: np.array(shown, float)}):
            bad = share
        else:
            good, text = share, shown[0] if len(shown) == 1 else f"({', '.join(shown)})"
            advice = f"; {amount}={text} would fit"
    return advice
