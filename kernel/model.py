"""The public face of the kernel: a model, and the ways to open one."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .base.arrays import among, union
from .base.errors import SpoliaError
from .base.text import decode_path, read_text, write_atomically
from .formats.listing.reader import read_listing
from .formats.listing.writer import write_listing
from .formats.meshes import MESH_SUFFIXES
from .formats.model_file import ModelWriter, read_model
from .gmap.orbits import FACE
from .history.capture.mesh_diff import PolygonMesh
from .history.capture.recorder import CapturedEdit, Hints, MeshDiffRecorder
from .history.history import History
from .history.nearest import find_nearest
from .history.picks import Pick, find_indices, pick_entities
from .history.removal import find_harmed_steps
from .history.repick.retarget import repick_step
from .history.replay import Replay
from .history.result import Result
from .history.step import STRATEGIES, Step
from .history.study import revalue_step
from .history.target_edits import TargetEditor
from .history.variables import solve_parameters
from .model_study import ModelStudy, step_id
from .naming.ancestry import CornerKeys, trace_corner_keys
from .naming.reevaluation import find_darts
from .naming.tracker import OrbitTracker, Tracked
from .operations.operation import Operation
from .reports.comparison import Comparison, compare
from .rules.parameter import Parameter

_POINT = Parameter("a point", "vector")
_LABEL = Parameter("a label", "text")
_STRATEGY = Parameter("the strategy", "choice", choices=STRATEGIES)
_DRAWING = Parameter("the format", "choice", choices=("svg", "dot"))
_KIND = Parameter("the kind", "choice", choices=("vertex", "edge", "face"))
_LISTING_SUFFIXES = (".txt", ".listing")
_JSON_START = re.compile(r"[\ufeff\s]*+[{\[]")


class Model(ModelStudy):
    """An editable construction history. A refused edit raises SpoliaError and changes nothing."""

    def __init__(self) -> None:
        self._history = History()
        self._replay = Replay()
        self._writer = ModelWriter()
        self._identity = object()

    @property
    def steps(self) -> tuple[Step, ...]:
        """The steps in order, those after the cursor included."""
        return tuple(step for step in self._history.steps if not step.removed)

    def step(self, step: int | Step) -> Step:
        return self._history.step(step_id(step))

    def operation(self, name: str) -> Operation:
        return self._history.operation(name)

    @property
    def rules(self) -> tuple[str, ...]:
        """The texts of the rule files that the model keeps."""
        return self._history.rules

    def use_rules(self, text: str, source: str = "<rules>") -> None:
        """Make the rules of a rule file operations of this model, which keeps them.

        A rule replaces one of its name, and the steps that use it follow. `source` is for errors.
        """
        self._history = self._history.with_rules(text, source)

    @property
    def cursor(self) -> int | None:
        """The step after which the model is seen and grows: 0 before the first, None at the end."""
        return self._history.cursor

    @cursor.setter
    def cursor(self, step: int | Step | None) -> None:
        self._history = self._history.with_cursor(None if step is None else step_id(step))

    def add(self, operation: str, /, *targets: Pick | Sequence[Pick], **parameters: Any) -> int:
        """Insert a step at the cursor, and return its id."""
        declared = self.operation(operation)
        if declared.is_recorded:
            raise SpoliaError(f"{operation} is recorded from an edit by hand, and cannot be added")
        values, expressions = solve_parameters(declared, parameters, self._study.shared_values)
        replay = self._sync() if declared.orbits else self._replay
        references = TargetEditor(replay, self._identity, declared).build_targets(targets)
        step = Step(self._history.next_id, operation, values, references, expressions=expressions)
        if not self._varying:
            history = self._history.add_step(step)
            self._history = history.validate() if expressions else history
            return step.id
        history = self._history
        try:
            self._history = history.add_step(step := replace(step, muted=True))
            self._vary_muted(step, muted=False)
        except BaseException:
            self._history = history
            raise
        return step.id

    def set(self, step: int | Step, /, **parameters: Any) -> None:
        """Change some parameters of a step."""
        old = self.step(step)
        if self._varying and not self._is_own(old):
            self._vary_values(old, parameters)
            return
        variables = self._study.shared_values
        new = revalue_step(old, self.operation(old.operation), parameters, variables)
        changes = {"parameters": new.parameters, "expressions": new.expressions}
        history = self._history.change_step(old.id, **changes)
        self._history = history.validate() if new.expressions else history

    def mute(self, step: int | Step, muted: bool = True) -> None:  # noqa: FBT001, FBT002
        if self._varying:
            self._vary_muted(self.step(step), muted=bool(muted))
        else:
            self._change_step(step, muted=bool(muted))

    def move(self, step: int | Step, after: int | Step | None) -> None:
        """Put a step after another, or first for None."""
        place = None if after is None else step_id(after)
        self._history = self._history.move_step(step_id(step), place)

    def remove(self, step: int | Step) -> None:
        if self._varying and not self._is_own(known := self.step(step)):
            raise SpoliaError(f"{known.title} is not this hypothesis's alone; mute it instead")
        self._history = self._history.remove_step(step_id(step))

    def rename(self, step: int | Step, label: str) -> None:
        self._change_step(step, label=_LABEL.clean(label))

    def lost_without(self, step: int | Step) -> list[int]:
        """Return the steps that removing this one would make lost, partial or failed.

        A muted or paused step counts if that would show once it is switched on again.
        """
        history = self._history.freeze_view().with_cursor(None)
        return find_harmed_steps(history, history.step(step_id(step)).id, self._replay)

    def matches(self, step: int | Step) -> list[Pick]:
        """Pick all that a step's references lead to just before it, whatever its strategy."""
        return self._edit_targets(step).pick_matches(self.step(step))

    def set_strategy(self, step: int | Step, strategy: str) -> None:
        """Say what to do with several matches: act on "all", on the "original", or be "exact"."""
        if _STRATEGY.clean(strategy) == "choice" and not self.step(step).choice:
            raise SpoliaError("the strategy 'choice' needs picks: give them to `choose`")
        self._require_targets(step)
        self._change_step(step, strategy=strategy)

    def choose(self, step: int | Step, picks: Pick | Sequence[Pick]) -> None:
        """Let a step act on only these of its matches."""
        known = self._require_targets(step)
        choice = self._edit_targets(step).choose_matches(known, picks)
        self._change_step(step, strategy="choice", choice=choice)

    def repick(self, step: int | Step, /, *targets: Pick | Sequence[Pick]) -> None:
        """Give a step other targets. Later steps on what it makes move along with it."""
        references = self._edit_targets(self._require_targets(step)).build_targets(targets)
        changed = repick_step(self._history.freeze_view(), step_id(step), references, self._replay)
        self._history = self._history.with_targets_of(changed)

    def add_targets(self, step: int | Step, /, *targets: Pick | Sequence[Pick]) -> None:
        """Let a step act on these entities too."""
        known = self._require_targets(step)
        self._change_step(step, **self._edit_targets(step).extend_targets(known, targets))

    def remove_targets(self, step: int | Step, picks: Pick | Sequence[Pick] | None = None) -> None:
        """Take these entities from a step's targets, or without picks, those that are lost."""
        known = self._require_targets(step)
        self._change_step(step, targets=self._edit_targets(step).reduce_targets(known, picks))

    def evaluate(
        self,
        *,
        variables: Mapping[str, Any] | None = None,
        year: int | str | None = None,
        hypothesis: str | None = None,
    ) -> Result:
        """Return the mesh at the cursor. Only what changed since the last call is done again.

        The arguments hold for this call alone. Without them, the model's own view does.
        """
        history = self._history.with_view(variables, year, hypothesis)
        return self._replay_to(history.active).read_result(history.study.periods)

    def compare(
        self,
        names: Iterable[str] | None = None,
        *,
        year: int | str | None = None,
        variables: Mapping[str, Any] | None = None,
    ) -> Comparison:
        """Measure these hypotheses, or all, and find what differs. "" is the shared history."""
        return compare(self, names, year, variables)

    def face_at(self, point: Sequence[float]) -> Pick:
        """Pick the visible face nearest to a point."""
        return self._pick_at("face", point)

    def edge_at(self, point: Sequence[float]) -> Pick:
        """Pick the visible edge nearest to a point."""
        return self._pick_at("edge", point)

    def vertex_at(self, point: Sequence[float]) -> Pick:
        """Pick the visible vertex nearest to a point."""
        return self._pick_at("vertex", point)

    def pick_faces(self, indices: Iterable[int]) -> list[Pick]:
        """Pick faces by their indices in the result of `evaluate()`."""
        return pick_entities(self._sync(), self._identity, "face", indices)

    def pick_edges(self, vertex_pairs: Iterable[Sequence[int]]) -> list[Pick]:
        """Pick edges by the indices of their two vertices in the result of `evaluate()`."""
        return pick_entities(self._sync(), self._identity, "edge", vertex_pairs)

    def pick_vertices(self, indices: Iterable[int]) -> list[Pick]:
        """Pick vertices by their indices in the result of `evaluate()`."""
        return pick_entities(self._sync(), self._identity, "vertex", indices)

    def indices_of(self, picks: Pick | Iterable[Pick], kind: str) -> list[Any]:
        """Return the result's faces, edges (as vertex pairs) or vertices that picks stand for."""
        given = list(picks) if isinstance(picks, Iterable) else [picks]
        for each in given:
            if not isinstance(each, Pick):
                raise SpoliaError(f"expected picks; got {type(each).__name__}")
        return find_indices(self._sync(), _KIND.clean(kind), given)

    def faces_of(self, step: int | Step) -> list[int]:
        """Return the result's faces that a step leads to, such as an extrusion's cap."""
        index, replay = self._history.index(step_id(step)), self._sync()
        if index >= len(replay.records):
            return []
        record, timeline = replay.records[index], replay.timeline
        if record.focus is None:
            references = (reference for each in record.step.targets for reference in each)
            darts = find_darts(timeline, (r for r in references if r.entity.orbit == FACE))
        elif len(darts := record.focus):
            focus = Tracked(FACE, union([darts]), timeline.spans[index].end)
            darts = OrbitTracker(timeline).follow(focus, timeline.now).darts
        return list(np.flatnonzero(among(replay.read_surface().face_darts, darts)).tolist())

    def explain(self, step: int | Step) -> str:
        """Tell, in a few lines for each, what a step's targets are and how they are found."""
        from .reports.explain import explanation, story  # They would slow every start.

        history = self._history.freeze_view()
        return story.tell_story(explanation.explain_step(history, self._replay, step_id(step)))

    def draw_references(self, step: int | Step, format: str = "svg") -> str:
        """Draw the evaluation and reevaluation DAGs of a step's targets, as "svg" or "dot"."""
        from .reports.explain import dot, explanation, svg  # They would slow every start.

        draw = svg.draw_svg if _DRAWING.clean(format) == "svg" else dot.draw_dot
        history = self._history.freeze_view()
        return draw(explanation.explain_step(history, self._replay, step_id(step)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model file, or a listing if the name ends in .txt or .listing."""
        as_listing = Path(decode_path(path)).suffix.lower() in _LISTING_SUFFIXES
        write_atomically(path, self.listing() if as_listing else self.dumps())

    def dumps(self) -> str:
        """Return the text of the model file."""
        return self._writer.encode(self._history)

    def listing(self, *, exact: bool = True) -> str:
        """Return the history as a listing. Unless `exact`, leave out what only loading needs."""
        return write_listing(self._history, exact=exact)

    def copy(self) -> Model:
        """Return an independent model with the same history."""
        twin = Model()
        twin._history = self._history
        return twin

    def take_history(self, other: Model) -> None:
        """Take over another model's history, and keep what is replayed of the steps in common."""
        if not isinstance(other, Model):
            raise SpoliaError(f"expected a model; got {type(other).__name__}")
        self._history = other._history

    def __reduce__(self) -> tuple[Any, ...]:
        return loads, (self.dumps(),)

    def __repr__(self) -> str:
        return f"<spolia.Model of {len(self.steps)} steps>"

    def _sync(self) -> Replay:
        """Return the replay, brought to the cursor."""
        return self._replay_to(self._history.active)

    def _change_step(self, step: int | Step, **changes: Any) -> None:
        self._history = self._history.change_step(step_id(step), **changes)

    def _edit_targets(self, step: int | Step) -> TargetEditor:
        """Replay to just before a step, and return what works out its targets there."""
        replay = self._replay_to(self._history.list_before(step_id(step)))
        return TargetEditor(replay, self._identity, self.operation(self.step(step).operation))

    def _replay_to(self, steps: Sequence[Step]) -> Replay:
        self._replay.sync(steps, self._history.operations)
        return self._replay

    def _require_targets(self, step: int | Step) -> Step:
        known = self.step(step)
        if not known.targets:
            raise SpoliaError(f"{known.title} has no target")
        if self.operation(known.operation).is_recorded:
            raise SpoliaError(f"{known.title} is an edit by hand, whose targets cannot change")
        return known

    def _pick_at(self, kind: str, point: Sequence[float]) -> Pick:
        place, result = np.array(_POINT.clean(point)), self.evaluate()
        entity, _ = find_nearest(kind, result.positions, result.faces, place)
        return pick_entities(self._replay, self._identity, kind, [entity])[0]


def add_hand_edit(model: Model, edited: PolygonMesh, hints: Hints) -> CapturedEdit:
    """Insert the steps that make a model's result into a mesh that was edited by hand."""
    recorder = MeshDiffRecorder(model._history, model._replay, edited, hints)
    capture = recorder.capture()
    model._history = recorder.history
    return capture


def find_corner_keys(model: Model, known: CornerKeys | None = None) -> CornerKeys:
    """Return the keys of the corners of a model's result, in the order of `faces.corners`.

    Given the keys of another state of the model, only the steps that differ are traced.
    """
    replay = model._sync()
    return trace_corner_keys(replay.timeline, replay.read_surface().corner_darts, known)


def load(path: str | os.PathLike[str], rules: Iterable[str | os.PathLike[str]] = ()) -> Model:
    """Open a model file or a listing, with the rule files at `rules`.

    A given rule replaces the model's own rule of that name. Of two given files, the later wins.
    """
    paths = [rules] if isinstance(rules, (str, os.PathLike)) else rules
    name, texts = decode_path(path), {decode_path(each): read_text(each) for each in paths}
    try:
        return loads(read_text(path), name, texts)
    except SpoliaError:
        if os.path.splitext(name)[1].lower() in MESH_SUFFIXES and os.path.isfile(name):
            raise SpoliaError(
                f"{name}: a mesh file has no history; import it in Blender and press Start from "
                "Mesh, or give it to 'spolia build'"
            ) from None
        raise


def loads(text: str, source: str = "<text>", rules: Mapping[str, str] | None = None) -> Model:
    """Read the text of a model file or of a listing. `source` names it in errors.

    `rules` holds the texts of further rule files, by their names.
    """
    if not isinstance(text, str):
        raise SpoliaError(f"a model is read from text, not {type(text).__name__}")
    model, given = Model(), History()
    for name, each in (rules or {}).items():
        given = given.with_rules(each, name)
    if _JSON_START.match(text):
        model._history = read_model(text.lstrip("\ufeff"), source, given.rules)
    else:
        model._history = read_listing(text, source, model._replay, given)
    return model
