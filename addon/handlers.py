"""Keeping the cache in step with what Blender does."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import bpy
from bpy.app.handlers import persistent

from . import storage


@persistent
def _after_load(*_: Any) -> None:
    storage.forget_all()


@persistent
def _after_undo(*_: Any) -> None:
    storage.forget_comparisons()


@persistent
def _after_update(_scene: Any, depsgraph: Any) -> None:
    for update in depsgraph.updates:
        changed = update.id.original
        if isinstance(changed, bpy.types.Object) and update.is_updated_geometry:
            changed = changed.data
        if isinstance(changed, bpy.types.Mesh):
            storage.mark_changed(changed.session_uid)


def attach(stack: ExitStack) -> None:
    events: Any = bpy.app.handlers
    for handlers, handler in (
        (events.load_post, _after_load),
        (events.undo_post, _after_undo),
        (events.redo_post, _after_undo),
        (events.depsgraph_update_post, _after_update),
    ):
        handlers.append(handler)
        stack.callback(handlers.remove, handler)
    stack.callback(storage.forget_all)
