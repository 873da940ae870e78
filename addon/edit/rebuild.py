"""Storing a history and writing its mesh, in a way that survives being stopped half way.

Blender may refuse a write, and memory may run out. So `commit` works in three stages:

1. It evaluates the model, and reads all that must outlast the old geometry.
2. It stores the history, marked as unfinished. From here on the edit counts as made.
3. It goes through the cache entry's `pending` writes, each of which can be repeated, and then
   removes the mark.

If stage 3 is stopped, `finish` does the rest: from a timer, before the file is saved, or at the
next edit. A file or an undo step may hold the mark without the list; `finish` then starts over.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model
from ..attributes import shape_keys
from ..base import deferred_work, viewports
from ..base.progress import show_progress
from ..base.registry import find_registry
from ..mesh import evidence
from ..mesh.reader import MeshArrays, hold_copy, read_arrays, release_copy
from ..store import channels, origins, storage, study_channels
from ..store.history_cache import CacheEntry, get_entry
from .mesh_writer import MeshWriter

_PATIENCE = 10.0
"""Seconds for which a render waits, in all, until one write is allowed."""
_PAUSE = 0.002


class WriteRefused(SpoliaError):
    """Blender forbids changes while it draws or polls."""


def write_patiently(write: Callable[[], None]) -> None:
    """Make a write that can be repeated. Raises WriteRefused if Blender forbids it.

    Up to Blender 4.3, drawing a panel forbids writes in the thread of a render too. That soon
    passes, so such a thread waits.
    """
    is_main = deferred_work.is_main_thread()
    for _ in range(1 if is_main else round(_PATIENCE / _PAUSE)):
        try:
            return write()
        except AttributeError as error:
            if "in this context is not allowed" not in str(error):
                raise
        time.sleep(0 if is_main else _PAUSE)
    raise WriteRefused("Blender does not allow the mesh to be changed at this moment")


def commit(
    mesh: Mesh,
    model: Model,
    old: MeshArrays,
    *,
    corners: np.ndarray | None = None,
    drop_loose_edges: bool = False,
) -> None:
    """Evaluate a model, store its history on the mesh and write its result, in either mode.

    `old` must be what the mesh holds now. It is overwritten without a check for hand edits, so an
    existing history is changed through `transaction`. The model becomes the cache's working one.
    `corners` (n,) gives, for each corner of the result, its corner in `old`, when the model has
    just recorded a hand edit. Objects that use the mesh are moved if its origin changes.

    Raises SpoliaError before the history is stored if Blender cannot hold the result, or if other
    data stand in the way of a new topology. Raises WriteRefused if Blender forbids a write. A step
    that fails raises nothing: its report is stored.
    """
    with show_progress():
        result, text = model.evaluate(), model.dumps()
    origin = old_origin = storage.read_origin(mesh)
    # A mesh that is being taken into a history is matched by its positions, which must stay.
    if corners is None and (storage.is_stored(mesh) or not len(old.positions)):
        origin = origins.choose(result.positions, origin)
    keys = shape_keys.shift_points(mesh, old, result, corners, origin)
    moves = origins.plan_moves(mesh, old_origin, origin)
    before = storage.read_entry(mesh).stored if storage.is_stored(mesh) else None
    entry, is_repeated = get_entry(mesh), storage.is_unfinished(mesh)

    def write_state() -> None:
        shape_keys.write(mesh, keys)
        origins.assign(moves)
        storage.set_origin(mesh, origin)
        storage.set_fingerprint(mesh, writer.written.compute_fingerprint(like=old))
        storage.set_visit(mesh, storage.find_visit(mesh))  # One that has ended must not come back.
        entry.written, entry.hand_edited, entry.needs_comparison = writer.written, False, False
        notices = [f"The rebuild dropped: {', '.join(writer.dropped)}"] if writer.dropped else []
        if any(origin) and origin != old_origin:
            viewports.show_as_far_as(max(map(abs, origin)))
            notices.append(origins.ADVICE)
        entry.notice = ". ".join(notices)

    with hold_copy(mesh):
        writer = MeshWriter(
            mesh, old, model, before, origin, corners=corners, drop_loose_edges=drop_loose_edges
        )
        write_patiently(partial(storage.store, mesh, text, result.steps))
        entry.remember(text, model.copy())
        entry.working = model
        entry.pending = [writer.write, write_state, partial(refresh_mirrors, mesh, before)]
        try:
            _write_pending(mesh, entry)
        except BaseException:
            if not is_repeated:
                deferred_work.retry(mesh, finish)
            raise


def refresh_mirrors(mesh: Mesh, before: Model | None) -> None:
    """Update what mirrors the stored history, and then call the rebuild listeners.

    The mirrors are the faces' evidence attributes and the properties that take keyframes. `before`
    is the history that was stored until now, or None if there was none.
    """
    entry = get_entry(mesh)
    evidence.refresh(mesh, entry.stored, entry.working, before)
    if hasattr(mesh, channels.COLLECTION):  # It is missing while Spolia is not registered.
        channels.refresh(mesh, before)
        study_channels.refresh(mesh, is_new=before is None)
    for listener in find_registry().rebuild_listeners:
        listener(mesh)


def finish(mesh: Mesh) -> None:
    """Complete the last rebuild if it was stopped, unless a transaction is under way.

    Raises SpoliaError if the mesh was edited by hand since, as that work would be lost.
    """
    if not storage.is_unfinished(mesh) or get_entry(mesh).is_being_edited:
        return
    entry, arrays = storage.read_entry(mesh), read_arrays(mesh)
    if not arrays.matches(storage.read_fingerprint(mesh)):
        entry.notice = (
            f"'{mesh.name}' was edited by hand after a rebuild that did not finish. "
            "Undo, or press Discard Hand Edits, or keep the mesh with Apply History"
        )
        raise SpoliaError(entry.notice)
    entry.working.take_history(entry.stored)
    entry.notice = ""
    if entry.pending:
        _write_pending(mesh, entry)
    else:  # The file was opened again, or an undo came back to this state.
        commit(mesh, entry.working, arrays)


def _write_pending(mesh: Mesh, entry: CacheEntry) -> None:
    try:
        while entry.pending:
            write_patiently(entry.pending[0])
            del entry.pending[0]
    except BaseException:
        # What is left is no hand edit, and a later one can be told from it.
        release_copy(mesh)
        with suppress(Exception):
            storage.set_fingerprint(mesh, read_arrays(mesh).compute_fingerprint())
        entry.notice = "The last rebuild did not finish, and will be done again"
        raise
    storage.set_finished(mesh)
