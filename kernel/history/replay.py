"""Applying steps to a map, and keeping it in step with a history at the least cost."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from operator import attrgetter

import numpy as np

from ..base import progress
from ..base.arrays import NO_DARTS, Indices
from ..base.collector import pause_collector
from ..base.errors import CannotApply, OutOfMemory
from ..base.limits import read_dart_limit
from ..gmap.gmap import GMap, Mark
from ..naming.provenance import Provenance, trace_provenance
from ..naming.timeline import Timeline
from ..operations import OPERATIONS
from ..operations.execution import perform
from ..operations.operation import Operation
from ..rules.run import Run
from ..rules.tape import Tape, as_values
from .dates import Period
from .result import Result, Surface
from .step import Status, Step, StepReport
from .targets import Miss, find_targets

_MOST_REASONS = 5


@dataclass(slots=True)
class Record:
    """One replayed step: the state of the map before it, its report, and its tape."""

    step: Step
    operation: Operation | None
    before: Mark
    report: StepReport
    tape: Tape | None = None
    """None if the step has no whole tape. An edit of its values then needs a replay."""
    focus: Indices | None = None
    """Darts of the faces that the step leads to, such as a cap. None stands for its targets."""


class Replay:
    """The map of some steps. It is only a cache: the steps alone decide what it holds."""

    def __init__(self) -> None:
        self.applied = 0
        """How many steps were ever applied: a count of work."""
        self._operations: Mapping[str, Operation] = OPERATIONS
        self._periods: Mapping[str, Period] = {}
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._is_whole = False
        """False while the map changes, so that an interrupted change is noticed."""
        self._surface: Surface | None = None
        self._grown_from: Surface | None = None
        """The last surface, while no step under it was undone."""
        self._result: Result | None = None
        self._limit = read_dart_limit()
        self.gmap = GMap()
        self.timeline = Timeline(self.gmap)
        self.records: list[Record] = []
        self._steps: list[Step] = []
        self._is_whole = True

    def sync(self, steps: Sequence[Step], operations: Mapping[str, Operation]) -> None:
        """Make the map that of these steps, and redo only what has changed.

        A step that cannot apply raises nothing: its record reports it. Raises OutOfMemory if memory
        runs out. If a call is stopped within a step, the next starts afresh.
        """
        if not self._is_whole or self._limit != read_dart_limit():
            self._start_afresh()
        try:
            with np.errstate(all="ignore"), pause_collector():
                self._catch_up(steps, operations)
        except MemoryError:
            title = steps[min(len(self.records), len(steps) - 1)].title if steps else "the model"
            self._start_afresh()
            raise OutOfMemory(f"there is not enough memory for {title}") from None

    def _catch_up(self, steps: Sequence[Step], operations: Mapping[str, Operation]) -> None:
        self._is_whole = False
        if operations is not self._operations:
            self._forget_edited_rules(operations)
        self._keep_what_holds(steps)
        self._is_whole = True
        for step in steps[len(self.records) :]:
            self._is_whole = False
            self._apply(step, None if step.removed else operations[step.operation])
            self._is_whole = True
            progress.tell(len(self.records), len(steps))

    def _forget_edited_rules(self, operations: Mapping[str, Operation]) -> None:
        for index, record in enumerate(self.records):
            if record.operation and operations.get(record.step.operation) is not record.operation:
                self._truncate(index)
                break
        self._operations = operations

    def read_result(self, periods: Mapping[str, Period] | None = None) -> Result:
        """Return a snapshot of the present map, which is cached until that changes.

        `periods` date its faces. Without them, the last ones given hold.
        """
        periods = self._periods if periods is None else periods
        if self._result is None or periods != self._periods:
            self._result, self._periods = None, periods
            steps, surface = list(self._steps), self.read_surface()
            trace = partial(_trace_faces, weakref.ref(self), surface, steps, self._operations)
            self._result = Result(surface, self.gmap, self.read_reports(), trace, steps, periods)
        return self._result

    def read_reports(self) -> dict[int, StepReport]:
        """Return the report of each replayed step that is not removed, by its id."""
        return {r.step.id: r.report for r in self.records if not r.step.removed}

    def read_surface(self) -> Surface:
        """Return the visible faces of the map, which are kept until its topology changes."""
        if self._surface is None:
            if self._grown_from and self._grown_from.mark == self.gmap.mark():
                surface = copy(self._grown_from)  # The steps since were all refused or muted.
                surface.provenance = None
            else:
                surface = Surface(self.gmap, self._grown_from)
            self._surface = self._grown_from = surface
        return self._surface

    def _keep_what_holds(self, steps: Sequence[Step]) -> None:
        """Rerun the tapes of edited steps, and undo from the first whose topology may change."""
        records = self.records
        shared = min(len(steps), len(records))
        kept = shared
        # Mostly steps are only appended, and lists of the same objects compare very fast.
        if self._steps[:shared] != list(steps[:shared]):
            kept = next(i for i in range(shared) if records[i].step is not steps[i])
        first_moved = None
        while kept < shared:
            record, step = records[kept], steps[kept]
            if record.step is not step:
                self._result = None
                if not _has_same_topology(record, step):
                    break
                if first_moved is None and step.parameters != record.step.parameters:
                    first_moved = kept
            if first_moved is not None and not _recompute_values(record, step):
                break
            record.step = self._steps[kept] = step
            kept += 1
        if first_moved is not None and not self._is_finite(first_moved, kept):
            kept = first_moved
        self._truncate(kept)

    def _is_finite(self, start: int, end: int) -> bool:
        """Whether the values that these records computed are finite."""
        first = self.records[start].before
        last = self.records[end].before if end < len(self.records) else self.gmap.mark()
        spans = zip_longest(first.values, last.values, fillvalue=1)
        return all(
            np.isfinite(store.array[low:high]).all()
            for store, (low, high) in zip(self.gmap.stores.values(), spans, strict=False)
        )

    def _truncate(self, count: int) -> None:
        if count < len(self.records):
            self._surface = self._result = self._grown_from = None
            self.gmap.roll_back(self.records[count].before)
            self.timeline.truncate(count)
            del self.records[count:], self._steps[count:]

    def _find_earlier(self, step: int) -> tuple[Step, StepReport] | None:
        if step not in self.timeline.positions:
            return None
        record = self.records[self.timeline.positions[step]]
        return record.step, record.report

    def _apply(self, step: Step, operation: Operation | None) -> None:
        self._surface = self._result = None
        record = Record(step, operation, self.gmap.mark(), StepReport("muted"))
        run = Run(self.gmap, step.parameters)
        if operation is not None and not step.muted:
            self.applied += 1
            self._run(record, operation, run)
        self.timeline.append(step.id, run.applications)
        self._steps.append(step)
        self.records.append(record)

    def _run(self, record: Record, operation: Operation, run: Run) -> None:
        targets, misses, run.references = find_targets(
            self.timeline, record.step, operation, self._find_earlier
        )
        if not all(targets) or (misses and operation.needs_all):
            record.tape = run.tape
            record.report = _build_report(0, misses or [Miss("failed", "no match of it is chosen")])
            return
        matches = perform(operation, run, targets)
        # A refusal that offers a value to use instead finds it by trial, which no tape holds.
        record.tape = run.tape if matches and run.tape.is_whole and not run.blamed else None
        record.focus = run.focus if matches else NO_DARTS
        refusal: Status = "lost" if run.is_lost else "failed"
        misses = [Miss(refusal, why) for why in run.refusals] + misses
        record.report = _build_report(matches, misses)
        if matches and run.warnings:
            message = "; ".join(filter(None, (record.report.message, *run.warnings)))
            record.report = record.report._replace(message=message)


def _trace_faces(
    source: Callable[[], Replay | None],
    surface: Surface,
    steps: Sequence[Step],
    operations: Mapping[str, Operation],
) -> Provenance:
    """Return the provenance of a result's faces. If its map has changed since, replay its steps."""
    replay = source()
    if replay is None or not replay._is_whole or replay._surface is not surface:
        replay = Replay()
        replay.sync(steps, operations)
    starts = [record.before for record in replay.records]
    return trace_provenance(replay.timeline, starts, surface.face_darts)


