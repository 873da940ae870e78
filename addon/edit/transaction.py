"""Editing a stored history: every change, from Python, an operator or the panel, passes here.

    with edit_mesh(mesh) as model:
        model.set(2, distance=3)

1. The mesh is checked to be writable, and a rebuild that was stopped is completed.
2. If the mesh differs from the fingerprint of its last rebuild, the difference is recorded as
   steps. Those stay, whatever the block does.
3. The block edits the cache's working model, which keeps its replay from one edit to the next.
4. `rebuild.commit` stores that model and writes the mesh. If the block raises, this is skipped,
   and the next transaction resets the working model to the stored history.

All of it works in Object Mode and in Edit Mode. Nothing here pushes an undo step, which is left to
the operator or property that Blender runs. Transactions on one mesh do not nest.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import bpy
from bpy.types import Mesh, Object

from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model
from ..attributes import shape_keys
from ..base.progress import show_progress
from ..capture import hand_edits, vertex_paint
from ..mesh import index_users
from ..mesh.reader import MeshArrays, hold_copy, read_arrays
from ..store import storage
from ..store.history_cache import CacheEntry, CaptureRecord, get_entry
from . import selection
from .rebuild import commit, finish


@contextmanager
def edit(obj: Object) -> Iterator[Model]:
    """Edit the history of a mesh object; on exit it is stored and the mesh is rebuilt.

    Hand edits become steps first. If the block raises, nothing else changes. Raises SpoliaError if
    the object has no history, is linked or deleted, or has hand edits that cannot become steps.
    """
    mesh = require_mesh(obj)
    capture_hand_edits(mesh)
    with get_entry(mesh).lock() as entry:
        yield entry.working
        # A script's block may have done anything to the mesh.
        try:
            check_writable(mesh)
        except ReferenceError:
            raise SpoliaError("the mesh was deleted while its history was being edited") from None
        with hold_copy(mesh):
            arrays = _compare(mesh)
            if entry.hand_edited or storage.read_text(mesh) != entry.text:
                raise SpoliaError(
                    f"mesh '{mesh.name}' was changed while its history was being edited"
                )
            commit(mesh, entry.working, arrays)


def require_mesh(obj: Object) -> Mesh:
    """Return an object's mesh. Raises SpoliaError for all but a mesh object that still exists."""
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
    """As `edit`, but the block must leave the mesh alone, which is then read just once.

    The model is valid only within the block. Raises SpoliaError if the history is missing,
    unreadable or being edited, and as `check_writable`, `capture_hand_edits` and `commit` do.
    """
    entry = _prepare_entry(mesh)
    with ExitStack() as held:
        held.enter_context(hold_copy(mesh))
        arrays = _compare(mesh)
        if entry.hand_edited:
            held.close()
            capture_hand_edits(mesh)
            held.enter_context(hold_copy(mesh))
            arrays = read_arrays(mesh)
        with entry.lock():
            yield entry.working
            commit(mesh, entry.working, arrays)


def capture_hand_edits(mesh: Mesh, *, is_transform: bool = False) -> bool:
    """Record as steps what was done to the mesh since its last rebuild, and rebuild it.

    Returns False if nothing was done. `is_transform` tells that the object's transform has just
    been applied. The selection and the active step survive, but the elements may be renumbered.
    Raises SpoliaError if the mesh is not writable or the edits cannot become steps; the mesh and
    its history then stay as they are. Raises WriteRefused as `commit` does.
    """
    entry, arrays = _prepare_entry(mesh), _compare(mesh)
    if not entry.hand_edited:
        return False
    model, fingerprint = entry.working, arrays.compute_fingerprint()
    is_transform = entry.captured.get(fingerprint, is_transform)
    try:
        with show_progress():
            recorded = hand_edits.record(mesh, arrays, model, is_transform=is_transform)
        shape_keys.shift_points(
            mesh, arrays, model.evaluate(), recorded.corners, storage.read_origin(mesh)
        )
        if not arrays.has_faces(model.evaluate().faces):
            index_users.check_replaceable(mesh)
    except Exception as error:
        # Whatever stopped it may have left the replay half way.
        entry.working = entry.stored.copy()
        entry.notice = str(_make_refusal(mesh, error))
        raise SpoliaError(entry.notice) from error
    if active := storage.find_active_step(mesh):
        storage.set_active_step(mesh, active.id)  # The step under a dragged slider must stay.
    stored_before = storage.copy_stored(mesh)
    strokes = recorded.has_strokes and vertex_paint.keep_strokes(mesh, arrays)
    with selection.preserve(mesh, arrays, model.evaluate().faces, recorded.corners):
        commit(mesh, model, arrays, corners=recorded.corners)
    entry.captured[fingerprint] = is_transform
    entry.last_capture = CaptureRecord(entry.text, stored_before)
    if strokes:
        vertex_paint.report_strokes(mesh, strokes)
    return True


