"""Work that drawing needs and may not do. Drawing asks for it, and a timer does it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from contextlib import ExitStack

import bpy

from ...kernel.base.errors import SpoliaError

_DELAY = 0.2
"""Seconds without a new question, so that a dragged slider is not slowed."""

_asked: dict[Hashable, tuple[object, Callable[[], None]]] = {}


def ask(topic: Hashable, question: object, answer: Callable[[], None]) -> None:
    """Have `answer` called soon. A new question on a topic replaces the last one."""
    if topic not in _asked or _asked[topic][0] != question:
        _asked[topic] = question, answer
        _stop_timer()
        bpy.app.timers.register(answer_all, first_interval=_DELAY, persistent=True)


def retry(mesh: bpy.types.Mesh, work: Callable[[bpy.types.Mesh], None]) -> None:
    """Have `work` called soon on a mesh. A render's thread has no timers, and asks in vain."""
    session_uid = mesh.session_uid

    def answer() -> None:
        if (found := find_mesh(session_uid)) is not None:
            work(found)

    if threading.current_thread() is threading.main_thread():
        ask((work, session_uid), None, answer)


def answer_all() -> None:
    while _asked:
        try:
            _asked.pop(next(iter(_asked)))[1]()
        except SpoliaError:
            continue  # The history has become unreadable, which the panel says.
    redraw()


def find_mesh(session_uid: int) -> bpy.types.Mesh | None:
    """An answer cannot hold on to a mesh, which undo may replace before the timer runs."""
    return next((mesh for mesh in bpy.data.meshes if mesh.session_uid == session_uid), None)


def redraw() -> None:
    for manager in bpy.data.window_managers:
        for window in manager.windows:
            for area in window.screen.areas:
                if area.type == "VIEW_3D":
                    area.tag_redraw()


def attach(stack: ExitStack) -> None:
    stack.callback(forget)


def forget() -> None:
    _asked.clear()
    _stop_timer()


def _stop_timer() -> None:
    if bpy.app.timers.is_registered(answer_all):
        bpy.app.timers.unregister(answer_all)
