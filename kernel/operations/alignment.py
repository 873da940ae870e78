"""Laying the hooks of a rule on their targets so that they correspond."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Indices
from ..errors import CannotApply
from ..gmap.geometry import Measure, bind_points
from ..gmap.orbits import closure, split_orbits
from ..rules.compiled import compiled
from ..rules.rule import Rule
from .run import Run


def align(run: Run, rule: Rule, targets: Sequence[Indices]) -> tuple[Indices, ...]:
    """Return a dart of each hook: those that lie alike in their orbits and have the right sides."""
    gmap, form = run.gmap, compiled(rule)
    for node, darts in zip(rule.left.hooks, targets, strict=True):
        orbit = tuple(sorted(i for i in rule.left.labels[node] if i is not None))
        if len(split_orbits(gmap, orbit, closure(gmap, orbit, darts))) > 1:
            raise CannotApply(f"{rule.name} needs one match for each target, and has several")
    seeds = [targets[0][:1]]
    for hook, (tied_to, parity) in form.hook_sides:
        darts = targets[hook]
        if tied_to != hook:
            darts = darts[gmap.side[darts] == gmap.side[seeds[tied_to][0]] ^ parity]
        if not len(darts):
            raise CannotApply(f"the targets of {rule.name} run in opposite directions")
        nearest = _most_alike(run, targets[0], targets[hook], darts)
        seeds.append(darts[nearest : nearest + 1])
    run.matches = 1
    return tuple(seeds)


def _most_alike(run: Run, first: Indices, second: Indices, candidates: Indices) -> int:
    """Return the candidate that lies in the second orbit as the first orbit's first dart does."""
    gmap = run.gmap

    def bind_flags(darts: Indices, whole: Indices) -> Measure:
        ends = [darts, gmap.walk(darts, 0), gmap.walk(darts, 1, 0)]
        flags, all_points = bind_points(gmap, np.array(ends)), bind_points(gmap, whole)
        return lambda: flags() - all_points().mean(axis=0)

    wanted, offered = bind_flags(first[:1], first), bind_flags(candidates, second)
    return run.decide(lambda _: int(((offered() - wanted()) ** 2).sum(axis=(0, 2)).argmin()))
