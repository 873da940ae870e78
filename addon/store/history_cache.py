"""What is kept in memory for each mesh: the models read from its history, and the panel's state.

Nothing here reads a mesh's properties. `storage.read_entry` gives an entry that agrees with them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bpy.types import Mesh

from ...kernel.history.step import TROUBLED, Step
from ...kernel.model import Model
from ..base.caches import Lifetime, drop_deleted_meshes, make_table
from ..mesh.reader import MeshArrays


class Report(NamedTuple):
    """How a step fared in the last rebuild."""

    status: str = "ok"
    matches: int = 1
    message: str = ""

    @property
    def is_trouble(self) -> bool:
        return self.status in TROUBLED


class Story(NamedTuple):
    """What `Model.explain` said of a step, and the text of the history at the time."""

    history: str = ""
    step: int = 0
    text: str = ""


class CaptureRecord(NamedTuple):
    """The text of the history after a hand edit was captured, and all that was stored before."""

    history: str
    stored_before: dict[str, Any]


@dataclass
class CacheEntry:
    """What is kept in memory for one mesh."""

    text: str = ""
    stored: Model = field(default_factory=Model)  # what the text says; never edited
    working: Model = field(default_factory=Model)  # takes the edits, and keeps the replay
    steps: tuple[Step, ...] = ()  # of `stored`, which would list them anew for each row drawn
    rows: dict[int, int] = field(default_factory=dict)  # the place of each step, by id
    damage: str = ""  # why the text cannot be read
    reports_text: str = ""
    reports: dict[int, Report] = field(default_factory=dict)
    is_being_edited: bool = False
    hand_edited: bool = False  # as of the last comparison with the fingerprint
    needs_comparison: bool = True
    written: MeshArrays | None = None  # by the last rebuild; it spares hashing what is the same
    notice: str = ""  # for the panel: what the last edit dropped, or why it was refused
    active_point: int = 0  # in the panel's list of the active step's points
    story: Story = field(default_factory=Story)
    captured: dict[str, bool] = field(default_factory=dict)  # by fingerprint: is it a transform?
    last_capture: CaptureRecord | None = None
    pending: list[Callable[[], None]] = field(default_factory=list)  # of an unfinished rebuild

    def remember(self, text: str, model: Model) -> None:
        """Take a history's text and its model, which must not be edited again."""
        self.text, self.stored, self.steps, self.damage = text, model, model.steps, ""
        self.rows = {step.id: row for row, step in enumerate(self.steps)}

    def lend_model(self) -> Model:
        """Return the stored history in a model that may be evaluated, but must not be edited.

        It is `working`, which has most of it replayed, or during an edit a copy.
        """
        if self.is_being_edited:
            return self.stored.copy()
        self.working.take_history(self.stored)
        return self.working

    def find_cursor_before(self, step: int) -> int:
        """Return the cursor that shows the mesh as a step finds it: the previous id, or 0."""
        row = self.rows[step]
        return self.steps[row - 1].id if row else 0

    @property
    def marker_row(self) -> int:
        """The row of the last step that is evaluated, or -1 if none is."""
        cursor = self.stored.cursor
        return len(self.rows) - 1 if cursor is None else self.rows.get(cursor, -1)

    def name_step(self, step: Step) -> str:
        """Return a step's label, or else the title of its operation."""
        return step.label or self.stored.operation(step.operation).title

    def add_notice(self, sentence: str) -> None:
        self.notice = ". ".join(filter(None, (self.notice, sentence)))

    @contextmanager
    def lock(self) -> Iterator[CacheEntry]:
        """Within the block, a transaction is refused, and handlers leave the mesh alone.

        So a write to a property that mirrors the history is no edit.
        """
        was_edited, self.is_being_edited = self.is_being_edited, True
        try:
            yield self
        finally:
            self.is_being_edited = was_edited


_cache: dict[int, CacheEntry] = make_table(Lifetime.UNTIL_LOAD)
"""By `session_uid`, which holds across undo and renaming."""


def get_entry(mesh: Mesh) -> CacheEntry:
    """Return the cache entry of a mesh, made if need be, and not checked against its history."""
    if mesh.session_uid not in _cache:
        drop_deleted_meshes(_cache)
        _cache[mesh.session_uid] = CacheEntry()
    return _cache[mesh.session_uid]


def find_captured_entries() -> dict[int, CacheEntry]:
    """Return, by `session_uid`, the entries of the meshes whose hand edits were captured."""
    return {uid: entry for uid, entry in _cache.items() if entry.captured}


def mark_changed(session_uid: int) -> None:
    """Note that a mesh may no longer match its fingerprint."""
    if session_uid in _cache:
        _cache[session_uid].needs_comparison = True


def forget_comparisons() -> None:
    """Drop all that the entries know of the state of their meshes, as after an undo."""
    for entry in _cache.values():
        entry.hand_edited, entry.needs_comparison, entry.notice = False, True, ""
        entry.pending = []  # They hold Blender's data, which an undo has replaced.


def forget_mesh(mesh: Mesh) -> None:
    _cache.pop(mesh.session_uid, None)
