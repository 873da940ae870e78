"""Writing a listing that reads back as the very same history."""

from __future__ import annotations

import json
from dataclasses import replace

from ...base.errors import SpoliaError
from ...history.history import History
from ...history.picks import Spot, refer_at, refer_to
from ...history.replay import Replay
from ...history.step import Step, Target
from ...naming.lineage import Lineage, Reference, find_prefix, format_level, list_last_levels
from ...naming.lookup import Level
from ...operations.operation import Operation, classify_orbit
from ..lineages import add_rows
from .mentions import NameMention
from .recorder import Recording
from .scanner import quote
from .study_lines import format_annotation, format_study
from .values import format_expression, format_list, format_value

_LONGEST_NAME = 12
"""A longer name goes on from an earlier one, or a tall stack's listing would grow as its square."""


def write_listing(history: History, *, exact: bool = True) -> str:
    """Return a history's listing, which costs a replay of its steps.

    Unless `exact`, the LINEAGE lines, NEXT and the removed steps are left out, and the text may
    read back as another history.
    """
    return _ListingWriter(history).write(exact=exact)


class _ListingWriter:
    """Records the steps as the reader will, to learn which references their names alone give."""

    def __init__(self, history: History) -> None:
        self.history = history
        self.tags = _choose_tags(history.steps)
        places = {step.id: place for place, step in enumerate(history.steps)}
        muted = {step.id for step in history.steps if step.muted}
        annotations = {step.id: step.annotation for step in history.steps}
        self.recording = Recording(history, Replay(), places, muted, annotations)
        self.labels: dict[Lineage, tuple[int, int, NameMention]] = {}
        """For each name that was written plainly: its label, its step's place, and itself."""
        self.plain: dict[int, list[str]] = {}
        """The text of each reference, for the steps whose names suffice."""
        self.count = 0
        for step in sorted(history.steps, key=lambda each: each.id):
            if self.tags[step.id].startswith("ADD"):
                self.recording.rearrange(map(self._find_edited, self.recording.steps), places)
            if step.targets:
                self._try_names(step)
            self.recording.add(replace(step, muted=False))

    def _find_edited(self, step: Step) -> Step:
        return self.history.steps[self.recording.places[step.id]]

    def _try_names(self, step: Step) -> None:
        """Keep a step's names as its text, if looking them up gives its very references back."""
        recording, place = self.recording, self.recording.places[step.id]
        recording.replay_before(step.id)
        operation, replay = self.history.operation(step.operation), recording.replay
        targets = (*step.targets, step.choice)
        names = [[self._spell(operation, each, place) for each in target] for target in targets]
        try:
            *spots, chosen = [
                [Spot(recording.find_dart(name), name.kind) for name, _ in each] for each in names
            ]
            choice = tuple(refer_at(replay, operation, 0, spot) for spot in chosen)
            if (*refer_to(replay, operation, spots), choice) != targets:
                return
        except SpoliaError:
            return
        self.plain[step.id] = []
        for target, written in zip(targets, names, strict=True):
            for reference, (name, text) in zip(target, written, strict=True):
                self.count += 1
                self.labels[reference.name] = self.count, place, name
                self.plain[step.id].append(f"PN{self.count}={text}")

    def _spell(
        self, operation: Operation, reference: Reference, place: int
    ) -> tuple[NameMention, str]:
        """Return a reference's name as the reader will parse it, and as text."""
        levels: list[Lineage] = []
        nearest = None
        level: Lineage | None = reference.name
        while level is not None and (nearest is None or len(levels) <= _LONGEST_NAME):
            if nearest is None and level in self.labels and self.labels[level][1] < place:
                nearest = len(levels), self.labels[level]
            levels.append(level)
            level = find_prefix(level)
        words, prefix = [], None
        if nearest and len(levels) > _LONGEST_NAME:
            length, (label, _, prefix) = nearest
            words, levels = [f"PN{label}"], levels[:length]
        levels.reverse()
        words += map(format_level, levels)
        parsed = tuple(Level(each.step, each.part.lower(), each.node.lower()) for each in levels)
        kind = classify_orbit(reference.entity.orbit) if operation.cells else ""
        return NameMention(parsed, prefix, kind), kind + "[" + ";".join(words) + "]"

    def write(self, *, exact: bool) -> str:
        history = self.history
        stored = [step for step in history.steps if step.id not in self.plain and exact]
        indices: dict[Lineage, int] = {}
        rows = add_rows((each for step in stored for each in step.lineages()), indices)
        written = (step for step in history.steps if exact or not step.removed)
        lines = [self._format_step(step, indices) for step in written]
        if history.cursor is not None:
            lines.append(f"ROLLBACK {history.cursor}")
        if exact and (not lines or history.next_id != max(self.tags, default=0) + 1):
            lines.append(f"NEXT {history.next_id}")
        if head := list(format_study(history, self.recording.extras)):
            lines = [*head, "", *lines]
        for text in reversed(history.rules):
            lines = ["RULES", *(f"| {line}".rstrip() for line in text.split("\n")), "", *lines]
        if rows:
            lines += ["", "# What the names marked with ~ meant when they were picked."]
            compact = json.JSONEncoder(separators=(",", ":")).encode
            lines += (f"LINEAGE {index} = {compact(row)}" for index, row in enumerate(rows))
        return "".join(line + "\n" for line in lines)

    def _format_step(self, step: Step, indices: dict[Lineage, int]) -> str:
        plain = iter(self.plain.get(step.id, ()))

        def format_target(target: Target) -> str:
            texts = [next(plain, "") or _format_stored(each, indices) for each in target]
            return texts[0] if len(texts) == 1 else format_list(texts)

        line = "DELETE " if step.muted and step.id not in self.recording.extras else ""
        line += f"{self.tags[step.id]}-{step.operation}"
        if not step.removed or step.parameters:
            values = self.history.operation(step.operation).omit_internal(step.parameters)
            texts = {key: format_value(value) for key, value in values.items()}
            texts |= {key: format_expression(each) for key, each in step.expressions.items()}
            parameters = (f"{key}={text}" for key, text in texts.items())
            line += "(" + ", ".join([*map(format_target, step.targets), *parameters]) + ")"
        if step.strategy != "all" or step.choice:
            line += f" strategy={step.strategy}"
        if step.choice:
            line += f" choice={format_target(step.choice)}"
        line += f" label={quote(step.label)}" * bool(step.label)
        line += "".join(f" only={quote(name)}" for name in self.recording.extras.get(step.id, ()))
        return line + format_annotation(step.annotation)


def _format_stored(reference: Reference, indices: dict[Lineage, int]) -> str:
    """Return the end of a reference's name, and its lineages' numbers if any are written."""
    levels = list_last_levels(reference.name, _LONGEST_NAME)
    words = ["..."] * (find_prefix(levels[0]) is not None) + list(map(format_level, levels))
    text = "[" + ";".join(words) + "]"
    return text + f"~{indices[reference.entity]}~{indices[reference.name]}" if indices else text


def _choose_tags(steps: tuple[Step, ...]) -> dict[int, str]:
    """Return what stands before each step's dash, so that the reader records them by number."""
    early, lowest = set(), float("inf")
    for step in reversed(steps):
        if step.id > lowest and not step.removed:
            early.add(step.id)
        lowest = min(lowest, float("inf") if step.removed else step.id)
    highest = max((step.id for step in steps if step.id not in early), default=0)
    tags = {}
    for step in steps:
        if step.id > highest:
            tags[step.id] = f"ADD{step.id - highest}"
        else:
            words = "REMOVED " * step.removed + "INSERT " * (step.id in early)
            tags[step.id] = f"{words}{step.id}"
    return tags
