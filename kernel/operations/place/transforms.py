"""Moving, rotating and scaling vertices, edges, faces and whole pieces."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...base.arrays import Floats, Indices, among
from ...base.errors import CannotApply
from ...geometry.rotation import rotate_points
from ...gmap.measures import bind_points
from ...gmap.orbits import COMPONENT, FACE, VERTEX, closure
from ...rules.formulas import Formula, Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..collisions import warn_of_crossing
from ..handles import along_vector
from ..operation import operation
from .inversions import bind_tangle
from .pivots import bind_centre, require_direction

_CELLS = ("vertex", "edge", "face")
_PIECE = Parameter("piece", "bool", False, description="The whole connected piece")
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
    _Selection(run, darts).transform(lambda points, values: points + values["vector"], "vector", 0)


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
    selection = _Selection(run, darts)
    pivot = selection.bind_pivot()

    def rotated(points: Floats, values: Values) -> Floats:
        return rotate_points(points, values["angle"], values["axis"], pivot(values)).reshape(-1, 3)

    selection.transform(rotated, "angle", 0)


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
    selection = _Selection(run, darts)
    pivot = selection.bind_pivot()
    if run.decide(lambda values: bool(np.sign(values[name]).prod() < 0)):
        if not selection.is_whole:
            why = "only a whole piece can be scaled into its mirror image; a positive factor fits"
            raise CannotApply(why)
        run.gmap.turn(selection.darts)

    def scaled(points: Floats, values: Values) -> Floats:
        centre = pivot(values)
        return np.where(values[name] == 1, points, centre + values[name] * (points - centre))

    selection.transform(scaled, name, 1)


class _Selection:
    """The vertices of the picked cells, or of their pieces."""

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
            visible = self.darts[run.gmap.walk(self.darts, 3) == self.darts]
            picked = {FACE: visible if len(visible) else self.darts}
        centre = bind_centre(run.gmap, picked)
        return lambda _: centre()

    def transform(
        self, motion: Callable[[Floats, Values], Floats], amount: str, at_rest: float
    ) -> None:
        """Move the vertices. With the parameter `amount` at `at_rest`, they would stay."""
        run, points = self.run, bind_points(self.run.gmap, self.vertices)
        if not self.is_whole:
            tangle = bind_tangle(run.gmap, self.vertices)

            def harm(values: Values) -> str:
                return tangle(motion(points(), values))

            if why := run.decide(harm):
                raise CannotApply(why + _advice(harm, run.tape.values, amount, at_rest))
        run.place(self.vertices, lambda values: motion(points(), values))
        if not self.is_whole:
            faces = closure(run.gmap, FACE, self.darts)
            warn_of_crossing(run, faces, "the faces now pass through another part of the solid")


def _advice(harm: Callable[[Values], str], values: Values, amount: str, at_rest: float) -> str:
    """Search between rest and a number or vector that does harm, and say which would fit."""
    good, bad, advice = 0.0, 1.0, ""
    for _ in range(_HALVINGS):
        share = (good + bad) / 2
        shown = [f"{each + 0.0:.3g}" for each in at_rest + share * (values[amount] - at_rest)]
        if harm({**values, amount: np.array(shown, float)}):
            bad = share
        else:
            good, text = share, shown[0] if len(shown) == 1 else f"({', '.join(shown)})"
            advice = f"; {amount}={text} would fit"
    return advice
