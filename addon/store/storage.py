"""The history stored on a mesh.

The text of the model file is the only truth. It is a custom property, so Blender saves, copies,
appends and undoes it with the mesh, with or without the add-on. A cached model is checked against
that text at every use.

`store`, `remove`, `make_undoable` and the setters write to Blender's data, and the setters need a
stored history. All else may be called while drawing, and reads a damaged value as its default.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import bpy
from bpy.types import Mesh
from idprop.types import IDPropertyGroup

from ...kernel.base.errors import SpoliaError
from ...kernel.history.step import StepReport
from ...kernel.model import loads
from .history_cache import CacheEntry, Report, forget_mesh, get_entry

KEY = "spolia"
ARCHIVE = "spolia_archive"
"""The mesh's property that holds the artist's data of faces that the result lacks at present."""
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


class Visit(NamedTuple):
    """A rollback to just before a step, to pick its targets, and the cursor to return to."""

    step: int
    cursor: int | None


def is_stored(mesh: Any) -> bool:
    return KEY in mesh


def read_entry(mesh: Mesh) -> CacheEntry:
    """Return the cache entry of a mesh, after parsing its history if the text has changed.

    Raises SpoliaError if the mesh has no history, or an unreadable one.
    """
    if not is_stored(mesh):
        raise SpoliaError(f"mesh '{mesh.name}' has no history")
    entry = get_entry(mesh)
    stored = read_text(mesh)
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


def find_readable(mesh: Mesh) -> CacheEntry | None:
    """As `read_entry`, but return None if the mesh has no history or an unreadable one."""
    try:
        return read_entry(mesh)
    except SpoliaError:
        return None


def read_text(mesh: Mesh) -> str:
    """Return the text of the history, or "" if there is none."""
    return str(_get(mesh, "history"))


def clean_text(value: object) -> str:
    """Return a value from stored JSON as text that Blender takes: no NUL, no lone surrogate."""
    return str(value).encode(errors="replace").decode().replace("\0", " ")


def make_undoable() -> None:
    """Make and remove a datablock. Only then does an undo step of Edit Mode hold the history."""
    bpy.data.meshes.remove(bpy.data.meshes.new("Spolia scratch"))


def remove(mesh: Any) -> None:
    """Remove the history, and Spolia's other properties."""
    for name in [each for each in mesh.keys() if each.startswith(f"{KEY}_")]:
        # Curves address their steps by index, so a later history must find those places taken.
        if mesh.animation_data is None or name not in mesh.bl_rna.properties:
            del mesh[name]
    del mesh[KEY]
    forget_mesh(mesh)


def store(mesh: Mesh, text: str, reports: Mapping[int, StepReport]) -> None:
    """Store a history that the mesh does not show yet, and so begin a rebuild.

    The reports are stored too, so that the panel never needs a replay.
    """
    usual = StepReport("ok", 1)
    unusual = [
        [step, report.status, int(report.matches), report.message]
        for step, report in reports.items()
        if report != usual
    ]
    mesh[KEY] = copy_stored(mesh) | {
        "history": text,
        "reports": json.dumps(unusual),
        "unfinished": 1,
    }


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


def copy_stored(mesh: Mesh) -> dict[str, Any]:
    """Return a copy of all that is stored, which can be assigned to `mesh[KEY]` again."""
    values = {name: _get(mesh, name) for name in _DEFAULTS}
    return values | ({"origin": read_origin(mesh)} if any(read_origin(mesh)) else {})


def read_origin(mesh: Any) -> Origin:
    """Return the point of the model that is at zero in the mesh: see `origins`."""
    stored = _get_unchecked(mesh, "origin")
    values = stored.to_list() if hasattr(stored, "to_list") else []
    if len(values) != 3 or not all(isinstance(v, float) and abs(v) <= LARGEST for v in values):
        return ZERO
    return values[0], values[1], values[2]


def read_fingerprint(mesh: Mesh) -> str:
    """Return the fingerprint of the mesh as the last rebuild left it."""
    return str(_get(mesh, "fingerprint"))


def read_reports(mesh: Mesh) -> dict[int, Report]:
    """Return the reports of the last rebuild, by step id, without those that equal `Report()`.

    The dict is cached, and must not be changed.
    """
    entry, text = get_entry(mesh), _get(mesh, "reports")
    if text != entry.reports_text:
        entry.reports_text = text
        try:
            entry.reports = {
                int(step): Report(clean_text(status), int(matches), clean_text(message))
                for step, status, matches, message in json.loads(text)
            }
        except (ValueError, TypeError, OverflowError, RecursionError):
            entry.reports = {}  # The next rebuild writes them again.
    return entry.reports


def find_active_step(mesh: Mesh) -> Any:
    """Return the step that the panel shows, by default the last, or None if there is no step.

    Raises SpoliaError as `read_entry` does.
    """
    entry = read_entry(mesh)
    return entry.steps[entry.rows.get(_get(mesh, "active"), -1)] if entry.steps else None


def set_active_step(mesh: Mesh, step: int) -> None:
    mesh[KEY]["active"] = step


def find_visit(mesh: Mesh) -> Visit | None:
    """Return the visit under way, or None. Whatever moves the cursor away from its step ends it.

    Raises SpoliaError as `read_entry` does.
    """
    entry, step, cursor = read_entry(mesh), _get(mesh, "visited"), _get(mesh, "return_to")
    if step not in entry.rows or entry.stored.cursor != entry.find_cursor_before(step):
        return None
    return Visit(step, None if cursor < 0 else cursor)


def set_visit(mesh: Mesh, new: Visit | None) -> None:
    step, cursor = new or (0, None)
    mesh[KEY]["visited"], mesh[KEY]["return_to"] = step, -1 if cursor is None else cursor


def _get(mesh: Any, name: str) -> Any:
    """Return one stored value, or the default if a damaged file holds something else there."""
    value, default = _get_unchecked(mesh, name), _DEFAULTS[name]
    return value if type(value) is type(default) else default


def _get_unchecked(mesh: Any, name: str) -> Any:
    try:
        group = mesh.get(KEY)
        return group.get(name) if isinstance(group, IDPropertyGroup) else None
    except UnicodeError:
        return None
