"""Showing a drag on the mesh and in the header, and putting the mesh back at its end."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.operations.handles import Handle
from ..edit.panel_edits import edit_shown
from ..edit.snapshots import Snapshot
from ..edit.transaction import check_writable
from ..store import storage, study_view
from ..store.history_cache import Report
from ..store.origins import compute_world_matrix
from .drag import Drag, read_mouse
from .drag_arithmetic import Projection, choose_handle

_HELP = "Click or Enter: confirm    Esc or right click: cancel    Ctrl: snap    Shift: precision"


@dataclass
class DragPreview:
    drag: Drag
    step: int
    title: str
    snapshot: Snapshot

    def update(self, context: Any, *, is_changed: bool) -> None:
        """Give the step the drag's value if it has changed, and show the outcome in the header."""
        mesh, drag, trouble = context.object.data, self.drag, ""
        if is_changed:
            try:
                set_length(mesh, self.step, drag.handle, drag.value)
            except SpoliaError as error:
                trouble = str(error)
        trouble = trouble or storage.read_reports(mesh).get(self.step, Report()).message
        text = f"{self.title}    {drag.format_header()}" + (f"    ({trouble})" if trouble else "")
        context.area.header_text_set(text)
        context.area.tag_redraw()

    def end(self, context: Any) -> None:
        """Put the mesh, its history, the header and the status bar back as they were."""
        if context.area is not None:
            context.area.header_text_set(None)
            context.area.tag_redraw()
        if context.workspace is not None:
            context.workspace.status_text_set(None)
        self.snapshot.restore()


def start_preview(
    context: Any, event: Any, begin: Callable[[Mesh], list[Handle]]
) -> DragPreview | None:
    """Start a drag of the active object. `begin` makes the step active and gives its handles.

    Returns None outside a 3D view, or if there is no handle. Then, and on a SpoliaError, the mesh
    is left as it was.
    """
    if context.area is None or context.area.type != "VIEW_3D":
        return None
    obj, mesh, (view, corner) = context.object, context.object.data, _find_view(context)
    check_writable(mesh)
    storage.read_entry(mesh)
    snapshot = Snapshot(mesh)
    try:
        handles = begin(mesh)
    except SpoliaError:
        snapshot.restore()
        raise
    if not handles:
        snapshot.restore()
        return None
    handle = choose_handle(handles, compute_world_matrix(obj), view, read_mouse(event) - corner)
    step = storage.find_active_step(mesh)
    operation = storage.read_entry(mesh).stored.operation(step.operation)
    drag = Drag(handle, operation.parameter(handle.parameter), context, view, event)
    preview = DragPreview(drag, step.id, operation.title, snapshot)
    preview.update(context, is_changed=False)
    context.workspace.status_text_set(_HELP)
    return preview


def set_length(mesh: Mesh, step: int, handle: Handle, value: float) -> None:
    """Give a step the value of its handle. Raises SpoliaError if that follows an expression."""
    with edit_shown(mesh) as model:
        study_view.set_numbers(model, step, handle.to_parameters(value))


def _find_view(context: Any) -> tuple[Projection, np.ndarray]:
    """Return the 3D view and its lowest corner in the window, also from a header or a sidebar."""
    regions = (context.region, *context.area.regions)
    region = next(each for each in regions if each is not None and each.type == "WINDOW")
    view = Projection(np.array(region.data.perspective_matrix), (region.width, region.height))
    return view, np.array((region.x, region.y))
