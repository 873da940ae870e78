"""Drawing on the surface of an object in the viewport."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..edit.objects import has_history

SIDEBAR_TAB = "Spolia"


def shows_history(context: Any) -> bool:
    """Return whether a viewport shows overlays, and an active object with a history."""
    obj, space = context.object, context.space_data
    if not has_history(obj) or context.mode not in ("OBJECT", "EDIT_MESH"):
        return False
    return bool(space.overlay.show_overlays and obj.visible_get(viewport=space))


def is_panel_in_use(context: Any) -> bool:
    """Return whether a viewport's sidebar is open at Spolia's tab, while no animation plays."""
    if not context.space_data.show_region_ui or context.screen.is_animation_playing:
        return False
    sidebars = (region for region in context.area.regions if region.type == "UI")
    return any(each.active_panel_category == SIDEBAR_TAB for each in sidebars)


@contextmanager
def draw_lifted(matrix: Any, view: Any, lift: float) -> Iterator[None]:
    """Draw the block in an object's space, blended, and nearer by a share of its distance."""
    import gpu as typed_gpu

    gpu: Any = typed_gpu  # Its type stubs say that its functions return None.
    projection = view.window_matrix.copy()
    projection[2][3] += lift * (
        projection[2][3] if view.is_perspective else projection[2][2] * view.view_distance
    )
    with gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
        gpu.matrix.multiply_matrix(matrix)
        gpu.matrix.load_projection_matrix(projection)
        gpu.state.blend_set("ALPHA")
        try:
            yield
        finally:
            gpu.state.depth_mask_set(False)  # noqa: FBT003
            gpu.state.depth_test_set("NONE")
            gpu.state.blend_set("NONE")
