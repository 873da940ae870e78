"""The Menger sponge."""

from __future__ import annotations

from ...base.arrays import Indices
from ...gmap.orbits import COMPONENT
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..operation import operation
from .levels import repeat_rule


@operation(
    "Refine",
    [COMPONENT],
    Parameter("levels", "int", 1, 0, 5, description="How many times to pierce"),
)
def menger(run: Run, components: Indices) -> None:
    """Pierce each volume of a connected piece through all its faces, as in a Menger sponge."""
    on_border = run.gmap.walk(components, 2) == components
    why = "the piece has an open border, and is no solid"
    components = run.refuse_unfit(components, on_border, COMPONENT, why)
    if len(components):
        repeat_rule(run, "menger", components, growth=20)
