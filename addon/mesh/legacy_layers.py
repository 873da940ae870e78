"""Skin data and Freestyle marks, in the versions of Blender where they are not attributes."""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np

from ...kernel.attributes.attributed_mesh import Layer
from .reader import open_bmesh, read_values

_SKIN = {"radius": ("FLOAT2", 2), "use_root": ("BOOLEAN", 1), "use_loose": ("BOOLEAN", 1)}
_SKIN_PREFIX, _MARK = ".spolia_skin ", "use_freestyle_mark"
_MARKS = {
    ".spolia_freestyle_edge": ("EDGE", "edges"),
    ".spolia_freestyle_face": ("FACE", "polygons"),
}
LAYOUTS = {
    **{name: (domain, "BOOLEAN") for name, (domain, _) in _MARKS.items()},
    **{_SKIN_PREFIX + name: ("POINT", kind) for name, (kind, _) in _SKIN.items()},
}
"""The domain and the type of each layer."""
OPTIONAL = tuple(_MARKS)
"""These are left out when they are all zero."""


def read(plain: Any) -> dict[str, Layer]:
    layers = {}
    if len(plain.skin_vertices) and "skin_modifier_radius" not in plain.attributes:
        for name, (kind, width) in _SKIN.items():
            dtype = np.bool_ if kind == "BOOLEAN" else np.float32
            values = read_values(plain.skin_vertices[0].data, name, dtype, width).reshape(-1, width)
            layers[_SKIN_PREFIX + name] = Layer("POINT", kind, values, name != "use_root")
    for name, (domain, items) in _MARKS.items() if _has_marks() else ():
        if (values := read_values(getattr(plain, items), _MARK, np.bool_)).any():
            layers[name] = Layer(domain, "BOOLEAN", values[:, None])
    return layers


def write(plain: Any, layers: dict[str, Layer]) -> None:
    """Write those of the layers that are in LAYOUTS, and ignore the others."""
    skin = {name: layers[_SKIN_PREFIX + name] for name in _SKIN if _SKIN_PREFIX + name in layers}
    if skin and len(plain.vertices):
        # Only a BMesh can add this layer.
        with open_bmesh(plain) as copy:
            copy.verts.layers.skin.verify()
        for name, layer in skin.items():
            plain.skin_vertices[0].data.foreach_set(name, layer.values.ravel())
    for name, (_, items) in _MARKS.items() if _has_marks() else ():
        if name in layers and layers[name].values.any():
            getattr(plain, items).foreach_set(_MARK, layers[name].values.ravel())


def _has_marks() -> bool:
    return _MARK in bpy.types.MeshEdge.bl_rna.properties
