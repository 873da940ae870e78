"""The history stored on a mesh, and the models cached from it.

The text of the model file is the only truth. It is a custom property, so Blender saves, copies,
appends and undoes it with the mesh, with or without the add-on. A cached model is checked against
that text at every use.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import bpy
from bpy.types import Mesh
from idprop.types import IDPropertyGroup

from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model, loads
from ..mesh.reader import MeshArrays

KEY = "spolia"
ARCHIVE = "spolia_archive"
"""The mesh's property that holds the artist's data of the faces that are away."""
_DEFAULTS = {
    "history": "",
    "fingerprint": "",
    "reports": "[]",
    "active": 0,
    "visited": 0,
    "return_to": -1,
    "unfinished": 0,
}

Origin = tuple[float, float, float]
ZERO: Origin = (0.0, 0.0, 0.0)
LARGEST = 1e38
"""About the largest coordinate that a mesh holds."""


class Report(NamedTuple):
    """How a step fared in the last rebuild."""

    status: str = "ok"
    matches: int = 1
    message: str = ""

    @property
    def is_trouble(self) -> bool:
        return self.status in ("partial", "lost", "failed")


class Story(NamedTuple):
    """What `Model.explain` said of a step, and the text of the history at the time."""

    history: str = ""
    step: int = 0
    text: str = ""


class Visit(NamedTuple):
    """A rollback to just before a step, to pick its targets, and the cursor to return to."""

    step: int
    cursor: int | None


class Adopted(NamedTuple):
    """The text of the history after an adoption, and all that was stored before it."""

    history: str
    stored_before: dict[str, Any]


@dataclass
class Cached:
    """What is kept in memory for one mesh."""

    text: str = ""
    stored: Model = field(default_factory=Model)  # what the text says; never edited
    working: Model = field(default_factory=Model)  # takes the edits, and keeps the replay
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
    adopted: dict[str, bool] = field(default_factory=dict)  # by fingerprint: was it a transform?
    last_adoption: Adopted | None = None
    pending: list[Callable[[], None]] = field(default_factory=list)  # of an unfinished rebuild

    def remember(self, text: str, model: Model) -> None:
        self.text, self.stored, self.damage = text, model, ""
        self.rows = {step.id: row for row, step in enumerate(model.steps)}

    def for_reading(self) -> Model:
        """The stored history, in the model that has most of it replayed."""
        if self.is_being_edited:
            return self.stored.copy()
        self.working.take_history(self.stored)
        return self.working

    def step_before(self, step: int) -> int:
        """The cursor that shows the mesh as a step finds it."""
        row = self.rows[step]
        return self.stored.steps[row - 1].id if row else 0


_cache: dict[int, Cached] = {}
"""By `session_uid`, which holds across undo and renaming."""


def is_stored(mesh: Any) -> bool:
    return KEY in mesh


def cached(mesh: Mesh) -> Cached:
    """The cache entry of a mesh, in agreement with its text. SpoliaError if that is unreadable."""
    if not is_stored(mesh):
        raise SpoliaError(f"mesh '{mesh.name}' has no history")
    entry = entry_of(mesh)
    stored = text(mesh)
    if not stored:
        raise SpoliaError(f"the history of '{mesh.name}' is damaged: its text is missing")
    if stored != entry.text:
        entry.notice, entry.needs_comparison = "", True
        try:
            entry.remember(stored, loads(stored, source=f"the history of '{mesh.name}'"))
        except SpoliaError as error:
            entry.text, entry.damage = stored, str(error)
    if entry.damage:
        raise SpoliaError(entry.damage)
    return entry


def entry_of(mesh: Mesh) -> Cached:
    """The cache entry of a mesh, unchecked."""
    if mesh.session_uid not in _cache:
        for gone in _cache.keys() - {other.session_uid for other in bpy.data.meshes}:
            del _cache[gone]
        _cache[mesh.session_uid] = Cached()
    return _cache[mesh.session_uid]


def entries_with_adoptions() -> dict[int, Cached]:
    return {uid: entry for uid, entry in _cache.items() if entry.adopted}


def text(mesh: Mesh) -> str:
    return str(_get(mesh, "history"))


def as_text(value: object) -> str:
    """A value from stored JSON as text that Blender takes, which half a surrogate pair is not."""
    return str(value).encode(errors="replace").decode().replace("\0", " ")


def make_undoable() -> None:
    """An undo step of Edit Mode holds the history only if a datablock was made or removed."""
    bpy.data.meshes.remove(bpy.data.meshes.new("Spolia scratch"))


def remove(mesh: Any) -> None:
    """Remove the history, and Spolia's other properties."""
    for name in [each for each in mesh.keys() if each.startswith(f"{KEY}_")]:
        # Curves address their steps by index, so a later history must find those places taken.
        if mesh.animation_data is None or name not in mesh.bl_rna.properties:
            del mesh[name]
    del mesh[KEY]
    _cache.pop(mesh.session_uid, None)


