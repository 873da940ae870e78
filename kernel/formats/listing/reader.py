"""Reading a listing: record the steps in the order of their making, then mute and move them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...base.errors import SpoliaError
from ...base.limits import LARGEST_ID
from ...expressions.arithmetic import calculate
from ...history.history import History
from ...history.picks import Spot, find_dart_at, refer_at, refer_to
from ...history.replay import Replay
from ...history.step import Step, Target
from ...naming.lineage import Reference, list_last_levels
from ...naming.lookup import Level
from ...operations.operation import Operation
from ...rules.parameter import Parameter
from ..lineages import read_rows, require_lineage
from .mentions import Mention, NameMention, NodeMention, PointMention, StoredMention
from .recorder import Recording
from .scanner import LineError, blame_line
from .syntax import Line, Listing, parse_listing

_POINT = Parameter("a point", "vector")


def read_listing(text: str, source: str, replay: Replay, history: History) -> History:
    """Return the history that a listing describes. `history` has no steps, and may have rules.

    Names are looked up by replaying, so `replay` is left near the end of the steps. Raises
    SpoliaError, led by `source` and mostly a line, if the text is malformed or a target is not
    found.
    """
    try:
        return _ListingReader(parse_listing(text, history), replay).read()
    except LineError as error:
        raise SpoliaError(f"{source}, {error}") from None
    except SpoliaError as error:
        raise SpoliaError(f"{source}: {error}") from None


def _index_lines(lines: list[Line]) -> dict[int, int]:
    """Return each step's place among these lines, by its id."""
    return {line.id: place for place, line in enumerate(lines)}


def _order_by_number(lines: list[Line], tag: str) -> list[Line]:
    """Return the lines with each one of this tag put after the last line of a lower id."""
    ordered = [line for line in lines if tag not in line.tags]
    for line in sorted((each for each in lines if tag in each.tags), key=lambda each: each.id):
        lower = (i + 1 for i in range(len(ordered) - 1, -1, -1) if ordered[i].id < line.id)
        ordered.insert(next(lower, 0), line)
    return ordered


