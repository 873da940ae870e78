"""What the operations that refine level by level have in common."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Indices
from ...base.errors import CannotApply
from ...rules.application import Application
from ...rules.run import Run


def parts(run: Run, pieces: Indices, growth: int) -> list[str]:
    """Return the label of each level, if there is room for `growth` times the darts at each."""
    levels = range(1, run.parameters["levels"] + 1)
    for level in levels:
        try:
            run.gmap.require_room(len(pieces) * (growth**level - 1))
        except CannotApply as error:
            raise CannotApply(f"{error}; levels={level - 1} would fit") from None
    return [f"level{level}" * (level > 1) for level in levels]


def grown(pieces: Indices, application: Application) -> Indices:
    """Return the darts of pieces with those that a level has made."""
    made = np.arange(application.before.darts, application.after.darts, dtype=np.int32)
    return np.concatenate((pieces, made))
