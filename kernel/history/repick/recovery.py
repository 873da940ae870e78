"""Bringing back, on a map of its own, a target that a muted or removed step used to make."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...naming.lineage import Lineage, Reference
from ...naming.reevaluation import resolve
from ..history import History, find_dependencies, list_target_levels
from ..picks import refer_to_orbits
from ..replay import Replay
from ..step import Step


def replay_absent_makers(history: History, step: int) -> Replay | None:
    """Return a new replay up to a step, with the muted and removed steps that it depends on.

    Return None if it depends on none.
    """
    before, needing = history.list_before(step), [history.step(step)]
    needed = find_dependencies(*needing)
    for each in reversed(before):
        if each.id in needed:
            needing.append(each)
            needed |= find_dependencies(each)
    absent = {each.id for each in needing[1:] if each.muted or each.removed}
    if not absent:
        return None
    levels = list_target_levels(needing)
    replay, steps = Replay(), list[Step]()
    for each in before:
        if each.id in absent and each.removed:
            replay.sync(steps, history.operations)
            steps.append(_revive_step(history, each, replay, levels))
        else:
            steps.append(replace(each, muted=False) if each.id in absent else each)
    replay.sync(steps, history.operations)
    return replay


def _revive_step(history: History, step: Step, replay: Replay, levels: Sequence[Lineage]) -> Step:
    """Return a removed step with a target, if the origins of the levels that it made show one."""
    operation = history.operations.get(step.operation)
    if operation is None or len(operation.orbits) != 1:
        return step
    if operation.parameters and not step.parameters:
        return step
    orbit = operation.choose_orbit(0, None)
    target: dict[Reference, None] = {}
    for level in levels:
        # The first origin is what a thing is made from. Any others only single it out.
        source = next(iter(level.causes), None)
        if level.step != step.id or level.is_passing or source is None:
            continue
        if set(source.orbit) <= set(orbit) and len(darts := resolve(replay.timeline, source).darts):
            target |= dict.fromkeys(refer_to_orbits(replay, orbit, darts))
    return Step(step.id, step.operation, step.parameters, (tuple(target),)) if target else step
