"""Foreseeing what the removal of a step would do to the others."""

from __future__ import annotations

from dataclasses import replace

from .history import History
from .replay import Replay
from .step import TROUBLED


def find_harmed_steps(history: History, step: int, replay: Replay) -> list[int]:
    """Return the steps that would be lost, partial or failed, now or with later steps unmuted."""
    harmed: set[int] = set()
    index = history.index(step)
    if any(each.muted for each in history.steps[index + 1 :]):
        unmuted = (replace(e, muted=False) if e.muted else e for e in history.steps[index:])
        awake = replace(history, steps=(*history.steps[:index], *unmuted))
        harmed = _compare_reports(awake, step, replay)
    harmed |= _compare_reports(history, step, replay)
    return [each.id for each in history.steps if each.id in harmed]


def _compare_reports(history: History, step: int, replay: Replay) -> set[int]:
    """Return the steps that are not lost or failed now, and in new trouble without this one."""
    # The order leaves the replay near to where it was.
    replay.sync(history.remove_step(step).steps, history.operations)
    without = replay.read_reports()
    replay.sync(history.steps, history.operations)
    present = replay.read_reports()
    return {
        number
        for number, report in without.items()
        if report.status in TROUBLED and report != present[number]
        if present[number].status not in ("lost", "failed")
    }
