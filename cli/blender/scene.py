"""A scene that holds one model and nothing else."""

from __future__ import annotations

import bpy

from ...addon.objects import create_object
from ..source import Source


def show_alone(source: Source) -> bpy.types.Object:
    """Replace the open file with one that holds only the model, and return its object."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    obj = create_object(source.model, source.object_name or source.path.stem)
    assert bpy.context.view_layer
    bpy.context.view_layer.update()
    return obj
