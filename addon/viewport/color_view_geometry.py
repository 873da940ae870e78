"""The triangles and the legend of the view by certainty, period or step. The mesh is only read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import Mesh

from ...kernel.base.arrays import TINY
from ...kernel.formats.colors import to_srgb
from ...kernel.reports.legends import LegendEntry, build_legend
from ..base import deferred_work
from ..base.caches import Lifetime, Memo
from ..mesh.reader import index_elements, read_values
from ..store import origins, storage
from ..store.history_cache import get_entry

_LIGHT = np.array((0.7, -0.15, 0.7))
_SHADE = 0.5
"""How much darker a face is that is turned from the light, so that the shape can be read."""


@dataclass
class Coloring:
    by: str
    entries: tuple[LegendEntry, ...]
    points: np.ndarray  # (3 * triangles, 3) float32
    colors: np.ndarray  # (3 * triangles, 3) float32, in sRGB
    batches: dict[float, Any]  # by opacity


_coloring: Memo[Coloring] = Memo(Lifetime.UNTIL_UNREGISTER)


def read_color_by() -> str:
    """Return what the model is colored by: "certainty", "period", "step", or "" for nothing."""
    by = str(getattr(bpy.context.window_manager, "spolia_color_by", "NONE"))
    return "" if by == "NONE" else by.lower()


def find_coloring(mesh: Mesh) -> Coloring | None:
    """Return a mesh's coloring if it is ready, and else ask a timer for it. Safe while drawing.

    None also while the view is off or hand edits are pending. Raises SpoliaError if the history is
    unreadable.
    """
    entry, by = storage.read_entry(mesh), read_color_by()
    if not by or entry.hand_edited:
        return None
    subject = entry.text, by, storage.read_origin(mesh)
    if (coloring := _coloring.find(subject)) is None:
        deferred_work.ask_about_mesh("coloring", subject, mesh, _prepare_later)
    return coloring


def refresh(mesh: Mesh) -> None:
    """Follow a rebuild at once, so that a drag or the timeline never shows the plain colors."""
    active = getattr(bpy.context, "object", None)
    if read_color_by() and active is not None and active.data == mesh:
        _prepare(mesh)


def _prepare_later(mesh: Mesh) -> None:
    if read_color_by():
        storage.read_entry(mesh)
        _prepare(mesh)


def _prepare(mesh: Mesh) -> None:
    entry = get_entry(mesh)
    entry.working.take_history(entry.stored)
    result = entry.working.evaluate()
    vertices, faces = _read_triangles(mesh)
    if len(faces) and (faces.max() >= len(result.faces) or vertices.max() >= len(result.positions)):
        return  # Edits by hand are waiting to become steps.
    found = build_legend(entry.stored, result, read_color_by())
    a, b, c = result.positions[vertices].transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    lit = normals @ _LIGHT / np.maximum(np.linalg.norm(normals, axis=1), TINY)
    colors = to_srgb(found.colors[faces, :3].astype(float)) * (1 - _SHADE * (1 - lit[:, None]) / 2)
    origin = storage.read_origin(mesh)
    points = origins.convert_to_mesh(result.positions[vertices.ravel()], origin)
    colors = colors.repeat(3, axis=0).astype(np.float32)
    coloring = Coloring(read_color_by(), found.entries, points, colors, {})
    _coloring.keep(coloring, (entry.text, read_color_by(), origin))


def _read_triangles(mesh: Mesh) -> tuple[np.ndarray, np.ndarray]:
    """Return the (t, 3) vertices and the (t,) faces of Blender's own triangles.

    Only those lie on a bent face as it is drawn.
    """
    if not mesh.is_editmode:
        triangles = mesh.loop_triangles
        return (
            read_values(triangles, "vertices", np.int32, 3),
            read_values(triangles, "polygon_index", np.int32),
        )
    edited = index_elements(mesh)
    rows = [
        (a.vert.index, b.vert.index, c.vert.index, a.face.index)
        for a, b, c in edited.calc_loop_triangles()
    ]
    table = np.array(rows, np.int32).reshape(-1, 4)
    return table[:, :3], table[:, 3]
