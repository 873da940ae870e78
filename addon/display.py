"""Making a model's colors visible, in the viewport and in renders."""

from __future__ import annotations

from typing import Any

import bpy
from bpy.types import Material

from .mesh_reading import COLOR_ATTRIBUTE

MATERIAL = "Spolia Colors"


def color_material() -> Material:
    """The material, shared by all models, whose base color is the color attribute."""
    material: Any = bpy.data.materials.get((MATERIAL, None))
    if material is None:
        material = bpy.data.materials.new(MATERIAL)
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
    for screen in bpy.data.screens:
        for area in screen.areas:
            for space in area.spaces:
                if isinstance(space, bpy.types.SpaceView3D) and (
                    space.shading.type == "SOLID" and space.shading.color_type == "MATERIAL"
                ):
                    space.shading.color_type = "VERTEX"
