"""Putting colors on the faces of a Blender mesh, and reading a material's color."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...kernel.base.arrays import Floats
from ...kernel.history.result import Result
from ...kernel.reports.legends import build_legend
from ..base.source import Source


def write_face_colors(attribute: Any, result: Result, colors: Floats) -> None:
    """Fill a color attribute on corners with (faces, 4) colors. Its mesh has the result's faces."""
    corners = colors.repeat(result.faces.sizes, axis=0)
    attribute.data.foreach_set("color", corners.astype(np.float32).ravel())


def color_by_evidence(mesh: Any, source: Source) -> None:
    """Add the colors that `--color-by` asks for, if any, and make them the active ones.

    The mesh must have the faces of what the source's model shows, in their order.
    """
    result = source.model.evaluate()
    if not source.view.color_by or not len(result.faces):
        return
    colors = build_legend(source.model, result, source.view.color_by).colors
    name = f"Evidence by {source.view.color_by}"
    if name in mesh.attributes:
        mesh.attributes.remove(mesh.attributes[name])
    write_face_colors(mesh.attributes.new(name, "FLOAT_COLOR", "CORNER"), result, colors)
    mesh.color_attributes.active_color_name = name


def read_base_color(material: Any) -> tuple[float, ...]:
    """Return a material's base color as RGBA if that is one plain color, else the viewport's."""
    for node in material.node_tree.nodes if material.node_tree else ():
        if node.type == "BSDF_PRINCIPLED" and not node.inputs["Base Color"].is_linked:
            *color, alpha = node.inputs["Base Color"].default_value
            return *color, min(alpha, node.inputs["Alpha"].default_value)
    return tuple(material.diffuse_color)
