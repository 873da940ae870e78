"""Make Listing 1 of the 2024 paper by clicks in a real window, and turn it into Listing 2.

From the checkout, at an interface scale of 1:

    blender --factory-startup --enable-event-simulate --window-geometry 0 0 1400 900 \
        --python scripts/window/listing2.py
"""

from __future__ import annotations

import importlib.util
import sys
from math import radians
from pathlib import Path
from typing import Any

import bmesh
import bpy
from mathutils import Euler

sys.path.insert(0, str(Path(__file__).resolve().parent))

from driver import (  # noqa: E402
    Pixel,
    Steps,
    click,
    click_point,
    drag,
    internal,
    move_away,
    press,
    region,
    run,
    screenshot,
    send,
    type_into,
    type_text,
    viewport,
    wait,
)

ROOT = Path(__file__).resolve().parents[2]
SELECT_MODE_KEYS = {"vertex": "ONE", "edge": "TWO", "face": "THREE"}

LISTING_1 = "square extrude insert extrude triangulate collapse chamfer color".split()
LISTING_2 = ["square", "insert", "extrude", "insert muted", *LISTING_1[3:]]
MESH_2 = (18, 85 / 64, [(1, round(1 / 12, 4), 0.5), (1, round(11 / 12, 4), 0.5)])

# Blender cannot say where it drew a button. These are places for `sidebar`.
BUTTONS = {
    "Square": (0.75, 92),
    "Enter Edit Mode": (0.5, 47),
    "Grow": (0.75, 47),
    "Cut": (0.25, 69),
    "Build": (0.75, 69),
    "Place": (0.25, 92),
    "Mute": (0.38, 393),
    "Roll Back Here": (0.3, 419),
    "To End": (0.77, 419),
    "Distance": (0.5, 536),
    "Color swatch": (0.5, 530),
    "Hex": (0.45, 501),
}


def register_checkout() -> None:
    spec: Any = importlib.util.spec_from_file_location("spolia", ROOT / "__init__.py")
    sys.modules["spolia"] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.register()


def sidebar(across: float, down: int) -> Pixel:
    """A place in the sidebar: a fraction of the panels' width, and pixels from the top."""
    side = region("UI")
    return side.x + 18 + round(across * (side.width - 58)), side.y + side.height - down


def set_the_stage() -> Steps:
    bpy.data.batch_remove(list(bpy.data.objects))
    space = viewport().spaces.active
    space.show_region_ui = True
    space.overlay.show_cursor = False
    space.region_3d.view_rotation = Euler((radians(62), 0, radians(112))).to_quaternion()
    space.region_3d.view_location = (0.4, 0.75, 0.8)
    space.region_3d.view_distance = 4.3
    space.overlay.show_floor = space.overlay.show_axis_x = space.overlay.show_axis_y = False
    yield from wait(6)
    region("UI").active_panel_category = "Spolia"
    viewport().tag_redraw()
    yield from wait()


def button(name: str, typed: str = "") -> Steps:
    if name in BUTTONS:
        yield from click(sidebar(*BUTTONS[name]))
        return
    # An operation is found by a search within the menu of its group.
    operations = internal("kernel.operations").OPERATIONS
    menu = sidebar(*BUTTONS[operations[name.lower()].group])
    yield from click(menu)
    yield from send("SPACE", "PRESS", menu)
    yield from wait()
    for character in name:
        yield from send("A", "PRESS", menu, unicode=character)
    yield from send("RET", "PRESS", menu)
    yield from send("RET", "RELEASE", menu)
    yield from wait()
    if name in ("Extrude", "Chamfer"):  # They follow the mouse, unless a value is typed.
        yield from type_text(typed, menu)


def choose_row(row: int) -> Steps:
    yield from click(sidebar(0.6, 142 + 21 * row))


def apply(operation: str, kind: str, point: tuple[float, float, float]) -> Steps:
    yield from press(SELECT_MODE_KEYS[kind])
    yield from click_point(point)
    count = len(history())
    yield from button(operation)
    expect(f"{operation} adds a step", len(history()), count + 1)


def expect(what: str, found: Any, wanted: Any) -> None:
    if found != wanted:
        raise AssertionError(f"{what}: found {found}, wanted {wanted}")
    print(f"ok  {what}", flush=True)


