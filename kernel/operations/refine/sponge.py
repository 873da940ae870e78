"""The Menger sponge."""

from __future__ import annotations

from ...base.arrays import Indices
from ...gmap.orbits import COMPONENT
from ...rules.library import RULES
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..operation import operation
from .folds import warn_of_folds
from .levels import grown, parts


@operation(
    "Refine",
    [COMPONENT],
    Parameter("levels", "int", 1, 0, 5, description="How many times to pierce"),
)
def menger(run: Run, pieces: Indices) -> None:
    """Pierce each volume of a connected piece through all its faces, as in a Menger sponge."""
    on_border = run.gmap.walk(pieces, 2) == pieces
    pieces = run.refuse_unfit(
        pieces, on_border, COMPONENT, "the piece has an open border, and is no solid"
    )
    if not len(pieces):
        return
    for part in parts(run, pieces, 20):
        if not part:
            warn_of_folds(run, pieces)
        pieces = grown(pieces, run.apply(RULES["menger"], pieces, part=part))
