"""Driving a real Blender window with simulated events.

A scenario is a generator. Each `yield` gives Blender time to handle events and to redraw.
"""

from __future__ import annotations

import importlib
import os
import sys
import traceback
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d

Steps = Iterator[None]
Pixel = tuple[int, int]

EXTENSION = "bl_ext.user_default.spolia"


def run(scenario: Steps) -> None:
    """Play a scenario, then quit: with status 0 if it ran to its end, and else 1."""

    def play() -> Generator[None, None, int]:
        try:
            yield from scenario
        except Exception:
            traceback.print_exc()
            yield from screenshot()
            return 1
        return 0

    steps = play()

    def tick() -> float:
        try:
            next(steps)
            return 0.03
        except StopIteration as end:
            status = end.value
        sys.stdout.flush()
        os._exit(status)

    bpy.context.preferences.view.show_splash = False
    bpy.context.preferences.view.show_tooltips = False
    bpy.context.preferences.view.smooth_view = 0
    bpy.context.preferences.system.viewport_aa = "OFF"  # Slow without a graphics card.
    bpy.app.timers.register(tick, first_interval=1, persistent=True)


def internal(name: str) -> Any:
    """A module of the installed extension, or else of the checkout."""
    package = EXTENSION if EXTENSION in sys.modules else "spolia"
    return importlib.import_module(f"{package}.{name}")


def window() -> Any:
    return bpy.context.window_manager.windows[0]


def viewport() -> Any:
    return next(area for area in window().screen.areas if area.type == "VIEW_3D")


def region(kind: str) -> Any:
    return next(item for item in viewport().regions if item.type == kind)


def wait(ticks: int = 3) -> Steps:
    for _ in range(ticks):
        yield


def send(kind: str, value: str, at: Pixel, **modifiers: Any) -> Steps:
    window().event_simulate(kind, value, x=at[0], y=at[1], **modifiers)
    yield


def hover(at: Pixel) -> Steps:
    yield from send("MOUSEMOVE", "NOTHING", (at[0] + 1, at[1]))
    yield from send("MOUSEMOVE", "NOTHING", at)


def press(key: str, at: Pixel | None = None, **modifiers: bool) -> Steps:
    """Press a key or a mouse button; by default over an empty part of the viewport."""
    at = at or (region("WINDOW").x + 150, region("WINDOW").y + 450)
    yield from hover(at)
    yield from send(key, "PRESS", at, **modifiers)
    yield from send(key, "RELEASE", at, **modifiers)
    yield from wait()


def move_away() -> Steps:
    """Close a pop-up by leaving it, which keeps its values."""
    main = region("WINDOW")
    for height in (0.6, 0.7, 0.8):
        yield from hover((main.x + 80, main.y + round(main.height * height)))
    yield from wait()


def click(at: Pixel) -> Steps:
    yield from press("LEFTMOUSE", at)


def pixel_of(point: Any) -> Pixel:
    """Where a point of the scene is seen."""
    main = region("WINDOW")
    x, y = location_3d_to_region_2d(main, main.data, point)
    return main.x + round(x), main.y + round(y)


def click_point(point: tuple[float, float, float], **modifiers: bool) -> Steps:
    yield from press("LEFTMOUSE", pixel_of(point), **modifiers)


def type_text(text: str, at: Pixel) -> Steps:
    """Type where the mouse rests, and press Enter."""
    for character in text:
        yield from send("A", "PRESS", at, unicode=character)
    yield from send("RET", "PRESS", at)
    yield from send("RET", "RELEASE", at)
    yield from wait()


def search(name: str, at: Pixel) -> Steps:
    """Run the first entry that Blender's menu search finds."""
    yield from press("F3", at)
    yield from type_text(name, at)


def type_into(at: Pixel, text: str) -> Steps:
    """Replace the value of a field."""
    yield from click(at)
    yield from type_text(text, at)


def drag(start: Pixel, pixels: int) -> Steps:
    yield from hover(start)
    yield from send("LEFTMOUSE", "PRESS", start)
    for part in range(1, 6):
        yield from send("MOUSEMOVE", "NOTHING", (start[0] + pixels * part // 5, start[1]))
    yield from send("LEFTMOUSE", "RELEASE", (start[0] + pixels, start[1]))
    yield from wait()


def screenshot() -> Steps:
    """Create the file $SHOT_TRIGGER, if it is named, and wait for a screen grabber to remove it."""
    if "SHOT_TRIGGER" in os.environ:
        yield from wait()
        trigger = Path(os.environ["SHOT_TRIGGER"])
        trigger.touch()
        while trigger.exists():
            yield
