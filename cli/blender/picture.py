"""Rendering a picture of a model. Cycles on the CPU is the one engine that needs no display."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy
import numpy as np
from bpy.types import Mesh, Scene
from mathutils import Matrix, Quaternion, Vector

from ...addon.mesh.display import ensure_material
from ...addon.mesh.reader import find_color_attribute, read_edge_ends, read_values
from ...addon.store import storage
from ...kernel.gmap.embedding import COLOR
from ...kernel.history.result import Result
from ...kernel.reports.legends import build_legend
from ..base.source import Source
from .emitters import create_face_material, create_plain_material, make_emitter
from .face_colors import color_by_evidence, read_base_color, write_face_colors
from .labels import add_legend, measure_legend
from .scene import show_alone

WIDTH, HEIGHT = 960, 720
_MARGIN = 1.12
_BACKGROUND = (0.05, 0.06, 0.075, 1)
_EDGE_COLOR = (0.01, 0.01, 0.01, 1)
_MOST_EDGES = 20_000  # more outlines than this would hide the faces
_TO_CAMERA = (1.0, -0.7, 0.6)
_TO_CAMERA_IF_FLAT = (0.0, -0.5, 1.0)


def encode(source: Source, destination: Path) -> bytes:
    return render(source, WIDTH, HEIGHT)


def render(source: Source, width: int, height: int) -> bytes:
    """Return a PNG of the model. A legend makes it taller."""
    obj = show_alone(source)
    scene, mesh = bpy.context.scene, obj.data
    assert scene and isinstance(mesh, Mesh)
    # With its history, the scaling that follows would be recorded as a step of the caller's model.
    storage.remove(mesh)
    obj.matrix_world = Matrix.Identity(4)
    points = _normalise(mesh)
    result, by = source.model.evaluate(), source.view.color_by
    entries = build_legend(source.model, result, by).entries if by else ()
    footer = measure_legend(entries, width)
    scene.render.resolution_x, scene.render.resolution_y = width, height + footer
    pixel = _frame(scene, points, footer)
    _paint_materials(mesh, result)
    color_by_evidence(mesh, source)
    mesh.materials.clear()
    mesh.materials.append(create_face_material(mesh.color_attributes.active_color_name))
    draw_edges(scene, mesh, points, pixel)
    add_legend(scene, entries)
    return render_scene(scene)


def render_scene(scene: Scene) -> bytes:
    """Render the scene from its camera, at its resolution, and return the PNG."""
    _set_up_cycles(scene)
    with TemporaryDirectory() as folder:
        rendered = Path(folder, "picture.png")
        scene.render.filepath = str(rendered)
        bpy.ops.render.render(write_still=True)
        return rendered.read_bytes()


def _paint_materials(mesh: Mesh, result: Result) -> None:
    """Give the faces that have a material, and no color of their own, the material's color."""
    if not result.material_indices.any():
        return
    shades = [read_base_color(ensure_material(name)) for name in result.material_names[1:]]
    by_material = np.array([COLOR.default, *shades])[result.material_indices]
    is_plain = (result.colors == COLOR.default).all(axis=1, keepdims=True)
    write_face_colors(
        find_color_attribute(mesh), result, np.where(is_plain, by_material, result.colors)
    )


def _normalise(mesh: Mesh) -> np.ndarray:
    """Fit the mesh in a unit cube at the origin, and return its vertices there."""
    points = read_values(mesh.vertices, "co", np.float32, 3).astype(float)
    if not len(points):
        return np.zeros((1, 3))
    low, high = points.min(axis=0), points.max(axis=0)
    points = (points - (low + high) / 2) / ((high - low).max() or 1.0)
    mesh.vertices.foreach_set("co", points.astype(np.float32).ravel())
    mesh.update()
    return points


def _frame(scene: Scene, points: np.ndarray, footer: int) -> float:
    """Add a camera that the points just fill above a footer, and return the size of a pixel."""
    is_flat = np.ptp(points[:, 2]) < 0.05
    rotation = Vector(_TO_CAMERA_IF_FLAT if is_flat else _TO_CAMERA).to_track_quat("Z", "Y")
    axes = np.array(rotation.to_matrix())
    seen = points @ axes
    low, high = seen.min(axis=0), seen.max(axis=0)
    width, height, _ = high - low
    columns, rows = scene.render.resolution_x, scene.render.resolution_y - footer
    pixel = _MARGIN * (max(width, height * columns / rows) or 1.0) / columns
    location = axes @ ((low + high) / 2 + (0, -pixel * footer / 2, 3))
    add_camera(scene, location, rotation, pixel * columns)
    return pixel


def add_camera(scene: Scene, location: np.ndarray, rotation: Quaternion, width: float) -> None:
    """Give the scene a parallel camera that sees `width` units from left to right."""
    lens = bpy.data.cameras.new("Camera")
    lens.type, lens.sensor_fit, lens.ortho_scale = "ORTHO", "HORIZONTAL", width
    scene.camera = bpy.data.objects.new("Camera", lens)
    scene.camera.location = location.tolist()
    scene.camera.rotation_euler = rotation.to_euler()
    scene.collection.objects.link(scene.camera)


def draw_edges(scene: Scene, mesh: Mesh, points: np.ndarray, pixel: float) -> None:
    """Draw the edges as thin tubes, so that a flat split shows. Too many are not drawn at all.

    `points` are the mesh's (n, 3) positions, and `pixel` is the size of a pixel in the scene.
    """
    if not 0 < len(mesh.edges) <= _MOST_EDGES:
        return
    ends = points[read_edge_ends(mesh)]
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
    curve.materials.append(create_plain_material(_EDGE_COLOR))
    scene.collection.objects.link(bpy.data.objects.new("Edges", curve))


def _set_up_cycles(scene: Any) -> None:
    scene.world = bpy.data.worlds.new("Background")
    make_emitter(scene.world).inputs["Color"].default_value = _BACKGROUND
    scene.render.engine = "CYCLES"
    scene.cycles.device = "CPU"
    scene.cycles.samples = 8
    scene.cycles.use_denoising = False
    scene.view_settings.view_transform = "Standard"
    scene.render.resolution_percentage = 100
    scene.render.dither_intensity = 0
    scene.render.image_settings.file_format = "PNG"
    scene.render.image_settings.color_mode = "RGB"
