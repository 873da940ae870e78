"""Making a model and its colors visible, in the viewport and in renders."""

from __future__ import annotations

import colorsys
import zlib
from typing import Any

import bpy
import numpy as np
from bpy.types import Material

from .mesh_reading import COLOR_ATTRIBUTE

MATERIAL = "Spolia Colors"
_MADE_FOR = "spolia_name"


def color_material() -> Material:
    """The material, shared by all models, whose base color is the color attribute."""
    material: Any = bpy.data.materials.get((MATERIAL, None))
    return material or _new_material(MATERIAL)


def named_material(name: str) -> Material:
    """The material of that name, which is made if there is none."""
    # Blender shortens a long name, and the artist may change it.
    materials: Any = bpy.data.materials
    made = (each for each in materials if each.get(_MADE_FOR) == name)
    material: Any = materials.get(name) or next(made, None)
    if material is None:
        material = _new_material(name)
        material[_MADE_FOR] = name
        # Some shade of clay, so that materials can be told apart before they are given a look.
        hue, saturation, value, _ = zlib.crc32(name.encode(errors="replace")).to_bytes(4)
        shade = colorsys.hsv_to_rgb(0.02 + hue / 2550, 0.25 + saturation / 510, 0.4 + value / 600)
        material.diffuse_color = (*shade, 1)
    return material


def _new_material(name: str) -> Material:
    material: Any = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    tree = material.node_tree
    shader = next(node for node in tree.nodes if node.type == "BSDF_PRINCIPLED")
    colors = tree.nodes.new("ShaderNodeVertexColor")
    colors.layer_name = COLOR_ATTRIBUTE
    colors.location = (shader.location.x - 250, shader.location.y)
    tree.links.new(colors.outputs["Color"], shader.inputs["Base Color"])
    return material


def show_colors() -> None:
    """Let Solid shading show color attributes, in the viewports that are on Blender's default."""
    for space in _viewports():
        if space.shading.type == "SOLID" and space.shading.color_type == "MATERIAL":
            space.shading.color_type = "VERTEX"


def show_as_far_as(distance: float) -> None:
    """A viewport leaves out what is far from zero, unless float32 can tell its clip start there."""
    least = 2 * float(np.spacing(np.float32(distance)))
    for space in _viewports():
        if space.clip_start < least < space.clip_end / 10:
            space.clip_start = least


def _viewports() -> list[Any]:
    spaces = (each for screen in bpy.data.screens for area in screen.areas for each in area.spaces)
    return [each for each in spaces if isinstance(each, bpy.types.SpaceView3D)]
