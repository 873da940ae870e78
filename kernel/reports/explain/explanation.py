"""Gathering all that a story or a picture tells about one step."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from ...history.history import History
from ...history.replay import Replay
from ...history.step import Step, StepReport
from ...naming.events import find_orbits
from ...naming.lineage import Lineage
from ...naming.reevaluation import resolve
from .branches import Unfolding
from .dag import Node, build_evaluation_dag
from .words import format_count, make_printable

_MOST_TOLD = 6
_TOLD_IN_A_SUMMARY = 3


class Account(NamedTuple):
    """One reference: what was picked, and what it leads to now."""

    title: str
    entity: Lineage
    evaluation: list[Node]
    reevaluation: list[Node]
    matches: int


@dataclass(frozen=True)
class Explanation:
    step: Step
    report: StepReport
    accounts: list[Account]
    """Of every reference, or if there are many, of a few: the lost first, then the branched."""
    matches: list[int]
    """How many each reference has."""
    steps: dict[int, Step]
    """The whole history, in order."""
    states: dict[int, str]
    """The status of each earlier step, or "removed"."""

    @property
    def headline(self) -> str:
        status, matches, _ = self.report
        places = f", {format_count(matches, 'match')}" if matches > 1 else ""
        return make_printable(f"{self.step.title}: {status}{places}")

    @property
    def summary(self) -> str:
        """Count the references, unless each has its account."""
        if len(self.accounts) == len(self.matches):
            return ""
        tally = Counter(min(count, 2) for count in self.matches)
        kinds = {1: "with one match", 2: "with several", 0: "with none"}
        counts = ", ".join(f"{tally[k]:,} {text}" for k, text in kinds.items() if tally[k])
        return f"{len(self.matches):,} targets: {counts}. Here are {len(self.accounts)} of them."

    def name_state(self, step: int) -> str:
        """Return a word for why a step does nothing before this one, or "" if it is applied."""
        state = self.states.get(step, "later" if step in self.steps else "removed")
        return "" if state in ("ok", "partial") else state


def explain_step(history: History, replay: Replay, step: int) -> Explanation:
    """Resolve a step's references as its replay does, and gather what that recorded.

    This leaves the replay just before the step. Raises SpoliaError if there is no such step.
    """
    known, before = history.step(step), history.list_before(step)
    replay.sync((*before, known), history.operations)
    report = replay.records[-1].report
    replay.sync(before, history.operations)
    timeline = replay.timeline

    entities = [reference.entity for target in known.targets for reference in target]
    found = [resolve(timeline, entity) for entity in entities]
    matches = [find_orbits(timeline, tracked)[2] for tracked in found]
    told = list(range(len(entities)))
    if len(told) > _MOST_TOLD:
        told.sort(key=lambda index: (matches[index] > 0, matches[index] == 1))
        told = sorted(told[:_TOLD_IN_A_SUMMARY])
    accounts = []
    for index in told:
        entity = entities[index]
        evaluation = build_evaluation_dag(entity)
        steps = {node.step for node in evaluation}
        reevaluation = Unfolding(timeline, known.id, steps).build_dag(entity, found[index])
        title = f"target {index + 1}" if len(entities) > 1 else "target"
        accounts.append(Account(title, entity, evaluation, reevaluation, matches[index]))
    states = {r.step.id: "removed" if r.step.removed else r.report.status for r in replay.records}
    return Explanation(known, report, accounts, matches, {s.id: s for s in history.steps}, states)
