"""The Menger sponge."""

from __future__ import annotations

from ...base.arrays import Indices
from ...gmap.orbits import COMPONENT
from ...rules.library import RULES
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..operation import operation
from .folds import warn_of_folds
from .levels import add_new_darts, label_levels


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
    if not len(components):
        return
    for part in label_levels(run, components, 20):
        if not part:
            warn_of_folds(run, components)
        components = add_new_darts(components, run.apply(RULES["menger"], components, part=part))
