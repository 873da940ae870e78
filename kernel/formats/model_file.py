"""The model file: versioned JSON that holds a whole history."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

from ..base.collector import pause_collector
from ..base.errors import SpoliaError, show
from ..base.limits import LARGEST_ID, MOST_STEPS
from ..history.dates import Annotation, edit_annotation
from ..history.history import History
from ..history.step import STRATEGIES, Step, Target
from ..history.variables import solve_parameters
from ..naming.lineage import Lineage, Reference
from .json_text import check_keys, read_field, read_json
from .lineages import add_rows, read_rows, require_lineage
from .study import STUDY_KEYS, add_hypotheses, encode_study, read_definitions

FORMAT = "spolia"
VERSION = 1

_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode

_KEYS = ("format", "version", "next_id", "cursor", "steps", "lineages", "rules", *STUDY_KEYS)
_STEP_KEYS = (
    "id", "operation", "parameters", "targets", "muted", "label", "strategy", "choice", "removed",
    *Annotation._fields,
)  # fmt: skip


class ModelWriter:
    """Writes model files, with a line for each step and lineage so that a diff of two is short.

    Blender stores the text after every edit, so a writer keeps the lines of the history that it
    wrote last, and encodes only what has changed.
    """

    def __init__(self) -> None:
        self._steps: list[Step] = []
        self._lines: list[str] = []
        self._rows: list[str] = []
        self._row_counts = [0]
        self._indices: dict[Lineage, int] = {}

    def encode(self, history: History) -> str:
        """Return a history's model file. The text does not depend on what was written before."""
        try:
            self._catch_up(history.steps)
        except BaseException:
            ModelWriter.__init__(self)
            raise
        head = {"format": FORMAT, "version": VERSION, "next_id": history.next_id}
        if history.cursor is not None:
            head["cursor"] = history.cursor
        steps, lineages = ",\n".join(self._lines), ",\n".join(self._rows)
        rules = {"rules": history.rules} if history.rules else {}
        others = rules | encode_study(history.study)
        more = "".join(f'"{key}":{_encode(value)},\n' for key, value in others.items())
        return (
            f'{_encode(head)[:-1]},\n{more}"steps":[\n{steps}\n],\n"lineages":[\n{lineages}\n]}}\n'
        )

    def _catch_up(self, steps: Sequence[Step]) -> None:
        """Bring the kept lines up to date with these steps.

        From the first step whose references differ, lineages are numbered anew, and so the steps
        with targets are encoded anew.
        """
        kept = 0
        for old, step in zip(self._steps, steps, strict=False):
            if old is not step:
                if (old.targets, old.choice) != (step.targets, step.choice):
                    break
                self._lines[kept] = _encode(_pack_step(step, self._indices))
            kept += 1
        creations = zip(self._steps[kept:], self._lines[kept:], strict=True)
        known = {id(step): line for step, line in creations if not step.targets}
        del self._lines[kept:], self._row_counts[kept + 1 :], self._rows[self._row_counts[-1] :]
        while len(self._indices) > len(self._rows):
            self._indices.popitem()
        for step in steps[kept:]:
            self._rows += map(_encode, add_rows(step.lineages(), self._indices))
            self._lines.append(known.get(id(step)) or _encode(_pack_step(step, self._indices)))
            self._row_counts.append(len(self._rows))
        self._steps = list(steps)


def _pack_step(step: Step, indices: Mapping[Lineage, int]) -> dict[str, Any]:
    def list_pairs(target: Target) -> list[list[int]]:
        return [[indices[entity], indices[name]] for entity, name in target]

    optional = {
        "parameters": {**step.parameters, **step.expressions},
        "targets": [list_pairs(target) for target in step.targets],
        "muted": step.muted,
        "label": step.label,
        "strategy": step.strategy != "all" and step.strategy,
        "choice": list_pairs(step.choice),
        "removed": step.removed,
    }
    annotation = {k: v for k, v in step.annotation._asdict().items() if v not in (None, "")}
    head = {"id": step.id, "operation": step.operation}
    return head | {k: v for k, v in optional.items() if v} | annotation


