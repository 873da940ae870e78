"""Study the example site by clicks in a real window: hypotheses, years, colors and Compare.

Run it as listing2.py.
"""

from __future__ import annotations

import sys
from math import radians
from pathlib import Path
from typing import Any

import bpy
from mathutils import Euler

sys.path.insert(0, str(Path(__file__).resolve().parent))

from driver import (  # noqa: E402
    Pixel,
    Steps,
    click,
    press,
    run,
    screenshot,
    type_into,
    type_text,
    viewport,
    wait,
)
from listing2 import expect, register_checkout, set_the_stage, sidebar  # noqa: E402


def site() -> Any:
    return bpy.data.objects["Site"].data


def model() -> Any:
    return sys.modules["spolia.addon.edit.objects"].copy_model(bpy.data.objects["Site"])


def answer(button: Pixel, text: str) -> Steps:
    """Open a dialog, type into its first field, and confirm."""
    yield from click(button)
    yield from type_text(text, button)
    yield from press("RET", button)


def look(at: tuple[float, float, float], distance: float, turn: float) -> None:
    view = viewport().spaces.active.region_3d
    view.view_location, view.view_distance = at, distance
    view.view_rotation = Euler((radians(60), 0, radians(turn))).to_quaternion()


def headers(*places: int) -> Steps:
    """Open or close the panels whose headers are this far down."""
    for down in places:
        yield from click(sidebar(0.3, down))
        yield from wait(8)


def scenario() -> Steps:
    operators: Any = bpy.ops
    manager: Any = bpy.context.window_manager
    yield from set_the_stage()
    operators.spolia.open_example(example="SITE")
    operators.spolia.hypothesis_show(hypothesis="Porch")
    site().spolia_view.row = 14
    manager.spolia_color_by = "CERTAINTY"
    look((4, 11, 2), 48, 60)
    yield from wait(10)
    yield from headers(78, 512)
    yield from screenshot()
    yield from headers(108, 136, 188, 162)
    yield from click(sidebar(0.3, 387))
    expect("the last year is shown", model().year, 410)
    yield from type_into(sidebar(0.4, 275), "3.5")
    yield from screenshot()
    expect("a variable is typed", model().variables["storey"], 3.5)
    yield from press("Z", ctrl=True)
    expect("and undone", model().variables["storey"], 3)
    yield from answer(sidebar(0.5, 324), "depth")
    expect("a variable is added in a dialog", model().variables.get("depth"), 1)
    site().spolia_study.use_year = False
    yield from headers(162, 188, 240, 214)
    yield from click(sidebar(0.4, 577))
    expect("Compare makes a model and a label for each", len(bpy.data.objects), 7)
    yield from screenshot()
    yield from answer(sidebar(0.4, 486), "Ruin")
    expect("a hypothesis is added in a dialog", model().hypothesis, "Ruin")


if __name__ == "__main__":
    register_checkout()
    run(scenario())