def store(mesh: Mesh, text: str, reports: Mapping[int, Report]) -> None:
    """Store a history that the mesh does not show yet, and so begin a rebuild.

    The reports are stored too, so that the panel never needs a replay.
    """
    usual = Report()
    unusual = [[step, *report] for step, report in reports.items() if report != usual]
    mesh[KEY] = saved(mesh) | {"history": text, "reports": json.dumps(unusual), "unfinished": 1}


def is_unfinished(mesh: Mesh) -> bool:
    """Whether the last rebuild is under way, or was stopped before its end."""
    return bool(_get(mesh, "unfinished"))


def set_finished(mesh: Mesh) -> None:
    mesh[KEY]["unfinished"] = 0


def set_fingerprint(mesh: Mesh, fingerprint: str) -> None:
    mesh[KEY]["fingerprint"] = fingerprint


def set_origin(mesh: Mesh, origin: Origin) -> None:
    if any(origin):
        mesh[KEY]["origin"] = origin
    else:
        mesh[KEY].pop("origin", None)


def saved(mesh: Mesh) -> dict[str, Any]:
    """A copy of all that is stored, which can be assigned to `mesh[KEY]` again."""
    values = {name: _get(mesh, name) for name in _DEFAULTS}
    return values | ({"origin": origin(mesh)} if any(origin(mesh)) else {})


def origin(mesh: Any) -> Origin:
    """The point of the model that is at zero in the mesh: see `origins`."""
    stored = _stored(mesh, "origin")
    values = stored.to_list() if hasattr(stored, "to_list") else []
    if len(values) != 3 or not all(isinstance(v, float) and abs(v) <= LARGEST for v in values):
        return ZERO
    return values[0], values[1], values[2]


def fingerprint(mesh: Mesh) -> str:
    """The fingerprint of the mesh as the last rebuild left it."""
    return str(_get(mesh, "fingerprint"))


def reports(mesh: Mesh) -> dict[int, Report]:
    """The reports of the last rebuild, by step id, except those that are a plain `Report()`."""
    entry, text = entry_of(mesh), _get(mesh, "reports")
    if text != entry.reports_text:
        entry.reports_text = text
        try:
            entry.reports = {
                int(step): Report(as_text(status), int(matches), as_text(message))
                for step, status, matches, message in json.loads(text)
            }
        except (ValueError, TypeError, OverflowError, RecursionError):
            entry.reports = {}  # The next rebuild writes them again.
    return entry.reports


def active_step(mesh: Mesh) -> Any:
    """The step whose parameters the panel shows; None if the history is empty."""
    entry = cached(mesh)
    steps = entry.stored.steps
    return steps[entry.rows.get(_get(mesh, "active"), -1)] if steps else None


def set_active_step(mesh: Mesh, step: int) -> None:
    mesh[KEY]["active"] = step


def visit(mesh: Mesh) -> Visit | None:
    """The visit under way. Whatever moves the marker away from its step ends it."""
    entry, step, cursor = cached(mesh), _get(mesh, "visited"), _get(mesh, "return_to")
    if step not in entry.rows or entry.stored.cursor != entry.step_before(step):
        return None
    return Visit(step, None if cursor < 0 else cursor)


def set_visit(mesh: Mesh, new: Visit | None) -> None:
    step, cursor = new or (0, None)
    mesh[KEY]["visited"], mesh[KEY]["return_to"] = step, -1 if cursor is None else cursor


def mark_changed(session_uid: int) -> None:
    """Note that a mesh may no longer match its fingerprint."""
    if session_uid in _cache:
        _cache[session_uid].needs_comparison = True


def forget_comparisons() -> None:
    for entry in _cache.values():
        entry.hand_edited, entry.needs_comparison, entry.notice = False, True, ""
        entry.pending = []  # They hold Blender's data, which an undo has replaced.


def forget_all() -> None:
    _cache.clear()


def _get(mesh: Any, name: str) -> Any:
    """One stored value, or the default if a damaged file holds something else there."""
    value, default = _stored(mesh, name), _DEFAULTS[name]
    return value if type(value) is type(default) else default


def _stored(mesh: Any, name: str) -> Any:
    try:
        group = mesh.get(KEY)
        return group.get(name) if isinstance(group, IDPropertyGroup) else None
    except UnicodeError:
        return None
