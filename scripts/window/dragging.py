"""Drag new steps and the gizmo in a real window: by mouse, by typing, cancelled and undone.

Run it as listing2.py.
"""

from __future__ import annotations

import importlib
import sys
from pathlib import Path
from typing import Any

import bmesh
import bpy
from mathutils import Vector

sys.path.insert(0, str(Path(__file__).resolve().parent))

from driver import (  # noqa: E402
    Steps,
    click,
    click_point,
    hover,
    move_away,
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
from listing2 import expect, history, register_checkout, set_the_stage  # noqa: E402


def obj() -> Any:
    return bpy.data.objects[0]


def seen(height: float, x: float = 0.5) -> tuple[int, int]:
    """The pixel of a point above the middle of the box."""
    return pixel_of(obj().matrix_world @ Vector((x, 0.5, height)))


def state() -> tuple[list[str], float, int]:
    """The steps, the height of the mesh, and how many of its faces are selected."""
    mesh = obj().data
    edited: Any = bmesh.from_edit_mesh(mesh) if mesh.is_editmode else None
    top = max(vertex.co.z for vertex in (edited.verts if edited else mesh.vertices))
    return history(), round(top, 4), mesh.total_face_sel


def make_a_box() -> Steps:
    """It is turned, and twice as large in the world as in its own space."""
    model = importlib.import_module("spolia").Model()
    model.add("box")
    box = importlib.import_module("spolia.addon.edit.objects").create_object(model, "Box")
    box.location, box.rotation_euler, box.scale = (0, 0, -2), (0.2, 0, 0.3), (2, 2, 2)
    viewport().spaces.active.region_3d.view_distance = 16
    yield from wait()
    yield from press("TAB")
    yield from press("THREE")
    yield from click_point(box.matrix_world @ Vector((0.8, 0.8, 1)))


def drag_a_new_step() -> Steps:
    before, stored = state(), obj().data["spolia"].to_dict()
    for key in ("ESC", "RIGHTMOUSE"):
        yield from search("Spolia Grow Extrude", seen(2))
        yield from hover(seen(2.5))
        expect("the cap follows the mouse", abs(state()[1] - 2.5) < 0.03, True)
        yield from press(key, seen(2.5))
        expect(
            f"{key} leaves no trace", (state(), obj().data["spolia"].to_dict()), (before, stored)
        )

    yield from search("Spolia Grow Extrude", seen(2))
    yield from send("MOUSEMOVE", "NOTHING", seen(1.72), ctrl=True)
    yield from screenshot()
    yield from send("LEFTMOUSE", "PRESS", seen(1.72), ctrl=True)
    yield from send("LEFTMOUSE", "RELEASE", seen(1.72))
    expect("Ctrl snaps", state(), (["box", "extrude"], 1.7, 1))
    yield from press("Z", ctrl=True)
    expect("one undo takes the drag back", state(), before)

    yield from hover(seen(1))
    yield from send("Q", "PRESS", seen(1), shift=True)  # Held, since a slow tap closes a pie.
    yield from screenshot()
    yield from press("NUMPAD_8", seen(1))
    yield from send("Q", "RELEASE", seen(1))
    yield from type_text("50cm", seen(1))
    expect("the pie extrudes by a typed length", state(), (["box", "extrude"], 1.5, 1))
    yield from press("F9", (150, 500))
    yield from type_into((355, 426), "1")
    yield from move_away()
    expect("F9 adjusts the dragged step", state(), (["box", "extrude"], 2, 1))


def drag_the_gizmo() -> Steps:
    before = state()
    start, end = seen(2.3), seen(2.8)
    yield from hover(start)
    yield from wait()
    yield from send("LEFTMOUSE", "PRESS", start)
    for height in (2.35, 2.5, 2.6, 2.8):
        yield from send("MOUSEMOVE", "NOTHING", seen(height))
    yield from send("LEFTMOUSE", "RELEASE", end)
    yield from wait()
    after = state()
    expect("the gizmo raises the cap", (after[0], abs(after[1] - 2.5) < 0.1), (before[0], True))
    yield from press("Z", ctrl=True)
    expect("one undo takes the gizmo's drag back", state(), before)
    yield from press("Z", ctrl=True, shift=True)
    expect("redo brings it back", state(), after)
    yield from press("Z", ctrl=True)


def start_from_good_values() -> Steps:
    yield from search("Spolia Cut Slice", (150, 500))
    expect("a slice halves the selected face", state(), (["box", "extrude", "slice"], 2, 2))
    yield from press("Z", ctrl=True)
    yield from search("Spolia Place Scale", (150, 500))
    yield from press("F9", (150, 500))
    yield from click((285, 398))
    yield from screenshot()
    yield from move_away()
    model = importlib.import_module("spolia.addon.edit.objects").copy_model(obj())
    expect("a ticked pivot is the middle", model.steps[-1].parameters.get("pivot"), (0.5, 0.5, 2))
    yield from press("Z", ctrl=True)


def scenario() -> Steps:
    yield from set_the_stage()
    yield from make_a_box()
    yield from drag_a_new_step()
    yield from drag_the_gizmo()
    yield from start_from_good_values()
    yield from press("TAB")
    yield from drag_the_gizmo()
    for _ in range(7):
        yield from press("Z", ctrl=True)
    expect("undo goes past the first step", [o for o in bpy.data.objects if o.name == "Box"], [])


if __name__ == "__main__":
    register_checkout()
    run(scenario())