class _ListingReader:
    def __init__(self, listing: Listing, replay: Replay) -> None:
        self.listing, self.history, self.replay = listing, listing.history, replay
        self.lines = {line.id: line for line in listing.lines}
        self.waiting = dict(self.lines)
        self.lineages = read_rows(listing.lineages)
        self.unmoved = _order_by_number(listing.lines, "move")
        muted = {line.id for line in listing.lines if "delete" in line.tags}
        annotations = {line.id: line.annotation for line in listing.lines}
        places = _index_lines(self.unmoved)
        self.recording = Recording(self.history, replay, places, muted, annotations)

    def read(self) -> History:
        listing, recording = self.listing, self.recording
        if not listing.lines and "next" not in listing.directives:
            raise SpoliaError("there is no step in it; a step is a line such as 1-square(size=1)")
        unadded = [line for line in self.unmoved if "add" not in line.tags]
        for line in _order_by_number(unadded, "insert"):
            self._record_with_those_named(line)
        self._edit()
        for number in sorted(self.waiting):
            self._record_with_those_named(self.lines[number])
            self._edit()
        used = max([0, *self.lines, *(level.step for level in self.lineages)])
        next_id = max(used + 1, min(listing.directives.get("next", (0, 0))[1], LARGEST_ID))
        history = replace(self.history, steps=tuple(recording.steps), next_id=next_id)
        self._check_moves(history)
        line_number, cursor = listing.directives.get("rollback", (0, None))
        with blame_line(line_number):
            history = history.with_cursor(cursor)
        return history.validate()

    def _edit(self) -> None:
        """Mute the recorded steps that are tagged DELETE, and put all in the listing's order."""
        steps = [
            replace(step, muted=True) if "delete" in self.lines[step.id].tags else step
            for step in self.recording.steps
        ]
        self.recording.rearrange(steps, _index_lines(self.listing.lines))

    def _check_moves(self, history: History) -> None:
        for line in self.listing.lines:
            if "move" in line.tags and (why_not := history.describe_bad_order(line.id)):
                raise LineError(line.number, why_not)

    def _record_with_those_named(self, line: Line) -> None:
        """Record a line, after the waiting lines before it whose steps its names use."""
        stack = [line]
        while stack:
            line = stack[-1]
            places = self.recording.places
            named = (self.waiting.get(step) for step in _list_named_steps(line))
            first = next((n for n in named if n and places[n.id] < places[line.id]), None)
            if first:
                stack.append(first)
            elif self.waiting.pop(stack.pop().id, None):
                with blame_line(line.number):
                    self.recording.add(self._build_step(line))

    def _build_step(self, line: Line) -> Step:
        label = line.fields.get("label", "")
        if "removed" in line.tags:
            return Step(line.id, line.operation, line.parameters, label=label, removed=True)
        choice = line.fields.get("choice", [])
        mentions = [mention for target in (*line.targets, choice) for mention in target]
        if not all(isinstance(mention, StoredMention) for mention in mentions):
            self._replay_before(line)
        operation = self.history.operation(line.operation)
        if any(isinstance(mention, StoredMention) for mention in mentions):
            targets = tuple(self._refer_each(operation, *each) for each in enumerate(line.targets))
        else:
            spots = [list(map(self._find_spot, target)) for target in line.targets]
            targets = refer_to(self.replay, operation, spots)
        if choice and not targets:
            raise SpoliaError(f"{operation.name} has no target to choose among")
        chosen = self._refer_each(operation, 0, choice) if choice else ()
        strategy = line.fields.get("strategy", "choice" if choice else "all")
        step = Step(line.id, line.operation, line.parameters, targets, label=label, choice=chosen)
        return replace(
            step, strategy=strategy, expressions=line.expressions, annotation=line.annotation
        )

    def _replay_before(self, line: Line) -> None:
        """Replay the steps before a line. Those that it names count, even if they are muted."""
        recording, named = self.recording, set(_list_named_steps(line))
        if "add" in line.tags:
            steps = [replace(s, muted=False) if s.id in named else s for s in recording.steps]
            recording.rearrange(steps, recording.places)
        recording.replay_before(line.id)

    def _refer_each(self, operation: Operation, index: int, target: list[Mention]) -> Target:
        """Return a reference for each mention in the operation's target of this index."""
        return tuple(
            self._read_stored(each)
            if isinstance(each, StoredMention)
            else refer_at(self.replay, operation, index, self._find_spot(each))
            for each in target
        )

    def _read_stored(self, mention: StoredMention) -> Reference:
        """Return a reference from its LINEAGE lines. Refuses a name that differs from them."""
        entity, name = (require_lineage(self.lineages, i) for i in (mention.entity, mention.name))
        levels = list_last_levels(name, len(mention.tail))
        tail = tuple(Level(each.step, each.part.lower(), each.node.lower()) for each in levels)
        if tail != mention.tail:
            suffix = f"~{mention.entity}~{mention.name}"
            raise SpoliaError(f"the name is not that of its lineage; to change it, drop {suffix}")
        return Reference(entity, name)

    def _find_spot(self, mention: Mention) -> Spot:
        if isinstance(mention, PointMention):
            point = np.array(_POINT.clean(calculate(mention.place, self.recording.variables)))
            return Spot(find_dart_at(self.replay, mention.kind, point), mention.kind)
        if isinstance(mention, NodeMention):
            mention = NameMention((Level(self.unmoved[0].id, "", f"n{mention.number}"),))
        assert isinstance(mention, NameMention)
        for level in mention.levels:
            position = self.replay.timeline.positions.get(level.step)
            report = None if position is None else self.replay.records[position].report
            if report and not report.matches:
                cause = f": {report.message}" if report.message else ""
                raise SpoliaError(
                    f"the name uses step {level.step}, which is {report.status}{cause}"
                )
        return Spot(self.recording.find_dart(mention), mention.kind)


def _list_named_steps(line: Line) -> Iterator[int]:
    for target in (*line.targets, line.fields.get("choice", [])):
        for mention in target:
            if isinstance(mention, NameMention):
                yield from (level.step for level in mention.levels)
