"""The open 3D viewports: redrawing them, and setting them so that a model can be seen."""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np


def redraw() -> None:
    for manager in bpy.data.window_managers:
        for window in manager.windows:
            for area in window.screen.areas:
                if area.type == "VIEW_3D":
                    area.tag_redraw()


def show_colors() -> None:
    """Let Solid shading show color attributes, in the viewports that are on Blender's default."""
    for space in _list_viewports():
        if space.shading.type == "SOLID" and space.shading.color_type == "MATERIAL":
            space.shading.color_type = "VERTEX"


def show_as_far_as(distance: float) -> None:
    """Raise the viewports' clip start to what float32 resolves at this distance from zero.

    With a smaller one, a viewport does not draw what lies there.
    """
    least = 2 * float(np.spacing(np.float32(distance)))
    for space in _list_viewports():
        if space.clip_start < least < space.clip_end / 10:
            space.clip_start = least


def _list_viewports() -> list[Any]:
    spaces = (each for screen in bpy.data.screens for area in screen.areas for each in area.spaces)
    return [each for each in spaces if isinstance(each, bpy.types.SpaceView3D)]
