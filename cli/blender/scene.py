"""A scene that holds one model and nothing else."""

from __future__ import annotations

from typing import Any

import bpy

from ...addon.edit.objects import create_object
from ..base.source import Source


def show_alone(source: Source) -> bpy.types.Object:
    """Replace the open file with one that holds only the model, and return its object."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    if source.object_name is not None:
        _bring_materials(source)
    return create_object(source.model, source.name)


def _bring_materials(source: Source) -> None:
    """Append the materials that the model's steps name from the .blend that it came from."""
    if names := set(source.model.evaluate().material_names[1:]):
        libraries: Any = bpy.data.libraries
        with libraries.load(str(source.path.absolute())) as (found, taken):
            taken.materials = [name for name in found.materials if name in names]
