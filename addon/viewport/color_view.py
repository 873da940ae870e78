"""Drawing the view by certainty, period or step over the active object, with its legend."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import blf
import bpy
import numpy as np

from ...kernel.base.errors import SpoliaError
from ...kernel.formats.colors import to_srgb
from ...kernel.history.dates import format_year
from ..base import viewports
from ..base.attachments import add_property, draw_in_viewports, listen
from ..base.registry import find_registry
from ..store.history_cache import get_entry
from . import color_view_geometry
from .overlay import draw_lifted, shows_history

MOST_ENTRIES = 24
_LIFT = 0.0015
"""How far toward the eye the colors are drawn, as a share of their distance from it."""
_VIEWS = (
    ("NONE", "Own Colors", "Show the model's own colors"),
    ("CERTAINTY", "Certainty", "Color each face by how well it is known"),
    ("PERIOD", "Period", "Color each face by the period in which it was made"),
    ("STEP", "Step", "Color each face by the step that made it"),
)


def _find_shown(context: Any) -> color_view_geometry.Coloring | None:
    if not color_view_geometry.read_color_by() or not shows_history(context):
        return None
    try:
        return color_view_geometry.find_coloring(context.object.data)
    except SpoliaError:
        return None  # The panel says what is wrong.


def _draw_faces() -> None:
    context: Any = bpy.context
    if (shown := _find_shown(context)) is None or not len(shown.points):
        return
    import gpu as typed_gpu
    from gpu_extras.batch import batch_for_shader

    gpu: Any = typed_gpu  # Its type stubs say that its functions return None.
    shader = gpu.shader.from_builtin("SMOOTH_COLOR")
    opacity = 1.0 if context.mode == "OBJECT" else 0.6  # The selection must show through.
    if opacity not in shown.batches:
        colors = np.insert(shown.colors, 3, opacity, axis=1)
        content: Any = {"pos": shown.points, "color": colors}
        shown.batches[opacity] = batch_for_shader(shader, "TRIS", content)
    with draw_lifted(context.object.matrix_world, context.region_data, _LIFT):
        gpu.state.depth_test_set("LESS_EQUAL")
        gpu.state.depth_mask_set(True)  # noqa: FBT003
        shown.batches[opacity].draw(shader)


def _draw_legend() -> None:
    context: Any = bpy.context
    if (shown := _find_shown(context)) is None:
        return
    model = get_entry(context.object.data).stored
    year = None if model.year is None else format_year(model.year)
    title = ", ".join(filter(None, (f"By {shown.by}", model.hypothesis, year)))
    lines: list[tuple[str, Any]] = [(title, None), *shown.entries[:MOST_ENTRIES]]
    if len(shown.entries) > MOST_ENTRIES:
        lines.append((f"and {len(shown.entries) - MOST_ENTRIES:,} more", None))
    scale = context.preferences.system.ui_scale or 1
    left = sum(each.width for each in context.area.regions if each.type == "TOOLS") + 14 * scale
    blf.size(0, 13 * scale)
    blf.enable(0, blf.SHADOW)
    blf.shadow(0, 3, 0, 0, 0, 1)
    for line, (label, color) in enumerate(reversed(lines)):
        height = (50 + 19 * line) * scale
        if color is not None:
            _write("\N{FULL BLOCK}", left, height, to_srgb(color))
        _write(label, left + (0 if color is None else 18 * scale), height, (1, 1, 1))
    blf.disable(0, blf.SHADOW)


def _write(text: str, x: float, y: float, color: Any) -> None:
    blf.color(0, color[0], color[1], color[2], 1)
    blf.position(0, x, y, 0)
    blf.draw(0, text)


def attach(stack: ExitStack) -> None:
    props: Any = bpy.props  # Its type stubs say that a property is None.
    color_by = props.EnumProperty(
        name="Color By", items=_VIEWS, update=lambda _manager, _context: viewports.redraw()
    )
    add_property(stack, bpy.types.WindowManager, "spolia_color_by", color_by)
    listen(stack, color_view_geometry.refresh, find_registry().rebuild_listeners)
    draw_in_viewports(stack, _draw_faces, "POST_VIEW")
    draw_in_viewports(stack, _draw_legend, "POST_PIXEL")
