"""Editing a stored history: every change, from Python, an operator or the panel, passes here."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import bpy
import numpy as np
from bpy.types import Mesh, Object

from ..kernel.errors import SpoliaError
from ..kernel.history.step import StepReport
from ..kernel.model import Model
from . import adoption, bindings, channels, origins, painting, selection, shape_keys, storage
from .mesh_reading import MeshArrays, holding, read_arrays
from .mesh_writing import write_mesh
from .progress import progress_cursor


@contextmanager
def edit(obj: Object) -> Iterator[Model]:
    """Edit the history of a mesh object; on exit it is stored and the mesh is rebuilt.

    Hand edits become steps first. If the block raises, nothing else changes. Raises SpoliaError if
    the object has no history, is linked or deleted, or has hand edits that cannot become steps.
    """
    mesh = mesh_of(obj)
    adopt(mesh)
    with _editing(mesh) as entry:
        yield entry.working
        # A script's block may have done anything to the mesh.
        try:
            check_writable(mesh)
        except ReferenceError:
            raise SpoliaError("the mesh was deleted while its history was being edited") from None
        with holding(mesh):
            arrays = _compare(mesh)
            if entry.hand_edited or storage.text(mesh) != entry.text:
                raise SpoliaError(
                    f"mesh '{mesh.name}' was changed while its history was being edited"
                )
            commit(mesh, entry.working, arrays)


def mesh_of(obj: Object) -> Mesh:
    if not isinstance(obj, Object):
        raise SpoliaError(f"expected a Blender object, not {type(obj).__name__}")
    try:
        data = obj.data
    except ReferenceError:
        raise SpoliaError(
            "the object was deleted, or replaced by an undo; look it up again"
        ) from None
    if not isinstance(data, Mesh):
        raise SpoliaError(f"'{obj.name}' is not a mesh object")
    return data


@contextmanager
def edit_mesh(mesh: Mesh) -> Iterator[Model]:
    """As `edit`, for a block that changes only the model. The mesh is then read just once."""
    entry = _ready_entry(mesh)
    with ExitStack() as held:
        held.enter_context(holding(mesh))
        arrays = _compare(mesh)
        if entry.hand_edited:
            held.close()
            adopt(mesh)
            held.enter_context(holding(mesh))
            arrays = read_arrays(mesh)
        with _editing(mesh):
            yield entry.working
            commit(mesh, entry.working, arrays)


@contextmanager
def _editing(mesh: Mesh) -> Iterator[storage.Cached]:
    entry = storage.entry_of(mesh)
    entry.is_being_edited = True
    try:
        yield entry
    finally:
        entry.is_being_edited = False


def adopt(mesh: Mesh, *, is_transform: bool = False) -> bool:
    """Record as steps what was done to the mesh since its last rebuild. False if nothing was.

    On a SpoliaError the mesh and its history stay as they are.
    """
    entry, arrays = _ready_entry(mesh), _compare(mesh)
    if not entry.hand_edited:
        return False
    model, fingerprint = entry.working, arrays.fingerprint()
    is_transform = entry.adopted.get(fingerprint, is_transform)
    try:
        with progress_cursor():
            recorded = adoption.record(mesh, arrays, model, is_transform=is_transform)
        shape_keys.shifted(mesh, arrays, model.evaluate(), recorded.corners, storage.origin(mesh))
        if not arrays.has_faces(model.evaluate().faces):
            bindings.check_replaceable(mesh)
    except Exception as error:
        # Whatever stopped it may have left the replay half way.
        entry.working = entry.stored.copy()
        entry.notice = f"The hand edits of '{mesh.name}' cannot become steps: {error}"
        raise SpoliaError(entry.notice) from error
    if active := storage.active_step(mesh):
        storage.set_active_step(mesh, active.id)  # The step under a dragged slider must stay.
    stored_before = storage.saved(mesh)
    strokes = recorded.has_strokes and painting.keep_strokes(mesh, arrays)
    with selection.kept(mesh, arrays, model.evaluate().faces, recorded.corners):
        commit(mesh, model, arrays, corners=recorded.corners)
    entry.adopted[fingerprint] = is_transform
    entry.last_adoption = storage.Adopted(entry.text, stored_before)
    if strokes:
        kept = f"Your painting is kept in the color attribute '{strokes}'"
        entry.notice = ". ".join(filter(None, (entry.notice, kept)))
    return True


def rebuild(mesh: Mesh, *, discard_hand_edits: bool = False) -> None:
    """Write the mesh again from its stored history."""
    if discard_hand_edits or not adopt(mesh):
        model = _ready_entry(mesh).working
        commit(mesh, model, read_arrays(mesh), drop_loose_edges=discard_hand_edits)


def commit(
    mesh: Mesh,
    model: Model,
    old: MeshArrays,
    *,
    corners: np.ndarray | None = None,
    drop_loose_edges: bool = False,
) -> None:
    """Evaluate the model, write the mesh, which holds `old`, and store the history on it."""
    # What can fail comes first, so that nothing is half written.
    with progress_cursor():
        result, text = model.evaluate(), model.dumps()
    origin = old_origin = storage.origin(mesh)
    # A mesh that is being taken into a history is matched by its positions, which must stay.
    if corners is None and (storage.is_stored(mesh) or not len(old.positions)):
        origin = origins.suited(result.positions, origin)
    keys = shape_keys.shifted(mesh, old, result, corners, origin)
    usual = StepReport("ok", 1)
    reports = {
        step: storage.Report(report.status, int(report.matches), report.message)
        for step, report in result.steps.items()
        if report != usual
    }
    before = storage.cached(mesh).stored if storage.is_stored(mesh) else None
    written, dropped = write_mesh(
        mesh, old, model, before, origin, corners=corners, drop_loose_edges=drop_loose_edges
    )
    shape_keys.write(mesh, keys)
    storage.store(mesh, text, written.fingerprint(like=old), reports, origin)
    origins.move_objects(mesh, old_origin, origin)
    entry = storage.entry_of(mesh)
    entry.written = written
    entry.remember(text, model.copy())
    storage.set_visit(mesh, storage.visit(mesh))  # One that has ended must not come back.
    entry.working, entry.hand_edited, entry.needs_comparison = model, False, False
    entry.notice = f"The rebuild dropped: {', '.join(dropped)}" if dropped else ""
    if any(origin) and origin != old_origin:
        entry.notice = ". ".join(filter(None, (entry.notice, origins.ADVICE)))
    channels.refresh(mesh, before)


def check_local(mesh: Mesh) -> None:
    if not mesh.is_editable or mesh.override_library:
        raise SpoliaError(f"mesh '{mesh.name}' is linked from another file and is read-only")


def check_writable(mesh: Mesh) -> None:
    """Raise SpoliaError if a rebuild would be lost, or would have no effect."""
    check_local(mesh)
    if mesh.shape_keys and mesh.is_editmode:
        raise SpoliaError(f"mesh '{mesh.name}' has shape keys; leave Edit Mode to edit its history")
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
    entry.working.take_history(entry.stored)
    return entry


def _compare(mesh: Mesh) -> MeshArrays:
    entry, arrays = storage.entry_of(mesh), read_arrays(mesh)
    arrays.fingerprint(like=entry.written)
    entry.hand_edited = not arrays.matches(storage.fingerprint(mesh))
    entry.needs_comparison = False
    return arrays
