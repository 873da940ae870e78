"""Finding a step's targets in the present map, and saying why where they are gone."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..base.arrays import NO_DARTS, Indices, among, union
from ..gmap.orbits import Orbit, closure, partition
from ..naming.lineage import Lineage
from ..naming.reevaluation import find_darts, resolve
from ..naming.timeline import Timeline
from ..naming.tracker import Loss
from ..operations.operation import Operation
from .step import Status, Step, StepReport

LookUpStep = Callable[[int], tuple[Step, StepReport] | None]
"""Gives a step and its report, if it comes before the one being applied."""


class Miss(NamedTuple):
    """A reference that gave its step nothing to act on."""

    status: Status
    message: str


def find_targets(
    timeline: Timeline, step: Step, operation: Operation, earlier: LookUpStep
) -> tuple[list[dict[Orbit, Indices]], list[Miss], list[Indices]]:
    """Resolve a step's references in the present map, under its strategy.

    Return three lists: for each target, the sorted darts of whole orbits by orbit type; the
    references that gave nothing; and for each reference, its darts before the strategy chose.
    """
    chosen = find_darts(timeline, step.choice)
    several = sum(map(len, step.targets)) > 1
    found, misses, in_order = [], [], []
    for index, target in enumerate(step.targets):
        parts: dict[Orbit, list[Indices]] = {}
        for reference in target:
            orbit = operation.choose_orbit(index, reference.entity.orbit)
            tracked = resolve(timeline, reference.entity)
            in_order.append(darts := tracked.darts)
            subject = f"target {len(in_order)}" if several else "its target"
            if tracked.loss:
                misses.append(_describe_loss(subject, tracked.loss, earlier))
                continue
            if reference.entity.orbit != orbit:
                darts = closure(timeline.gmap, orbit, darts)
            if step.strategy != "all":
                darts, why = _apply_strategy(timeline, step, reference.name, orbit, darts, chosen)
                if why:
                    misses.append(Miss("failed", f"{subject} {why}"))
            if len(darts):
                parts.setdefault(orbit, []).append(darts)
        found.append({o: each[0] if len(each) == 1 else union(each) for o, each in parts.items()})
    return found, misses, in_order


def _apply_strategy(
    timeline: Timeline, step: Step, name: Lineage, orbit: Orbit, darts: Indices, chosen: Indices
) -> tuple[Indices, str]:
    """Return the matches that the step's strategy keeps, or else why it keeps none."""
    count = len(partition(timeline.gmap, orbit, darts).firsts)
    if count == 1 and step.strategy != "choice":
        return darts, ""
    if step.strategy == "exact":
        return NO_DARTS, f"has {count} matches, and the strategy 'exact' allows just one"
    if step.strategy == "original":
        chosen = resolve(timeline, name).darts
    kept = closure(timeline.gmap, orbit, darts[among(darts, chosen)])
    if len(kept):
        return kept, ""
    if step.strategy == "original":
        return kept, f"has {count} matches, and the original is not among them"
    # Of a step with several targets, the user may have chosen no match of this one.
    is_left_out = sum(map(len, step.targets)) > 1 and len(chosen) > 0
    if count == 1 and len(step.targets) > 1:
        return darts, ""
    return kept, "" if is_left_out else f"has {count} match(es), but not the chosen one"


def _describe_loss(subject: str, loss: Loss, earlier: LookUpStep) -> Miss:
    known = earlier(loss.step)
    if known is None:
        return Miss("lost", f"{subject} was made by step {loss.step}, which is removed")
    cause, report = known
    if loss.how == "deleted":
        return Miss("lost", f"{subject} is taken away by {cause.title}")
    if loss.how == "unmade" or report.status == "ok":
        return Miss("lost", f"{subject} is no longer made by {cause.title}")
    if cause.removed:
        return Miss("lost", f"{subject} was made by {cause.title}, which is removed")
    status: Status = "paused" if report.status in ("muted", "paused") else "lost"
    state = "has failed" if report.status == "failed" else f"is {report.status}"
    return Miss(status, f"{subject} is made by {cause.title}, which {state}")
