"""The story of a step's references. Telling it replays, so drawing only asks, and a timer tells."""

from __future__ import annotations

from contextlib import ExitStack

import bpy

from ..kernel.errors import SpoliaError
from . import storage

_DELAY = 0.25
"""Seconds without a new question, so that a dragged slider is not slowed."""

_asked: list[tuple[storage.Cached, str, int]] = []


def story_of(entry: storage.Cached, step: int) -> tuple[str, bool]:
    """The last story told of a step, and whether it is up to date. If not, it soon will be."""
    told = entry.story
    if (told.history, told.step) == (entry.text, step):
        return told.text, True
    if not any(known is entry and rest == [entry.text, step] for known, *rest in _asked):
        _asked[:] = [each for each in _asked if each[0] is not entry]
        _asked.append((entry, entry.text, step))
        _stop_timer()
        bpy.app.timers.register(tell, first_interval=_DELAY, persistent=True)
    return told.text if told.step == step else "", False


def tell() -> None:
    """Tell the stories that were asked for, and show them."""
    while _asked:
        entry, history, step = _asked.pop()
        if history != entry.text or entry.is_being_edited:
            continue
        try:
            text = entry.for_reading().explain(step)
        except SpoliaError as error:
            text = str(error)
        entry.story = storage.Story(history, step, text)
    for manager in bpy.data.window_managers:
        for window in manager.windows:
            for area in window.screen.areas:
                if area.type == "VIEW_3D":
                    area.tag_redraw()


def _stop_timer() -> None:
    if bpy.app.timers.is_registered(tell):
        bpy.app.timers.unregister(tell)


def attach(stack: ExitStack) -> None:
    stack.callback(_stop_timer)
    stack.callback(_asked.clear)
