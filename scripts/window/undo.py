"""Undo, F9 and a slider drag around hand edits, in a real window.

Run it as listing2.py.
"""

from __future__ import annotations

import importlib
import sys
from pathlib import Path
from typing import Any

import bmesh
import bpy

sys.path.insert(0, str(Path(__file__).resolve().parent))

from driver import (
    Steps,
    click_point,
    drag,
    move_away,
    press,
    region,
    run,
    screenshot,
    send,
    type_into,
    wait,
)  # noqa: E402
from listing2 import (
    BUTTONS,
    button,
    choose_row,
    expect,
    history,
    register_checkout,
    set_the_stage,
    sidebar,
)  # noqa: E402

BOX = ["square", "extrude"]
RAISED = [*BOX, "hand_patch"]


def state() -> tuple[list[str], int, float]:
    """The steps, the number of faces and the volume, in either mode."""
    mesh: Any = bpy.data.objects[0].data
    copy = bmesh.from_edit_mesh(mesh).copy() if mesh.is_editmode else bmesh.new()
    if not mesh.is_editmode:
        copy.from_mesh(mesh)
    found = history(), len(copy.faces), round(copy.calc_volume(signed=True), 4)
    copy.free()
    return found


def undo() -> Steps:
    yield from press("Z", ctrl=True)


def redo() -> Steps:
    yield from press("Z", ctrl=True, shift=True)


def by_hand(key: str, length: str) -> Steps:
    """One of Blender's own modal tools, with a typed length."""
    yield from press(key)
    at = (region("WINDOW").x + 150, region("WINDOW").y + 450)
    yield from send(length, "PRESS", at, unicode={"ONE": "1", "TWO": "2"}[length])
    yield from press("RET")


def make_a_box() -> Steps:
    model = importlib.import_module("spolia").Model()
    model.add("square")
    model.add("extrude", model.face_at((0.5, 0.5, 0)))
    bpy.ops.ed.undo_push()
    importlib.import_module("spolia.addon.edit.objects").create_object(model, "Box")
    bpy.ops.ed.undo_push()
    yield from press("TAB")
    yield from press("THREE")
    yield from click_point((0.5, 0.5, 1))


def undo_across_leaving_edit_mode() -> Steps:
    yield from by_hand("E", "ONE")
    expect("Blender extrudes", state(), (BOX, 10, 2))
    yield from press("TAB")
    expect("leaving Edit Mode adopts", state(), (RAISED, 10, 2))
    yield from press("TAB")
    yield from undo()
    expect("undo to Object Mode keeps the step", state(), (RAISED, 10, 2))
    yield from undo()
    expect("undo to Edit Mode takes the step back", state(), (BOX, 10, 2))
    yield from undo()
    expect("undo takes the hand edit back", state(), (BOX, 6, 1))
    yield from redo()
    expect("redo brings it back", state(), (BOX, 10, 2))


def drag_a_slider() -> Steps:
    yield from choose_row(2)
    yield from screenshot()
    yield from drag(sidebar(*BUTTONS["Distance"]), 40)
    steps, faces, volume = dragged = state()
    expect("a drag adopts, and lifts the hand edit", (steps, faces, volume > 2), (RAISED, 10, True))
    yield from undo()
    expect("one undo takes the drag back", state(), (BOX, 10, 2))
    yield from redo()
    expect("redo drags again", state(), dragged)
    yield from undo()


def adjust_the_last_operation() -> Steps:
    yield from button("Extrude")
    expect("an operator adopts first", state(), ([*RAISED, "extrude"], 14, 3))
    yield from press("F9")
    yield from screenshot()
    yield from type_into((region("WINDOW").x + 355, region("WINDOW").y + 376), "2")
    yield from move_away()
    expect("F9 changes the step", state(), ([*RAISED, "extrude"], 14, 4))
    yield from undo()
    expect("one undo takes the step and the adoption back", state(), (BOX, 10, 2))


def leave_a_loose_edge() -> Steps:
    yield from press("ONE")
    yield from click_point((1, 1, 1))
    yield from by_hand("E", "ONE")
    yield from press("TAB")
    yield from screenshot()
    mesh: Any = bpy.data.objects[0].data
    expect("a loose edge stays", (history(), len(mesh.vertices)), (RAISED, 13))


def undo_past_the_first_step() -> Steps:
    for _ in range(20):
        if bpy.data.objects:
            yield from undo()
    yield from wait()
    expect("undo removes the object", len(bpy.data.objects), 0)
    yield from redo()
    expect("redo makes it again", state(), (BOX, 6, 1))


def scenario() -> Steps:
    yield from set_the_stage()
    yield from make_a_box()
    yield from undo_across_leaving_edit_mode()
    yield from drag_a_slider()
    yield from adjust_the_last_operation()
    yield from leave_a_loose_edge()
    yield from undo_past_the_first_step()


if __name__ == "__main__":
    register_checkout()
    run(scenario())