def rebuild(mesh: Mesh, *, discard_hand_edits: bool = False) -> None:
    """Write the mesh again from its stored history. Raises SpoliaError as `edit_mesh` does.

    Hand edits become steps first. With `discard_hand_edits` they are overwritten instead, and loose
    vertices and edges are removed.
    """
    if discard_hand_edits:
        resume(mesh)
    elif capture_hand_edits(mesh):
        return
    model = _reset_entry(mesh).working
    commit(mesh, model, read_arrays(mesh), drop_loose_edges=discard_hand_edits)


def resume(mesh: Mesh) -> None:
    """Complete a stopped rebuild, if there is one and it can be done now. No refusal is raised."""
    if storage.is_unfinished(mesh):
        with suppress(SpoliaError):  # The next edit tells the cause.
            _prepare_entry(mesh)


def copy_with_hand_edits(mesh: Mesh) -> Model:
    """Return a copy of the history, with steps for the hand edits. The mesh may be linked.

    The new steps are not stored. Raises SpoliaError if the history is unreadable, or if the edits
    cannot become steps.
    """
    entry, arrays = storage.read_entry(mesh), _compare(mesh)
    model = entry.stored.copy()
    if entry.hand_edited:
        finish(mesh)
        try:
            hand_edits.record(mesh, arrays, model, is_transform=False)
        except SpoliaError as error:
            raise _make_refusal(mesh, error) from error
    return model


def _make_refusal(mesh: Mesh, error: Exception) -> SpoliaError:
    return SpoliaError(f"The hand edits of '{mesh.name}' cannot become steps: {error}")


def check_local(mesh: Mesh) -> None:
    """Raise SpoliaError if the mesh is linked from another file, or overrides such a mesh."""
    if not mesh.is_editable or mesh.override_library:
        raise SpoliaError(f"mesh '{mesh.name}' is linked from another file and is read-only")


def check_writable(mesh: Mesh) -> None:
    """Raise SpoliaError if a rebuild would be lost, or would have no effect.

    That is so for a linked mesh, in Sculpt Mode, and in Edit Mode if there are shape keys.
    """
    check_local(mesh)
    if mesh.shape_keys and mesh.is_editmode:
        raise SpoliaError(f"mesh '{mesh.name}' has shape keys; leave Edit Mode to edit its history")
    active = getattr(bpy.context, "object", None)
    if active is not None and active.data == mesh and active.mode == "SCULPT":
        raise SpoliaError("a history cannot be edited in Sculpt Mode")


def is_hand_edited(mesh: Mesh) -> bool:
    """Return whether the mesh differs from its last rebuild. It is safe to call while drawing.

    In Edit Mode, which cannot be read then, the answer is that of the last comparison.
    """
    entry = get_entry(mesh)
    # A render's thread may be writing the mesh right now.
    if entry.needs_comparison and not (mesh.is_editmode or storage.is_unfinished(mesh)):
        _compare(mesh)
    return entry.hand_edited


def _prepare_entry(mesh: Mesh) -> CacheEntry:
    """Return the cache entry, with its working model reset and any stopped rebuild completed."""
    entry = _reset_entry(mesh)
    finish(mesh)
    return entry


def _reset_entry(mesh: Mesh) -> CacheEntry:
    """Return the cache entry of a writable mesh, with the stored history in its working model."""
    entry = storage.read_entry(mesh)
    if entry.is_being_edited:
        raise SpoliaError(f"the history of '{mesh.name}' is already being edited")
    check_writable(mesh)
    # This also takes back a refused edit, and whatever was done to the model after its block.
    entry.working.take_history(entry.stored)
    return entry


def _compare(mesh: Mesh) -> MeshArrays:
    """Read the mesh, and note in its cache entry whether it was edited by hand."""
    entry, arrays = get_entry(mesh), read_arrays(mesh)
    arrays.compute_fingerprint(like=entry.written)
    entry.hand_edited = not arrays.matches(storage.read_fingerprint(mesh))
    entry.needs_comparison = False
    return arrays
