"""Showing the evidence in a color attribute of its own, beside the model's colors."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...kernel.legends import legend
from ..source import Source

ATTRIBUTE = "Evidence"


def color_by_evidence(mesh: Any, source: Source) -> None:
    """Add the colors that `--color-by` asks for, and make them the active ones."""
    result = source.model.evaluate()
    if not source.view.color_by or not len(result.faces):
        return
    colors = legend(source.model, result, source.view.color_by).colors
    name = f"{ATTRIBUTE} by {source.view.color_by}"
    if name in mesh.attributes:
        mesh.attributes.remove(mesh.attributes[name])
    corners = colors.repeat(np.diff(result.faces.starts), axis=0).astype(np.float32)
    mesh.attributes.new(name, "FLOAT_COLOR", "CORNER").data.foreach_set("color", corners.ravel())
    mesh.color_attributes.active_color_name = name
