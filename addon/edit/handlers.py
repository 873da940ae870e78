"""Keeping the history and its cache in step with what Blender does."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.app.handlers import persistent
from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ..base.attachments import listen
from ..base.caches import Lifetime, make_table
from ..mesh.reader import read_arrays
from ..store import origins, storage
from ..store.history_cache import (
    CacheEntry,
    CaptureRecord,
    find_captured_entries,
    forget_comparisons,
    get_entry,
    mark_changed,
)
from . import transaction
from .objects import has_history


class _Seen(NamedTuple):
    """An object, as of its last update."""

    mode: str
    matrix: Any


_seen: dict[int, _Seen] = make_table(Lifetime.UNTIL_UNDO)
"""By the object's `session_uid`."""

_unpushed: dict[int, CaptureRecord] = make_table(Lifetime.UNTIL_UNREGISTER)
"""During an undo: the hand edits captured in Edit Mode that are the last change of their meshes.

They are noted before the undo and read after it, so they must outlast it.
"""


@persistent
def _after_load(*_: Any) -> None:
    _note_all_objects()
    _resume_all()


@persistent
def _before_undo(*_: Any) -> None:
    _unpushed.clear()
    for mesh, entry in _find_captured():
        last = entry.last_capture
        is_last = last and mesh.is_editmode and last.history == storage.read_text(mesh)
        if last and is_last and _is_as_rebuilt(mesh):
            _unpushed[mesh.session_uid] = last


@persistent
def _after_undo(*_: Any) -> None:
    forget_comparisons()
    _note_all_objects()
    for mesh, entry in _find_captured():
        last = _unpushed.pop(mesh.session_uid, None)
        if last and last.history == storage.read_text(mesh) and not _is_as_rebuilt(mesh):
            # No undo step holds this capture, as after a cancelled operator.
            mesh[storage.KEY] = last.stored_before
        if not mesh.is_editmode and not _is_as_rebuilt(mesh):
            # Blender stores the step of leaving Edit Mode before the capture that follows it.
            if read_arrays(mesh).compute_fingerprint() in entry.captured:
                _capture(mesh)
    _resume_all()


@persistent
def _resume_all(*_: Any) -> None:
    """Complete every stopped rebuild: a file or an undo step may hold one, and none is saved."""
    for mesh in list(bpy.data.meshes):
        transaction.resume(mesh)


@persistent
def _after_update(_scene: Any, depsgraph: Any) -> None:
    """Note changed meshes. Capture hand edits when Edit Mode ends or a transform is applied."""
    objects: list[tuple[Any, bool]] = []
    for update in depsgraph.updates:
        changed = update.id.original
        if isinstance(changed, Mesh):
            mark_changed(changed.session_uid)
        elif isinstance(changed, bpy.types.Object) and has_history(changed):
            objects.append((changed, update.is_updated_geometry))
    for obj, is_reshaped in objects:
        if is_reshaped:
            mark_changed(obj.data.session_uid)
        before, now = _seen.get(obj.session_uid), _note_object(obj)
        if before is None or now.mode != "OBJECT":
            continue
        if before.mode != "OBJECT":
            # What Separate has made is selected too.
            for each in (obj, *depsgraph.view_layer.objects.selected):
                if has_history(each.original) and each.original.mode == "OBJECT":
                    _capture(each.original.data)
        elif is_reshaped and before.matrix != now.matrix:
            if any(storage.read_origin(obj.data)) and _is_rounded(obj.data):
                _take_back_transform(obj, before.matrix)
            else:
                _capture(obj.data, is_transform=True)


def _is_rounded(mesh: Mesh) -> bool:
    """Whether a hand edit has put the vertices where float32 is too coarse for them."""
    with suppress(SpoliaError):
        return transaction.is_hand_edited(mesh) and any(origins.choose(read_arrays(mesh).positions))
    return False


def _take_back_transform(obj: Any, matrix: Any) -> None:
    """Take back an applied location, which would add the model's origin to it a second time."""
    with suppress(SpoliaError, np.linalg.LinAlgError):
        change = np.linalg.solve(np.array(obj.matrix_basis), np.array(matrix))
        transaction.rebuild(obj.data, discard_hand_edits=True)
        origins.assign(origins.plan_child_moves(obj, change))
        obj.matrix_basis = matrix
        get_entry(obj.data).notice = notice = (
            f"The location of '{obj.name}' cannot be applied. "
            "So far from zero, a mesh would lose its precision"
        )
        _show_popup(notice)


def _note_object(obj: Any) -> _Seen:
    _seen[obj.session_uid] = seen = _Seen(obj.mode, obj.matrix_basis.copy())
    return seen


def _note_all_objects() -> None:
    # While Blender enables add-ons at its start, there is no data yet.
    for obj in filter(has_history, getattr(bpy.data, "objects", ())):
        _note_object(obj)


def _find_captured() -> Iterator[tuple[Mesh, CacheEntry]]:
    """Yield the meshes that have had a hand edit captured since the file was opened."""
    if entries := find_captured_entries():
        for mesh in list(bpy.data.meshes):
            if mesh.session_uid in entries and storage.is_stored(mesh):
                yield mesh, entries[mesh.session_uid]


def _is_as_rebuilt(mesh: Mesh) -> bool:
    return read_arrays(mesh).matches(storage.read_fingerprint(mesh))


def _capture(mesh: Mesh, *, is_transform: bool = False) -> None:
    entry = get_entry(mesh)
    if entry.is_being_edited or not mesh.is_editable or not transaction.is_hand_edited(mesh):
        return
    told = entry.notice
    with suppress(SpoliaError):  # It is in the notice, or the panel shows it as damage.
        if transaction.capture_hand_edits(mesh, is_transform=is_transform):
            storage.make_undoable()
    if entry.notice and entry.notice != told:
        _show_popup(entry.notice)


def _show_popup(message: str) -> None:
    if bpy.app.background:
        print(f"Spolia: {message}")
        return

    def draw(menu: Any, _context: Any) -> None:
        for sentence in message.split(". "):
            menu.layout.label(text=sentence, translate=False)

    def show() -> None:
        context: Any = bpy.context
        if windows := context.window_manager.windows:
            with context.temp_override(window=context.window or windows[0]):
                context.window_manager.popup_menu(draw, title="Spolia", icon="ERROR")

    bpy.app.timers.register(show)


def attach(stack: ExitStack) -> None:
    events: Any = bpy.app.handlers
    listen(stack, _after_load, events.load_post)
    listen(stack, _resume_all, events.save_pre)
    listen(stack, _before_undo, events.undo_pre)
    listen(stack, _after_undo, events.undo_post, events.redo_post)
    listen(stack, _after_update, events.depsgraph_update_post)
    _note_all_objects()
