"""Open an example, rename, search and keyframe a step, by clicks in a real window.

Run it as listing2.py.
"""

from __future__ import annotations

import importlib
import sys
from pathlib import Path
from typing import Any

import bpy

sys.path.insert(0, str(Path(__file__).resolve().parent))

from driver import (  # noqa: E402
    Pixel,
    Steps,
    click,
    press,
    run,
    screenshot,
    send,
    type_into,
    wait,
)
from listing2 import expect, register_checkout, set_the_stage, sidebar  # noqa: E402


def internal(name: str) -> Any:
    return importlib.import_module(f"spolia.{name}")


def active() -> Any:
    return bpy.context.object


def write(at: Pixel, text: str) -> Steps:
    for character in text:
        yield from send("A", "PRESS", at, unicode=character)
    yield from press("RET", at)


def row(number: int) -> Pixel:
    """A row of the list in Object Mode, counted from the first one in view."""
    return sidebar(0.4, 96 + 21 * number)


def height() -> float:
    return float(round(max(vertex.co.z for vertex in active().data.vertices), 3))


def look_at_the_chapel() -> Steps:
    yield from click(sidebar(0.5, 283))
    expect("the example is opened", active().name, "Chapel")
    yield from screenshot()
    active().location, active().scale, active().rotation_euler.z = (3, 0, 0), (1, 1, 0.7), 0.5
    yield from click(row(3))
    yield from wait(10)
    yield from screenshot()
    active().hide_set(True)


def make_a_long_history() -> Steps:
    lines = ["1-polygon(sides=5)", "2-extrude(PN2=[1n0], distance=1)"]
    lines += [f"{k}-extrude(PN{k}=[PN{k - 1};{k - 1}n6], distance=0.01)" for k in range(3, 1001)]
    model = internal("kernel.model").loads("\n".join(lines))
    internal("addon.edit.objects").create_object(model, "Tower")
    yield from wait(6)


def rename_and_search() -> Steps:
    at = row(9)
    yield from click(at)
    yield from press("LEFTMOUSE", at, ctrl=True)  # Simulated clicks are never double ones.
    yield from write(at, "Spire")
    expect("the step is renamed in the list", active().data.spolia_view.label, "Spire")
    yield from press("F", row(5), ctrl=True)
    yield from write(row(5), "500")
    yield from wait(10)
    yield from screenshot()


def keyframe() -> Steps:
    scene, field = bpy.context.scene, sidebar(0.5, 489)
    yield from press("I", field)
    scene.frame_set(11)
    yield from type_into(field, "4.01")
    yield from press("I", field)
    yield from screenshot()
    expect("the field rebuilds", height(), 14.98)
    scene.frame_set(6)
    yield from wait()
    expect("the keyframes play", height(), 12.98)
    expect("a render will lock the interface", scene.render.use_lock_interface, True)


def scenario() -> Steps:
    yield from set_the_stage()
    yield from look_at_the_chapel()
    yield from make_a_long_history()
    yield from keyframe()
    yield from rename_and_search()


if __name__ == "__main__":
    register_checkout()
    run(scenario())
