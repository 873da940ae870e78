"""Checking an inferred rule against its example, with the engine that applies all rules."""

from __future__ import annotations

from ..base.arrays import length
from ..base.errors import SpoliaError
from ..geometry.tolerance import SAME_BYTE_COLOR
from ..operations.operation import from_rule
from ..rules.rule import Rule
from ..rules.run import Run
from .interpretation import Candidate

_SLACK = 10
"""A fitted point may be this many times further off than two points that coincide."""


def prove(rule: Rule, candidate: Candidate) -> None:
    """Raise SpoliaError unless the rule, with its defaults, makes the after dart for dart.

    Links, positions and visible colors are compared. The map of the before is rolled back
    afterwards.
    """
    instance, joined = candidate.instance, candidate.joined
    gmap, after, mark = instance.before, joined.after, instance.before.mark()
    try:
        run = Run(gmap, from_rule(rule).complete({}))
        applied = run.apply_where_it_fits(rule, *(instance.left[n] for n in rule.left.hooks))
        if run.refusals or len(applied) != 1:
            raise SpoliaError("the rule would leave a face of the example open or twisted")
        made = joined.before.darts[joined.sources]
        for node, darts in instance.right.items():
            made[after.darts.searchsorted(darts)] = applied[0].darts(node)
        points = gmap.values("position")[gmap.slots("position")[made]]
        colors = gmap.values("color")[gmap.slots("color")[made]]
        misses = {
            "links": (gmap.alpha[:, made] != made[after.alpha]).any(axis=0),
            "position": length(points - after.points)[:, 0] > _SLACK * joined.tolerance,
            # A face between two volumes shows no color.
            "color": (abs(colors - after.colors).max(axis=1) > 2 * SAME_BYTE_COLOR) & after.free[3],
        }
        for what, wrong in misses.items():
            if wrong.any():
                where = after.format_point(int(wrong.argmax()))
                raise SpoliaError(f"the rule does not reproduce the {what} at {where}")
    finally:
        gmap.roll_back(mark)
