"""Install the built zip, and follow docs/tutorial.md by clicks in a real window.

With BLENDER_USER_RESOURCES naming an empty folder, which becomes Blender's profile:

    blender --factory-startup --enable-event-simulate --window-geometry 0 0 1400 900 \
        --python scripts/window/tutorial.py -- dist/spolia-0.1.0.zip
"""

from __future__ import annotations

import os
import sys
from math import radians, tan
from pathlib import Path
from typing import Any

import bmesh
import bpy
from mathutils import Euler

sys.path.insert(0, str(Path(__file__).resolve().parent))

from driver import (  # noqa: E402
    EXTENSION,
    Steps,
    click_point,
    internal,
    pixel_of,
    press,
    run,
    screenshot,
    type_into,
    type_text,
    viewport,
    wait,
)
from listing2 import (  # noqa: E402
    apply,
    button,
    choose_row,
    expect,
    history,
    set_the_stage,
    sidebar,
)

FIELDS = {
    "square": {"size": 510},
    "walls": {"height": 510},
    "opening": {"height": 535, "sill": 560, "count": 660},
}
"""Under Active Step in Edit Mode, in pixels from the top of the sidebar."""

HOUSE = ["square", "walls", "opening", "opening", "roof"]


def install() -> Steps:
    expect("the profile is a temporary one", "BLENDER_USER_RESOURCES" in os.environ, True)
    bpy.ops.extensions.package_install_files(
        filepath=os.path.abspath(sys.argv[-1]), repo="user_default", enable_on_install=True
    )
    yield from wait()
    expect("the extension is enabled", EXTENSION in bpy.context.preferences.addons, True)


def fill_in(step: int, **values: float) -> Steps:
    def stored() -> Any:
        return internal("addon.edit.objects").copy_model(bpy.data.objects[0]).step(step)

    for name, value in values.items():
        yield from type_into(sidebar(0.6, FIELDS[stored().operation][name]), str(value))
        expect(f"the {name} of step {step}", stored().parameters[name], value)


def points() -> list[tuple[float, ...]]:
    mesh: Any = bpy.data.objects[0].data
    vertices = bmesh.from_edit_mesh(mesh).verts if mesh.is_editmode else mesh.vertices
    return [tuple(round(value, 3) for value in vertex.co) for vertex in vertices]


def expect_house(ridge: float) -> None:
    """A sill has three vertices on the outside of the +X wall: two corners, and a seam's end."""
    sills = [x for x, _, z in points() if z == 0.9]
    expect("the windows", sills.count(max(sills)) / 3, 2)
    expect("the ridge's height", max(z for _, _, z in points()), round(ridge, 3))


def ridge_height(size: float, walls: float) -> float:
    return walls + size / 2 * tan(radians(35))


def build_the_house() -> Steps:
    yield from button("Square")
    yield from button("Enter Edit Mode")
    yield from fill_in(1, size=6)
    yield from apply("Walls", "face", (3, 3, 0))
    yield from apply("Opening", "face", (6, 3, 1.5))
    yield from fill_in(3, count=2)
    yield from apply("Opening", "face", (3, 6, 1.5))
    yield from fill_in(4, sill=0, height=2.2)
    yield from apply("Roof", "face", (5.85, 3, 3))
    expect("the steps", history(), HOUSE)
    expect_house(ridge_height(6, 3))


def change_the_plan() -> Steps:
    yield from choose_row(1)
    yield from fill_in(1, size=8)
    expect("the steps", history(), HOUSE)
    expect_house(ridge_height(8, 3))


def insert_a_step() -> Steps:
    yield from button("Roll Back Here")
    expect("only the plan is left", len(points()), 4)
    yield from press("ONE")
    yield from click_point((8, 8, 0))
    yield from button("Chamfer", "0.25")
    yield from button("To End")
    expect("the steps", history(), ["square", "chamfer", *HOUSE[1:]])
    expect_house(ridge_height(8, 3))
    corners = [corner in points() for corner in ((8, 6, 3), (6, 8, 3), (8, 8, 3))]
    expect("a fifth wall cuts the corner", corners, [True, True, False])


def edit_by_hand() -> Steps:
    top = max(z for _, _, z in points())
    ends = [point for point in points() if point[2] == top]
    x, y, z = ((low + high) / 2 for low, high in zip(min(ends), max(ends), strict=True))
    yield from press("TWO")
    yield from click_point((x, y, z))
    ridge = pixel_of((x, y, z))
    yield from press("G", ridge)
    yield from press("Z", ridge)
    yield from type_text("1", ridge)
    yield from press("TAB")
    yield from wait(10)
    expect("the hand edit is a step", history()[-1], "hand_move")
    expect_house(ridge_height(8, 3) + 1)
    yield from press("TAB")
    yield from choose_row(3)
    yield from fill_in(2, height=4)
    expect("the steps", history(), ["square", "chamfer", *HOUSE[1:], "hand_move"])
    expect_house(ridge_height(8, 4) + 1)


def scenario() -> Steps:
    yield from install()
    yield from set_the_stage()
    view = viewport().spaces.active.region_3d
    view.view_rotation = Euler((radians(62), 0, radians(125))).to_quaternion()
    view.view_location, view.view_distance = (3, 6, 3.4), 22
    yield from build_the_house()
    yield from screenshot()
    yield from change_the_plan()
    yield from insert_a_step()
    yield from screenshot()
    yield from edit_by_hand()
    yield from press("A", alt=True)
    yield from screenshot()


if __name__ == "__main__":
    run(scenario())
