"""Choose among a step's matches, lose the step and repair it, by clicks in a real window.

Run it as listing2.py.
"""

from __future__ import annotations

import importlib
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent))

from driver import Steps, click_point, press, run, screenshot, wait  # noqa: E402
from listing2 import (  # noqa: E402
    BUTTONS,
    button,
    choose_row,
    expect,
    history,
    register_checkout,
    set_the_stage,
    shape,
    sidebar,
)

HALVES = [(1, 0.25, 0.5), (1, 0.75, 0.5)]
BUTTONS |= {
    "Remove": (0.8, 393),
    "Select Before Step": (0.5, 620),
    "Select Before Step, in Object Mode": (0.5, 574),
    "Choose Matches": (0.75, 620),
    "Explain": (0.3, 701),
}


def make_a_split_wall() -> Steps:
    model = importlib.import_module("spolia").Model()
    model.add("square")
    model.add("extrude", model.face_at((0.5, 0.5, 0)))
    model.add("color", model.face_at((1, 0.5, 0.5)), color=(0, 0, 1))
    model.cursor = 1
    model.add("insert", model.edge_at((1, 0.5, 0)))
    model.cursor = None
    importlib.import_module("spolia.addon.edit.objects").create_object(model, "House")
    yield from wait()


def look_at_the_story() -> Steps:
    yield from wait(15)
    yield from press("PAGE_DOWN", sidebar(0.8, 22))
    yield from screenshot()
    yield from press("PAGE_UP", sidebar(0.8, 22))


def scenario() -> Steps:
    yield from set_the_stage()
    yield from make_a_split_wall()
    yield from button("Select Before Step, in Object Mode")
    yield from screenshot()
    expect("the mesh before the step has no color", shape(), (7, 1, []))
    yield from click_point(HALVES[1])
    yield from button("Choose Matches")
    expect("one match is chosen", shape()[2], HALVES[1:])
    yield from press("Z", ctrl=True)
    expect("undo goes back to the choosing", shape()[2], [])
    yield from button("Choose Matches")
    expect("the match is chosen again", shape()[2], HALVES[1:])
    yield from button("Explain")
    yield from look_at_the_story()

    yield from choose_row(3)
    yield from button("Remove")
    yield from screenshot()
    yield from press("ESC")
    expect("Esc keeps the step", history(), ["square", "insert", "extrude", "color"])
    yield from button("Remove")
    yield from press("RET")
    expect("a confirmed removal loses the color", history(), ["square", "insert", "color lost"])
    yield from choose_row(3)
    yield from look_at_the_story()


if __name__ == "__main__":
    register_checkout()
    run(scenario())
