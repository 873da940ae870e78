"""Showing the progress of a long replay on the mouse cursor."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

import bpy

from ...kernel.base.progress import watch_progress
from .deferred_work import is_main_thread

_PATIENCE = 0.25
"""Seconds before the cursor changes, so that it does not flicker under a dragged slider."""


@contextmanager
def show_progress() -> Iterator[None]:
    """Within the block, a replay that takes long shows its percentage."""
    manager = _window_manager()
    start, shown = monotonic(), None

    def show(done: int, total: int) -> None:
        nonlocal shown
        percent = 100 * done // max(total, 1)
        if manager is None or percent == shown or monotonic() - start < _PATIENCE:
            return
        if shown is None:
            manager.progress_begin(0, 100)
        manager.progress_update(shown := percent)

    try:
        with watch_progress(show):
            yield
    finally:
        if shown is not None:
            manager.progress_end()


def _window_manager() -> Any:
    """Return None in the thread of a render, which must leave the windows alone."""
    return bpy.context.window_manager if is_main_thread() else None
