"""Build a small chapel by clicks in a real window: plan, walls, windows, door and roof.

Run it as listing2.py.
"""

from __future__ import annotations

import importlib
import sys
from math import radians
from pathlib import Path
from typing import Any

import bpy
from mathutils import Euler, Vector

sys.path.insert(0, str(Path(__file__).resolve().parent))

from driver import (  # noqa: E402
    Steps,
    click,
    click_point,
    hover,
    pixel_of,
    press,
    run,
    screenshot,
    search,
    send,
    type_into,
    type_text,
    viewport,
    wait,
)
from listing2 import expect, history, register_checkout, set_the_stage, sidebar  # noqa: E402

ASIDE = (200, 600)
FIELDS = {"Height": 535, "Sill": 560, "Arched": 610, "Count": 660}
"""Those of an opening, in pixels from the top of the sidebar."""


def last_values(*names: str) -> list[Any]:
    model = importlib.import_module("spolia.addon.edit.objects").copy_model(bpy.data.objects[0])
    return [model.steps[-1].parameters[name] for name in names]


def type_at_the_arrow(text: str) -> Steps:
    arrow = importlib.import_module("spolia.addon.viewport.gizmos").locate_arrow(
        bpy.data.objects[0]
    )
    foot, ahead = (Vector(pixel_of(arrow @ Vector((0, 0, z)))) for z in (0, 1))
    x, y = map(round, foot + (ahead - foot).normalized() * 35)
    yield from hover((x, y))
    yield from wait()
    yield from send("LEFTMOUSE", "PRESS", (x, y))
    yield from send("MOUSEMOVE", "NOTHING", (x + 8, y + 8))
    yield from type_text(text, (x + 8, y + 8))
    yield from send("LEFTMOUSE", "RELEASE", (x + 8, y + 8))


def field(name: str, text: str = "") -> Steps:
    place = sidebar(0.6, FIELDS[name])
    yield from type_into(place, text) if text else click(sidebar(0.03, FIELDS[name]))


def raise_the_walls() -> Steps:
    yield from search("Spolia Square", ASIDE)
    yield from type_at_the_arrow("7")
    expect("the plan", last_values("size"), [7])
    yield from press("TAB")
    yield from press("THREE")
    yield from click_point((3, 3, 0))
    yield from search("Spolia Build Walls", ASIDE)
    yield from type_at_the_arrow("4")
    expect("the walls", last_values("height"), [4])


def cut_the_openings() -> Steps:
    yield from click_point((3.5, 7, 2))
    yield from search("Spolia Build Opening", ASIDE)
    yield from screenshot()
    yield from field("Arched")
    yield from field("Height", "2")
    yield from field("Count", "3")
    expect("the windows", last_values("arched", "height", "count"), [True, 2, 3])
    yield from click_point((7, 3.5, 2))
    yield from search("Spolia Build Opening", ASIDE)
    yield from field("Arched")
    yield from field("Sill", "0")
    yield from field("Height", "3")
    yield from type_at_the_arrow("160cm")
    expect("the door", last_values("arched", "sill", "width"), [True, 0, 1.6])


def scenario() -> Steps:
    yield from set_the_stage()
    view = viewport().spaces.active.region_3d
    view.view_rotation = Euler((radians(58), 0, radians(130))).to_quaternion()
    view.view_location, view.view_distance = (2, 5, 2), 22
    yield from raise_the_walls()
    yield from cut_the_openings()
    yield from click_point((6.85, 3.5, 4))
    yield from search("Spolia Build Roof", ASIDE)
    yield from screenshot()
    expect("every step holds", history(), ["square", "walls", "opening", "opening", "roof"])


if __name__ == "__main__":
    register_checkout()
    run(scenario())
