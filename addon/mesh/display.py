"""The materials and the color attribute that show a model's colors."""

from __future__ import annotations

import colorsys
import zlib
from typing import Any

import bpy
from bpy.types import Material, Mesh

from .reader import COLOR_ATTRIBUTE, COLOR_MARKS

MATERIAL = "Spolia Colors"
_MADE_FOR = "spolia_name"
"""The custom property of a material that holds the name by which steps ask for it."""


def ensure_color_material() -> Material:
    """Return the shared material that shows the rendered color attribute. Adds it if need be."""
    return bpy.data.materials.get((MATERIAL, None)) or _make_material(MATERIAL, is_for_steps=False)


def find_rendered_paint(mesh: Mesh) -> str:
    """Return the name of the rendered color attribute if that is the artist's, and else ""."""
    name = mesh.color_attributes.default_color_name or ""
    return "" if name == COLOR_ATTRIBUTE else name


def follow_rendered_colors(mesh: Any) -> None:
    """Make Spolia's materials on a mesh show whichever color attribute is rendered.

    Writes to those of older files, which name the attribute of the model's colors.
    """
    for material in mesh.materials:
        is_ours = material and (material.name == MATERIAL or _MADE_FOR in material)
        for node in material.node_tree.nodes if is_ours and material.node_tree else ():
            if node.type == "VERTEX_COLOR" and node.layer_name == COLOR_ATTRIBUTE:
                node.layer_name = ""


def ensure_material(name: str) -> Material:
    """Return the material that steps call by this name. Adds it to the file if need be."""
    # Blender shortens a long name, and the artist may change it.
    materials: Any = bpy.data.materials
    made = (each for each in materials if each.get(_MADE_FOR) == name)
    return materials.get(name) or next(made, None) or _make_material(name, is_for_steps=True)


def _choose_clay(name: str) -> tuple[float, ...]:
    """Return a shade of clay, so that materials can be told apart before they have a look."""
    hue, saturation, value, _ = zlib.crc32(name.encode(errors="replace")).to_bytes(4)
    return *colorsys.hsv_to_rgb(0.02 + hue / 2550, 0.25 + saturation / 510, 0.4 + value / 600), 1


def _make_material(name: str, *, is_for_steps: bool) -> Material:
    """Add a material. One that is half set up would be found by its name, so it is removed."""
    material = bpy.data.materials.new(name)
    try:
        _show_rendered_colors(material)
        if is_for_steps:
            material[_MADE_FOR] = name
            material.diffuse_color = _choose_clay(name)
    except BaseException:
        bpy.data.materials.remove(material)
        raise
    return material


def _show_rendered_colors(material: Any) -> None:
    """A Color Attribute node that names none shows whichever a mesh renders."""
    if material.node_tree is None:
        material.use_nodes = True
    tree = material.node_tree
    shader = next(node for node in tree.nodes if node.type == "BSDF_PRINCIPLED")
    colors = tree.nodes.new("ShaderNodeVertexColor")
    colors.location = (shader.location.x - 250, shader.location.y)
    tree.links.new(colors.outputs["Color"], shader.inputs["Base Color"])


def describe_hidden_colors(mesh: Mesh) -> str:
    """Return advice if the artist's paint is shown in place of the model's colors, else ""."""
    names = (getattr(mesh.color_attributes, mark) for mark in COLOR_MARKS)
    if paint := next((name for name in names if name and name != COLOR_ATTRIBUTE), ""):
        return (
            f"The mesh shows '{paint}'. To see the steps' colors, choose '{COLOR_ATTRIBUTE}' "
            "under Color Attributes in its data"
        )
    return ""
