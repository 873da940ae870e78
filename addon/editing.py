"""Editing a stored history: every change, from Python, an operator or the panel, passes here."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
from bpy.types import Mesh, Object

from ..kernel.errors import SpoliaError
from ..kernel.model import Model
from . import storage
from .mesh_reading import MeshArrays, read_arrays
from .mesh_writing import write_mesh


@contextmanager
def edit(obj: Object) -> Iterator[Model]:
    """Edit the history of a mesh object; on exit it is stored and the mesh is rebuilt.

    If the block raises, nothing changes. Raises SpoliaError if the object has no history, is
    linked, or was changed by hand since the last rebuild.
    """
    with edit_mesh(mesh_of(obj)) as model:
        yield model


def mesh_of(obj: Object) -> Mesh:
    if not isinstance(obj, Object):
        raise SpoliaError(f"expected a Blender object, not {type(obj).__name__}")
    if not isinstance(obj.data, Mesh):
        raise SpoliaError(f"'{obj.name}' is not a mesh object")
    return obj.data


@contextmanager
def edit_mesh(mesh: Mesh) -> Iterator[Model]:
    """As `edit`, for the mesh itself."""
    entry = _ready_entry(mesh)
    _arrays_unless_hand_edited(mesh)
    entry.is_being_edited = True
    try:
        yield entry.working
        check_writable(mesh)
        commit(mesh, entry.working, _arrays_unless_hand_edited(mesh))
    finally:
        entry.is_being_edited = False


def rebuild(mesh: Mesh, *, discard_hand_edits: bool = False) -> None:
    """Write the mesh again from its stored history."""
    entry = _ready_entry(mesh)
    old = read_arrays(mesh) if discard_hand_edits else _arrays_unless_hand_edited(mesh)
    commit(mesh, entry.working, old, drop_loose_edges=discard_hand_edits)


def commit(mesh: Mesh, model: Model, old: MeshArrays, *, drop_loose_edges: bool = False) -> None:
    """Evaluate the model, write the mesh, which holds `old`, and store the history on it."""
    # What can fail comes first, so that nothing is half written.
    result, text = model.evaluate(), model.dumps()
    reports = {
        step: storage.Report(report.status, int(report.matches), report.message)
        for step, report in result.steps.items()
    }
    before = storage.cached(mesh).stored if storage.is_stored(mesh) else None
    written, dropped = write_mesh(mesh, old, model, before, drop_loose_edges=drop_loose_edges)
    storage.store(mesh, text, written.fingerprint(), reports)
    entry = storage.entry_of(mesh)
    entry.remember(text, model.copy())
    storage.set_visit(mesh, storage.visit(mesh))  # One that has ended must not come back.
    entry.working, entry.hand_edited, entry.needs_comparison = model, False, False
    entry.notice = f"The rebuild dropped: {', '.join(dropped)}" if dropped else ""


def check_writable(mesh: Mesh) -> None:
    """Raise SpoliaError if a rebuild would be lost, or would have no effect."""
    if not mesh.is_editable or mesh.override_library:
        raise SpoliaError(f"mesh '{mesh.name}' is linked from another file and is read-only")
    if mesh.shape_keys:
        raise SpoliaError(
            f"mesh '{mesh.name}' has shape keys, which a rebuild cannot keep; remove them first"
        )
    active = getattr(bpy.context, "object", None)
    if active is not None and active.data == mesh and active.mode == "SCULPT":
        raise SpoliaError("a history cannot be edited in Sculpt Mode")


def is_hand_edited(mesh: Mesh) -> bool:
    """For drawing. Edit Mode cannot be read while drawing, so there the last answer stands."""
    entry = storage.entry_of(mesh)
    if entry.needs_comparison and not mesh.is_editmode:
        _compare(mesh)
    return entry.hand_edited


def _ready_entry(mesh: Mesh) -> storage.Cached:
    entry = storage.cached(mesh)
    if entry.is_being_edited:
        raise SpoliaError(f"the history of '{mesh.name}' is already being edited")
    check_writable(mesh)
    # This also takes back a refused edit, and whatever was done to the model after its block.
    entry.working.adopt(entry.stored)
    return entry


def _compare(mesh: Mesh) -> MeshArrays:
    entry, arrays = storage.entry_of(mesh), read_arrays(mesh)
    entry.hand_edited = not arrays.matches(storage.fingerprint(mesh))
    entry.needs_comparison = False
    return arrays


def _arrays_unless_hand_edited(mesh: Mesh) -> MeshArrays:
    arrays = _compare(mesh)
    if storage.entry_of(mesh).hand_edited:
        raise SpoliaError(
            f"mesh '{mesh.name}' was changed by hand since its last rebuild; undo that, "
            "or press Discard Hand Edits in the Spolia panel"
        )
    return arrays