def history() -> list[str]:
    """Each stored step's operation, with its status unless that is ok."""
    storage, usual = internal("addon.store.storage"), internal("addon.store.history_cache").Report()
    mesh = bpy.data.objects[0].data
    reports = storage.read_reports(mesh)
    return [
        f"{step.operation} {reports.get(step.id, usual).status}".removesuffix(" ok")
        for step in storage.read_entry(mesh).stored.steps
    ]


def shape() -> tuple[int, float, list[tuple[float, ...]]]:
    """The mesh in Edit Mode: its number of faces, its volume and the centres of its blue faces."""
    mesh: Any = bpy.data.objects[0].data
    edited: Any = bmesh.from_edit_mesh(mesh)
    layer = edited.loops.layers.float_color[mesh.color_attributes.active_color_name]
    blue = [face for face in edited.faces if rounded(face.loops[0][layer]) == (0, 0, 1, 1)]
    centres = sorted(rounded(face.calc_center_median()) for face in blue)
    return len(edited.faces), round(edited.calc_volume(signed=True), 6), centres


def rounded(values: Any) -> tuple[float, ...]:
    return tuple(round(value, 4) for value in values)


def make_listing_1() -> Steps:
    yield from button("Square")
    yield from button("Enter Edit Mode")
    yield from apply("Extrude", "face", (0.5, 0.5, 0))
    yield from apply("Insert", "edge", (0.5, 1, 1))
    yield from apply("Extrude", "face", (0.5, 0.5, 1))
    yield from apply("Triangulate", "face", (1, 0.5, 0.5))
    yield from apply("Collapse", "face", (0.5, 0.5, 2))
    yield from apply("Chamfer", "vertex", (0.5, 0.6, 2))
    yield from apply("Color", "face", (1, 1 / 6, 0.5))
    yield from button("Color swatch")
    yield from type_into(sidebar(*BUTTONS["Hex"]), "0000FF")
    yield from move_away()
    expect("Listing 1's steps", history(), LISTING_1)
    expect("Listing 1's mesh", shape(), (14, 85 / 64, [rounded((1, 1 / 6, 0.5))]))


def turn_into_listing_2() -> Steps:
    yield from choose_row(1)
    yield from button("Roll Back Here")
    yield from apply("Insert", "edge", (1, 0.5, 0))
    yield from screenshot()
    yield from button("To End")
    yield from choose_row(4)
    yield from button("Mute")
    expect("Listing 2's steps", history(), LISTING_2)
    expect("Listing 2's mesh", shape(), MESH_2)


def undo_and_adjust() -> Steps:
    """Leaves Listing 2 as it was."""
    yield from press("Z", ctrl=True)
    expect("undo brings a roof face back", (history()[3], shape()[0]), ("insert", 18 + 1))
    yield from press("Z", ctrl=True, shift=True)
    expect("redo mutes", (history(), shape()), (LISTING_2, MESH_2))

    yield from choose_row(3)
    yield from drag(sidebar(*BUTTONS["Distance"]), 40)
    expect("a drag raises the walls", (history(), shape()[1] > 85 / 64), (LISTING_2, True))
    yield from press("Z", ctrl=True)
    expect("one undo takes the drag back", (history(), shape()), (LISTING_2, MESH_2))

    # The clicked triangle has an area of 1/8.
    yield from apply("Extrude", "face", (1, 1 / 12, 0.5))
    yield from press("F9")
    main = region("WINDOW")
    yield from type_into((main.x + 355, main.y + 376), "2")
    yield from move_away()
    adjusted = ([*LISTING_2, "extrude"], 85 / 64 + 2 / 8)
    expect("F9 changes the step", (history(), shape()[1]), adjusted)
    yield from press("Z", ctrl=True)
    expect("one undo takes the step back", (history(), shape()), (LISTING_2, MESH_2))


def scenario() -> Steps:
    yield from set_the_stage()
    yield from make_listing_1()
    yield from screenshot()
    yield from turn_into_listing_2()
    yield from undo_and_adjust()
    yield from choose_row(9)
    yield from press("A", alt=True)
    yield from screenshot()


if __name__ == "__main__":
    register_checkout()
    run(scenario())