_get_topology = attrgetter(
    "id", "operation", "targets", "muted", "strategy", "choice", "removed", "label"
)  # The label is in the messages of later steps.


def _build_report(matches: int, misses: list[Miss]) -> StepReport:
    """Return the report of a step that acted on so many matches, and missed these."""
    shown = misses[:_MOST_REASONS]
    reasons = [f"{miss.status}: {miss.message}" if matches else miss.message for miss in shown]
    if len(misses) > _MOST_REASONS:
        reasons.append(f"and {len(misses) - _MOST_REASONS} more")
    # A paused target is no trouble: it returns with its maker.
    status: Status = "partial" if any(miss.status != "paused" for miss in misses) else "ok"
    if not matches:
        statuses = {miss.status for miss in misses}
        status = "failed" if "failed" in statuses else "paused" if "paused" in statuses else "lost"
    return StepReport(status, matches, "; ".join(reasons))


def _has_same_topology(record: Record, step: Step) -> bool:
    """Whether a changed step differs only in parameters that its tape can take."""
    old, operation = record.step, record.operation
    if _get_topology(old) != _get_topology(step):
        return False
    if operation is None:
        return True
    if old.parameters.keys() != step.parameters.keys():
        return False
    return all(
        operation.parameter(name).differs_in_geometry_alone(old.parameters[name], value)
        for name, value in step.parameters.items()
    )


def _recompute_values(record: Record, step: Step) -> bool:
    """Rerun a step's value computations, and return whether its topology still holds."""
    tape = record.tape
    if tape is None:
        return record.report.status == "muted"
    try:
        is_same = record.step.parameters is step.parameters
        return tape.rerun(tape.values if is_same else as_values(step.parameters))
    except CannotApply:
        return False
