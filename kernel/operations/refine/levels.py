"""What the operations that refine level by level have in common."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Indices
from ...base.errors import CannotApply
from ...rules.application import Application
from ...rules.library import RULES
from ...rules.parameter import Parameter
from ...rules.run import Run
from .folds import warn_of_folds

LEVELS = Parameter("levels", "int", 1, 0, 12, description="How many times to subdivide")


def label_levels(run: Run, components: Indices, growth: int) -> list[str]:
    """Return the part label of each of the step's `levels`: "", then `level2`, `level3` and so on.

    Each level multiplies the darts by `growth`. Raises CannotApply, with the number of levels that
    would fit, if the map has no room for them.
    """
    levels = range(1, run.parameters["levels"] + 1)
    for level in levels:
        try:
            run.gmap.require_room(len(components) * (growth**level - 1))
        except CannotApply as error:
            raise CannotApply(f"{error}; levels={level - 1} would fit") from None
    return [f"level{level}" * (level > 1) for level in levels]


def add_new_darts(components: Indices, application: Application) -> Indices:
    """Return the components' darts, followed by those that one level's application has made."""
    made = np.arange(application.before.darts, application.after.darts, dtype=np.int32)
    return np.concatenate((components, made))


def repeat_rule(run: Run, rule: str, components: Indices, growth: int) -> None:
    """Apply, once for each level, a rule that puts a vertex at the mean of every face."""
    for part in label_levels(run, components, growth):
        if not part:
            warn_of_folds(run, components)
        components = add_new_darts(components, run.apply(RULES[rule], components, part=part))
