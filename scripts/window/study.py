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

from driver import Steps, click, run, screenshot, type_into, viewport, wait  # noqa: E402
from listing2 import expect, register_checkout, set_the_stage, sidebar  # noqa: E402


def site() -> Any:
    return bpy.data.objects["Site"].data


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
    yield from screenshot()
    yield from headers(78)
    yield from screenshot()
    yield from headers(104, 156)
    yield from headers(230, 205, 180, 155)
    yield from screenshot()


if __name__ == "__main__":
    register_checkout()
    run(scenario())
