"""Work that drawing needs and may not do. Drawing asks for it, and a timer does it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from contextlib import ExitStack

import bpy

from ...kernel.base.errors import SpoliaError
from .caches import Lifetime, make_table
from .viewports import redraw

_DELAY = 0.2
"""Seconds without a new question, so that a dragged slider is not slowed."""

_asked: dict[Hashable, tuple[object, Callable[[], None]]] = make_table(Lifetime.UNTIL_UNREGISTER)


def ask(topic: Hashable, question: object, answer: Callable[[], None]) -> None:
    """Have a timer call `answer` soon. Call this from the main thread only.

    A topic has one waiting question. An equal question changes nothing; another one replaces it,
    and starts the delay again.
    """
    if topic not in _asked or _asked[topic][0] != question:
        _asked[topic] = question, answer
        stop_timer(answer_all)
        bpy.app.timers.register(answer_all, first_interval=_DELAY, persistent=True)


def ask_about_mesh(
    topic: Hashable, question: object, mesh: bpy.types.Mesh, work: Callable[[bpy.types.Mesh], None]
) -> None:
    """As `ask`, for work on a mesh. It is left undone if the mesh is gone by then."""
    session_uid = mesh.session_uid

    def answer() -> None:
        if (found := find_mesh(session_uid)) is not None:
            work(found)

    ask(topic, question, answer)


def retry(mesh: bpy.types.Mesh, work: Callable[[bpy.types.Mesh], None]) -> None:
    """Have a timer call `work` on a mesh soon. In a render's thread this does nothing."""
    if is_main_thread():
        ask_about_mesh((work, mesh.session_uid), None, mesh, work)


def is_main_thread() -> bool:
    """Return False in the thread of a render, which must leave timers and windows alone."""
    return threading.current_thread() is threading.main_thread()


def answer_all() -> None:
    """Do all waiting work, and redraw. Work that raises SpoliaError is dropped."""
    while _asked:
        try:
            _asked.pop(next(iter(_asked)))[1]()
        except SpoliaError:
            continue  # The history has become unreadable, which the panel says.
    redraw()


def find_mesh(session_uid: int) -> bpy.types.Mesh | None:
    """Return a mesh, or None if it is gone. Undo replaces meshes, but keeps their ids."""
    return next((mesh for mesh in bpy.data.meshes if mesh.session_uid == session_uid), None)


def attach(stack: ExitStack) -> None:
    stack.callback(stop_timer, answer_all)


def stop_timer(function: Callable[[], None]) -> None:
    if bpy.app.timers.is_registered(function):
        bpy.app.timers.unregister(function)
