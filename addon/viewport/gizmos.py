"""The arrow on the active step's main length.

It keeps no Blender data, which undo would free: a drag is an operator, and each redraw looks the
step up again.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from bpy.types import Gizmo, GizmoGroup, Mesh
from mathutils import Matrix, Vector

from ...kernel.base.errors import SpoliaError
from ...kernel.operations.handles import Handle, Site
from ...kernel.sites import find_handles, find_site
from ..base.caches import Lifetime, Memo
from ..edit.objects import has_history
from ..store import storage, study_view
from ..store.origins import compute_world_matrix
from .drag_arithmetic import to_world
from .overlay import is_panel_in_use

_site: Memo[Site | None] = Memo(Lifetime.UNTIL_UNREGISTER)
"""Finding a site replays steps, so the last one is kept with all that it depends on."""


def find_active_handle(mesh: Mesh) -> Handle | None:
    """Return the first handle of the active step, in the model's space. It may replay steps.

    None if the step has no handle, does not act, or cannot be edited.
    """
    try:
        entry, step = storage.read_entry(mesh), study_view.find_shown_step(mesh)
        if step is None or not mesh.is_editable:
            return None
        if entry.stored.operation(step.operation).handles is None:
            return None
        row = entry.rows[step.id]
        if step.muted or entry.marker_row < row:
            return None
        model, earlier = entry.stored, entry.steps[:row]
        if model.hypothesis is not None or model.year is not None:
            earlier = tuple(map(model.shown, earlier))
        key = (step.id, step.targets, earlier)
        if not _site.holds(key):
            _site.keep(find_site(entry.lend_model(), step.id), key)
    except SpoliaError:
        return None
    return next(iter(find_handles(model, step.id, _site.find(key))), None)


def locate_arrow(obj: Any) -> Matrix | None:
    """Return the arrow's matrix in the world, with Z the way the length grows; or None."""
    if (handle := find_active_handle(obj.data)) is None:
        return None
    handle = to_world(handle, compute_world_matrix(obj))
    turn = Vector(handle.direction.tolist()).to_track_quat("Z", "Y")
    return Matrix.LocRotScale(handle.tip.tolist(), turn, None)


def _build_arrow() -> list[tuple[float, float, float]]:
    # The shaft starts clear of the face, so that a click on its middle still selects it.
    profile = np.array([(0, 0.2), (0.025, 0.2), (0.025, 0.65), (0.1, 0.65), (0, 1)])
    angles = np.linspace(0, 2 * np.pi, 13)
    rings = [[(r * np.cos(a), r * np.sin(a), z) for a in angles] for r, z in profile]
    corners = ((0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0))
    return [rings[i + di][j + dj] for i in range(4) for j in range(12) for di, dj in corners]


class SPOLIA_GT_arrow(Gizmo):
    bl_idname = "SPOLIA_GT_arrow"

    def setup(self) -> None:
        self.shape = self.new_custom_shape("TRIS", _build_arrow())

    def draw(self, context: Any) -> None:
        self.draw_custom_shape(self.shape)

    def draw_select(self, context: Any, select_id: Any = 0) -> None:
        self.draw_custom_shape(self.shape, select_id=select_id)


class SPOLIA_GGT_length(GizmoGroup):
    bl_label = "Spolia Length"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        if context.mode not in ("OBJECT", "EDIT_MESH") or not has_history(context.object):
            return False
        return is_panel_in_use(context) and context.object.visible_get()

    def setup(self, context: Any) -> None:
        arrow: Any = self.gizmos.new(SPOLIA_GT_arrow.bl_idname)
        arrow.target_set_operator("spolia.step_drag")
        arrow.color, arrow.alpha = (1.0, 0.75, 0.1), 0.9
        arrow.color_highlight, arrow.alpha_highlight = (1.0, 1.0, 0.6), 1.0
        arrow.use_draw_modal = True

    def draw_prepare(self, context: Any) -> None:
        arrow: Any = self.gizmos[0]
        matrix = locate_arrow(context.object) if has_history(context.object) else None
        arrow.hide = matrix is None
        if matrix is not None:
            arrow.matrix_basis = matrix


CLASSES = (SPOLIA_GT_arrow, SPOLIA_GGT_length)
