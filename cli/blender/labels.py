"""Labels and legends in a render. They stand in front of a parallel camera, placed in pixels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import bpy

from ...kernel.reports.legends import LegendEntry
from ...kernel.reports.pictures.contact_sheet import shorten
from .emitters import create_plain_material

_LINE, _KEY_WIDTH, _PADDING = 26, 310, 16
_WHITE = (0.9, 0.9, 0.9)


def measure_legend(entries: Sequence[LegendEntry], width: int) -> int:
    """Return how many rows of pixels a legend needs under a picture."""
    return _LINE * math.ceil(len(entries) / _count_columns(width)) + _PADDING if entries else 0


def _count_columns(width: int) -> int:
    return max(1, width // _KEY_WIDTH)


def add_legend(scene: Any, entries: Sequence[LegendEntry]) -> None:
    """Draw a legend along the bottom of the picture."""
    width = scene.render.resolution_x
    top = scene.render.resolution_y - measure_legend(entries, width)
    for place, (label, color) in enumerate(entries):
        row, column = divmod(place, _count_columns(width))
        x, y = _PADDING + column * _KEY_WIDTH, top + (row + 1) * _LINE - 6
        swatch = bpy.data.meshes.new("Key")
        swatch.from_pydata([(0, -2, 0), (16, -2, 0), (16, 14, 0), (0, 14, 0)], [], [(0, 1, 2, 3)])
        _place(scene, swatch, x, y, color)
        add_text(scene, shorten(label), x + 24, y, size=18, align="LEFT")


def add_text(scene: Any, text: str, x: float, y: float, size: int, align: str) -> None:
    """Write a line whose baseline is `y` pixels from the top."""
    curve: Any = bpy.data.curves.new("Label", "FONT")
    curve.body, curve.size, curve.align_x = text.encode(errors="replace").decode(), size, align
    _place(scene, curve, x, y, _WHITE)


def _place(scene: Any, data: Any, x: float, y: float, color: Sequence[float]) -> None:
    width, height = scene.render.resolution_x, scene.render.resolution_y
    pixel = scene.camera.data.ortho_scale / width
    data.materials.append(create_plain_material(color))
    obj = bpy.data.objects.new(data.name, data)
    obj.parent = scene.camera
    obj.location = ((x - width / 2) * pixel, (height / 2 - y) * pixel, -0.5)
    obj.scale = (pixel, pixel, pixel)
    scene.collection.objects.link(obj)
