"""Render the Site example's years several times, while the window keeps drawing.

Each frame must equal that of a render which blocks the window, and the history must not change.
Run it as listing2.py. After `--` come the engine and the number of renders: `-- CYCLES 5`.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent))

from driver import Steps, run, screenshot, viewport, wait, window  # noqa: E402
from listing2 import expect, register_checkout, set_the_stage  # noqa: E402

FRAMES = 16


def prepare(engine: str) -> Any:
    scene: Any = bpy.context.scene
    scene.frame_end = FRAMES
    scene.render.engine = engine
    scene.render.resolution_x, scene.render.resolution_y = 160, 120
    scene.cycles.samples, scene.cycles.use_denoising = 1, False
    with bpy.context.temp_override(window=window(), area=viewport()):
        bpy.ops.spolia.open_example(example="SITE")
        bpy.ops.spolia.key_years()
        mesh = bpy.context.object.data
        bpy.ops.object.light_add(type="SUN", rotation=(0.6, 0.4, 0))
        bpy.ops.object.camera_add(location=(42, -18, 26), rotation=(1.08, 0, 0.96))
    scene.camera = bpy.context.object
    bpy.context.view_layer.objects.active = bpy.data.objects["Site"]
    return mesh


def pictures(folder: Path) -> np.ndarray:
    images = [bpy.data.images.load(str(path)) for path in sorted(folder.glob("*.png"))]
    pixels = np.array([image.pixels[:] for image in images])
    bpy.data.batch_remove(images)
    return pixels


def steps_of(mesh: Any) -> Any:
    return json.loads(mesh["spolia"]["history"])["steps"]


def scenario(engine: str = "CYCLES", times: str = "5") -> Steps:
    register_checkout()
    yield from set_the_stage()
    mesh, scene = prepare(engine), bpy.context.scene
    steps = steps_of(mesh)
    bpy.context.preferences.view.render_display_type = "NONE"
    with TemporaryDirectory() as scratch:
        scene.render.filepath = f"{scratch}/right/"
        bpy.ops.render.render(animation=True)
        right = pictures(Path(scratch, "right"))
        expect("states of the site", len(np.unique(right, axis=0)) >= 3, True)
        for turn in range(int(times)):
            scene.render.filepath = f"{scratch}/{turn}/"
            with bpy.context.temp_override(window=window(), area=viewport()):
                bpy.ops.render.render("INVOKE_DEFAULT", animation=True)
            while bpy.app.is_job_running("RENDER"):
                for area in window().screen.areas:
                    area.tag_redraw()
                yield
            yield from wait(10)
            errors = np.abs(pictures(Path(scratch, str(turn))) - right).max(axis=1)
            expect("wrong frames", (np.flatnonzero(errors > 0.02) + 1).tolist(), [])
            expect("the history is the same", steps_of(mesh) == steps, True)
    yield from screenshot()


if __name__ == "__main__":
    run(scenario(*sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else ()))
