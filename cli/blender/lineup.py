"""Rendering several results side by side, at one scale and with labels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ...kernel.reports.legends import LegendEntry
from ...kernel.reports.pictures.camera import Camera
from ...kernel.reports.pictures.contact_sheet import HEIGHT, WIDTH, Panel, count_columns, shorten
from . import labels, picture
from .emitters import create_face_material
from .face_colors import write_face_colors

_CAPTION = 56


def render(panels: Sequence[Panel], entries: Sequence[LegendEntry]) -> bytes:
    """Return a PNG of one or more panels in a grid, with their labels and a legend below."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    scene: Any = bpy.context.scene
    columns = count_columns(len(panels))
    width = columns * WIDTH
    height = math.ceil(len(panels) / columns) * (HEIGHT + _CAPTION)
    height += labels.measure_legend(entries, width)
    scene.render.resolution_x, scene.render.resolution_y = width, height

    # The scene's unit is the width of one panel.
    view = Camera.fit_to((panel.result.positions for panel in panels), WIDTH, HEIGHT)
    points = [(panel.result.positions - view.centre) * view.scale / WIDTH for panel in panels]
    distance = 1 + max(np.linalg.norm(each, axis=1).max(initial=0) for each in points)
    rotation = Matrix(view.axes.tolist()).to_quaternion()
    picture.add_camera(scene, view.axes[:, 2] * distance, rotation, columns)
    material = create_face_material("Colors")
    for place, (panel, own) in enumerate(zip(panels, points, strict=True)):
        row, column = divmod(place, columns)
        x, y = (column + 0.5) * WIDTH, row * (HEIGHT + _CAPTION) + HEIGHT / 2
        own = own + view.axes @ (x - width / 2, height / 2 - y, 0) / WIDTH
        mesh = _build_mesh(panel, own)
        mesh.materials.append(material)
        scene.collection.objects.link(bpy.data.objects.new("Panel", mesh))
        picture.draw_edges(scene, mesh, own, 0.5 / WIDTH)
        labels.add_text(scene, shorten(panel.label, 44), x, y + HEIGHT / 2 + 30, 26, "CENTER")
    labels.add_legend(scene, entries)
    return picture.render_scene(scene)


def _build_mesh(panel: Panel, points: np.ndarray) -> Any:
    mesh: Any = bpy.data.meshes.new("Panel")
    mesh.from_pydata(points.tolist(), [], list(panel.result.faces))
    if len(panel.colors):
        attribute = mesh.attributes.new("Colors", "FLOAT_COLOR", "CORNER")
        write_face_colors(attribute, panel.result, panel.colors)
    return mesh