@pause_collector()
def read_model(text: str, source: str, rules: Sequence[str] = ()) -> History:
    """Return the history that a model file holds, without replaying it.

    `rules` are the texts of further rule files, which hold over the file's own. Raises SpoliaError,
    led by `source`, if the text is damaged or from a newer version of the format.
    """
    try:
        history = _read_history(read_json(text), rules)
        return reduce(History.with_rules, rules, history)
    except json.JSONDecodeError as error:
        raise SpoliaError(f"{source}, line {error.lineno}: damaged JSON: {error.msg}") from None
    except RecursionError:
        raise SpoliaError(f"{source}: its brackets are nested too deeply") from None
    except ValueError:
        raise SpoliaError(f"{source}: it holds a number of too many digits") from None
    except SpoliaError as error:
        raise SpoliaError(f"{source}: {error}") from None


def _read_history(data: Any, more_rules: Sequence[str]) -> History:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise SpoliaError("this JSON is no Spolia model file")
    version = read_field(data, "version", int)
    if version > VERSION:
        raise SpoliaError(
            f"it is of format version {show(version)}, from a newer Spolia; update Spolia"
        )
    if version < 1:
        raise SpoliaError(f"there is no format version {show(version)}")
    check_keys(data, _KEYS)
    rows = read_field(data, "steps", list)
    if len(rows) > MOST_STEPS:
        raise SpoliaError(f"a history holds at most {MOST_STEPS:,} steps")
    levels = read_rows(read_field(data, "lineages", list, []))
    steps: dict[int, Step] = {}
    empty = History(study=read_definitions(data))
    # The given rules may supply an operation that the file lacks; its own are read as they were.
    texts = [*more_rules, *read_field(data, "rules", list, [])]
    for place, text in enumerate(texts, 1 - len(more_rules)):
        empty = empty.with_rules(text, f"its rule file {place}")
    for place, row in enumerate(rows, 1):
        try:
            step = _read_step(row, levels, empty)
        except SpoliaError as error:
            number = row.get("id") if isinstance(row, dict) else None
            where = f"step {show(number)}" if type(number) is int else f"entry {place} of 'steps'"
            raise SpoliaError(f"{where}: {error}") from None
        if steps.setdefault(step.id, step) is not step:
            raise SpoliaError(f"two steps have the id {step.id}")
    used = max([0, *steps, *(level.step for level in levels)])
    next_id = max(min(read_field(data, "next_id", int, 1), LARGEST_ID), used + 1)
    history = replace(empty, steps=tuple(steps.values()), next_id=next_id)
    return add_hypotheses(history, data).with_cursor(data.get("cursor"))


def _read_step(data: Any, levels: list[Lineage], history: History) -> Step:
    """Read one entry of "steps". `history` supplies the operations, variables and periods."""
    if not isinstance(data, dict):
        raise SpoliaError("a step must be an object")
    check_keys(data, _STEP_KEYS)
    number, name = read_field(data, "id", int), read_field(data, "operation", str)
    if not 0 < number <= LARGEST_ID:
        raise SpoliaError(f"an id must be from 1 to {LARGEST_ID}")
    label = read_field(data, "label", str, "")
    if read_field(data, "removed", bool, default=False):
        kept = read_field(data, "parameters", dict, {})
        kept = kept and history.operation(name).complete(kept)
        return Step(number, name, kept, label=label, removed=True)
    operation = history.operation(name)
    targets = tuple(_read_target(each, levels) for each in read_field(data, "targets", list, []))
    if len(targets) != len(operation.orbits) or not all(targets):
        raise SpoliaError(f"{name} takes {len(operation.orbits)} target(s)")
    strategy = data.get("strategy", "all")
    if strategy not in STRATEGIES:
        raise SpoliaError(f"'strategy' must be one of {', '.join(STRATEGIES)}")
    given, study = read_field(data, "parameters", dict, {}), history.study
    parameters, expressions = solve_parameters(operation, given, study.shared_values)
    annotation = Annotation()
    if fields := {key: data[key] for key in Annotation._fields if key in data}:
        annotation = edit_annotation(annotation, fields, study.periods)
    muted = read_field(data, "muted", bool, default=False)
    choice = _read_target(data.get("choice", []), levels)
    return Step(
        number,
        name,
        parameters,
        targets,
        muted=muted,
        label=label,
        strategy=strategy,
        choice=choice,
        expressions=expressions,
        annotation=annotation,
    )


def _read_target(data: Any, levels: list[Lineage]) -> Target:
    if not isinstance(data, list) or not all(type(p) is list and len(p) == 2 for p in data):
        raise SpoliaError("a target must be a list of pairs of lineages")
    return tuple(Reference(require_lineage(levels, a), require_lineage(levels, b)) for a, b in data)
