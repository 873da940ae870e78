"""Rendering a picture of a model. Cycles on the CPU is the one engine that needs no display."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ...addon.display import named_material
from ...addon.mesh_reading import color_attribute
from ...kernel.gmap.embedding import COLOR
from ...kernel.history.result import Result
from ..source import Source
from .scene import show_alone

WIDTH, HEIGHT = 960, 720
_MARGIN = 1.12
_BACKGROUND = (0.05, 0.06, 0.075, 1)
_EDGE_COLOR = (0.01, 0.01, 0.01, 1)
_MOST_EDGES = 20_000  # more outlines than this would hide the faces
_TO_CAMERA = (1.0, -0.7, 0.6)
_TO_CAMERA_IF_FLAT = (0.0, -0.5, 1.0)
_TO_LIGHT = (0.55, -0.2, 0.81)


def encode(source: Source, destination: Path) -> bytes:
    return render(source, WIDTH, HEIGHT)


def render(source: Source, width: int, height: int) -> bytes:
    """Return a PNG of the model."""
    obj = show_alone(source)
    scene, mesh = bpy.context.scene, obj.data
    assert scene and isinstance(mesh, bpy.types.Mesh)
    obj.matrix_world = Matrix.Identity(4)
    points = _normalise(mesh)
    scene.render.resolution_x, scene.render.resolution_y = width, height
    pixel = _frame(scene, points)
    _paint_materials(mesh, source.model.evaluate())
    mesh.materials.clear()
    mesh.materials.append(_face_material(mesh.color_attributes.active_color_name))
    if 0 < len(mesh.edges) <= _MOST_EDGES:
        _outline(scene, mesh, points, pixel)
    _set_up(scene)
    with TemporaryDirectory() as folder:
        rendered = Path(folder, "picture.png")
        scene.render.filepath = str(rendered)
        bpy.ops.render.render(write_still=True)
        return rendered.read_bytes()


def _paint_materials(mesh: bpy.types.Mesh, result: Result) -> None:
    """Give the faces that have a material, and no color of their own, the material's color."""
    if not result.material_indices.any():
        return
    shades = [COLOR.default, *(_shade(named_material(name)) for name in result.material_names[1:])]
    is_plain = (result.colors == COLOR.default).all(axis=1, keepdims=True)
    colors = np.where(is_plain, np.array(shades)[result.material_indices], result.colors)
    corners = colors.repeat(np.diff(result.faces.starts), axis=0)
    color_attribute(mesh).data.foreach_set("color", corners.astype(np.float32).ravel())


def _shade(material: Any) -> tuple[float, ...]:
    """Return the base color if that is one plain color, and else the viewport's."""
    for node in material.node_tree.nodes if material.node_tree else ():
        if node.type == "BSDF_PRINCIPLED" and not node.inputs["Base Color"].is_linked:
            return tuple(node.inputs["Base Color"].default_value)
    return tuple(material.diffuse_color)


def _normalise(mesh: bpy.types.Mesh) -> np.ndarray:
    """Fit the mesh in a unit cube at the origin, and return its vertices there."""
    flat = np.empty(3 * len(mesh.vertices), np.float32)
    mesh.vertices.foreach_get("co", flat)
    if not len(flat):
        return np.zeros((1, 3))
    points = flat.reshape(-1, 3).astype(float)
    low, high = points.min(axis=0), points.max(axis=0)
    points = (points - (low + high) / 2) / ((high - low).max() or 1.0)
    mesh.vertices.foreach_set("co", points.astype(np.float32).ravel())
    mesh.update()
    return points


def _frame(scene: bpy.types.Scene, points: np.ndarray) -> float:
    """Add a camera that the points just fill, and return the size of a pixel."""
    is_flat = np.ptp(points[:, 2]) < 0.05
    rotation = Vector(_TO_CAMERA_IF_FLAT if is_flat else _TO_CAMERA).to_track_quat("Z", "Y")
    axes = np.array(rotation.to_matrix())
    seen = points @ axes
    low, high = seen.min(axis=0), seen.max(axis=0)
    width, height, _ = high - low
    columns, rows = scene.render.resolution_x, scene.render.resolution_y
    lens = bpy.data.cameras.new("Camera")
    lens.type = "ORTHO"
    lens.ortho_scale = _MARGIN * (max(width, height * columns / rows) or 1.0)
    scene.camera = bpy.data.objects.new("Camera", lens)
    scene.camera.location = axes @ ((low + high) / 2 + (0, 0, 3))
    scene.camera.rotation_euler = rotation.to_euler()
    scene.collection.objects.link(scene.camera)
    return lens.ortho_scale / columns


# Blender's type stubs know neither each node's sockets nor Cycles, hence `Any` from here on.
def _emitter(owner: Any) -> Any:
    """Make a material or a world a plain emitter, which renders without noise."""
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


def _face_material(attribute: str | None) -> bpy.types.Material:
    """Return a material that shows each face's color, dimmed as it turns from the light."""
    material: Any = bpy.data.materials.new("Faces")
    emitter = _emitter(material)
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


def _outline(
    scene: bpy.types.Scene, mesh: bpy.types.Mesh, points: np.ndarray, pixel: float
) -> None:
    """Draw the edges as thin tubes, so that a flat split shows."""
    edges = np.array([edge.vertices for edge in mesh.edges])
    ends = points[edges]
    typical = np.median(np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1))
    curve = bpy.data.curves.new("Edges", "CURVE")
    curve.dimensions = "3D"
    scale = scene.render.resolution_x / WIDTH
    curve.bevel_depth = min(pixel * scale**0.5, typical / 50 / scale)
    curve.bevel_resolution = 0
    for start, end in ends:
        line = curve.splines.new("POLY").points
        line.add(1)
        line.foreach_set("co", (*start, 1, *end, 1))
    material = bpy.data.materials.new("Edges")
    _emitter(material).inputs["Color"].default_value = _EDGE_COLOR
    curve.materials.append(material)
    scene.collection.objects.link(bpy.data.objects.new("Edges", curve))


def _set_up(scene: Any) -> None:
    scene.world = bpy.data.worlds.new("Background")
    _emitter(scene.world).inputs["Color"].default_value = _BACKGROUND
    scene.render.engine = "CYCLES"
    scene.cycles.device = "CPU"
    scene.cycles.samples = 8
    scene.cycles.use_denoising = False
    scene.view_settings.view_transform = "Standard"
    scene.render.resolution_percentage = 100
    scene.render.dither_intensity = 0
    scene.render.image_settings.file_format = "PNG"
    scene.render.image_settings.color_mode = "RGB"
