"""Materials that give off their own light, and so render quickly and without noise."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import bpy

_TO_LIGHT = (0.55, -0.2, 0.81)


# Blender's type stubs know neither each node's sockets nor Cycles, hence `Any`.
def make_emitter(owner: Any) -> Any:
    """Replace the nodes of a material or a world by one emitter, and return that node."""
    if owner.node_tree is None:
        owner.use_nodes = True
    tree = owner.node_tree
    tree.nodes.clear()
    is_world = isinstance(owner, bpy.types.World)
    output = tree.nodes.new("ShaderNodeOutputWorld" if is_world else "ShaderNodeOutputMaterial")
    emitter = tree.nodes.new("ShaderNodeBackground" if is_world else "ShaderNodeEmission")
    tree.links.new(emitter.outputs[0], output.inputs["Surface"])
    if not is_world:
        owner.cycles.emission_sampling = "NONE"
    return emitter


def create_face_material(attribute: str | None) -> bpy.types.Material:
    """Return a material that shows a color attribute, dimmed as a face turns from the light."""
    material: Any = bpy.data.materials.new("Faces")
    emitter = make_emitter(material)
    nodes, links = material.node_tree.nodes, material.node_tree.links
    color = nodes.new("ShaderNodeVertexColor")
    color.layer_name = attribute
    links.new(color.outputs["Color"], emitter.inputs["Color"])
    facing = nodes.new("ShaderNodeVectorMath")
    facing.operation = "DOT_PRODUCT"
    facing.inputs[1].default_value = _TO_LIGHT
    links.new(nodes.new("ShaderNodeNewGeometry").outputs["Normal"], facing.inputs[0])
    brightness = nodes.new("ShaderNodeMapRange")
    brightness.inputs["From Min"].default_value = -0.3
    brightness.inputs["To Min"].default_value = 0.15
    links.new(facing.outputs["Value"], brightness.inputs["Value"])
    links.new(brightness.outputs["Result"], emitter.inputs["Strength"])
    return material


def create_plain_material(color: Sequence[float]) -> bpy.types.Material:
    material = bpy.data.materials.new("Plain")
    make_emitter(material).inputs["Color"].default_value = (*color[:3], 1)
    return material
