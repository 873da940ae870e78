"""Highlighting the active step in each viewport that shows the Spolia tab."""

from __future__ import annotations

from contextlib import ExitStack
from functools import partial
from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ..base import deferred_work
from ..base.attachments import draw_in_viewports
from ..base.caches import Lifetime, Memo
from ..base.progress import show_progress
from ..store import storage
from ..store.history_cache import CacheEntry
from . import color_view_geometry
from .highlight_geometry import HighlightGeometry, build_highlight
from .overlay import draw_lifted, is_panel_in_use, shows_history

_COLOR = (0.1, 0.8, 1.0)  # far from the orange of a selection
_FILL, _HIDDEN = 0.3, 0.2  # the opacity of faces, and of lines behind the mesh
_LIFT = 0.002
"""How far toward the eye the highlight is drawn, as a share of its distance from it."""


class _Subject(NamedTuple):
    history: str
    step: int
    origin: storage.Origin


_geometry: Memo[HighlightGeometry | None] = Memo(Lifetime.UNTIL_UNREGISTER)
_batches: Memo[list[Any]] = Memo(Lifetime.UNTIL_UNREGISTER)
"""That geometry on the graphics card, where only drawing can put it."""


def find_highlight(mesh: Mesh) -> HighlightGeometry | None:
    """Return the active step's highlight if it is ready, and else ask a timer for it.

    Safe while drawing. Raises SpoliaError if the history is unreadable.
    """
    entry, step = storage.read_entry(mesh), storage.find_active_step(mesh)
    if step is None or entry.hand_edited:
        return None
    subject = _Subject(entry.text, step.id, storage.read_origin(mesh))
    if not _geometry.holds(subject):
        deferred_work.ask("highlight", subject, partial(_prepare, entry, subject))
    return _geometry.find(subject)


def _prepare(entry: CacheEntry, subject: _Subject) -> None:
    if subject.history == entry.text:
        _geometry.keep(None, subject)  # A failure is not tried again at every redraw.
        _batches.clear()
        with show_progress():
            built = build_highlight(entry.lend_model(), subject.step, subject.origin)
        _geometry.keep(built, subject)


def is_wanted(context: Any) -> bool:
    is_on = context.window_manager.spolia_highlight
    return is_on and shows_history(context) and is_panel_in_use(context)


def _draw() -> None:
    context: Any = bpy.context
    try:
        shown = find_highlight(context.object.data) if is_wanted(context) else None
    except SpoliaError:
        return  # The panel says what is wrong.
    if shown is not None:
        # A fill would hide the selection in Edit Mode, and falsify the legend's colors.
        fill = context.mode == "OBJECT" and not color_view_geometry.read_color_by()
        paint(shown, context.object.matrix_world, context.region_data, fill=fill)


def paint(shown: HighlightGeometry, matrix: Any, view: Any, *, fill: bool) -> None:
    """Draw a highlight into the current frame buffer, for an object with that world matrix."""
    import gpu as typed_gpu
    from gpu_extras.batch import batch_for_shader

    gpu: Any = typed_gpu  # Its type stubs say that its functions return None.

    flat: Any = gpu.shader.from_builtin("UNIFORM_COLOR")
    lines: Any = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    if (batches := _batches.find()) is None:
        # A vertex is a small cross, since not every graphics backend sizes points.
        size = np.ptp(np.concatenate(shown), axis=0).max() if len(shown.vertices) else 0
        arms = np.kron(np.eye(3), [[1], [-1]]) * max(size / 30, 0.03)
        crosses = (shown.vertices[:, None] + arms).reshape(-1, 3).astype(np.float32)
        parts = shown.triangles, shown.outlines, np.concatenate((shown.edges, crosses))
        batches = [
            batch_for_shader(shader, kind, {"pos": points}) if len(points) else None
            for shader, kind, points in zip(
                (flat, lines, lines), ("TRIS", "LINES", "LINES"), parts, strict=True
            )
        ]
        _batches.keep(batches)
    faces, outlines, targets = batches
    passes: tuple[Any, ...] = (
        (faces if fill else None, 0, _FILL, "LESS_EQUAL"),
        (outlines, 1, _HIDDEN, "NONE"),
        (outlines, 1.5, 1, "LESS_EQUAL"),
        (targets, 4, 1, "NONE"),
    )
    with draw_lifted(matrix, view, _LIFT):
        gpu.state.depth_mask_set(False)  # noqa: FBT003
        for batch, width, opacity, depth_test in passes:
            if batch is not None:
                shader = lines if width else flat
                shader.bind()
                shader.uniform_float("color", (*_COLOR, opacity))
                if width:
                    shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
                    shader.uniform_float("lineWidth", width)
                gpu.state.depth_test_set(depth_test)
                batch.draw(shader)


def attach(stack: ExitStack) -> None:
    draw_in_viewports(stack, _draw, "POST_VIEW")
