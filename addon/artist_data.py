"""The data on a mesh that the history does not hold: UV maps, material indices, marks and so on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import Mesh

from .mesh_reading import COLOR_ATTRIBUTE, attribute_data, read_values

_BUILT_IN = {
    "material_index": "material assignments",
    "sharp_edge": "sharp edges",
    "crease_edge": "creases",
    "crease_vert": "creases",
}
_NAMED_ELSEWHERE = ("position", "sharp_face", "uv_seam", "custom_normal", COLOR_ATTRIBUTE)
_LAYOUTS: dict[str, tuple[str, type, int]] = {
    "FLOAT": ("value", np.float32, 1),
    "INT": ("value", np.int32, 1),
    "INT8": ("value", np.int32, 1),
    "BOOLEAN": ("value", np.bool_, 1),
    "FLOAT2": ("vector", np.float32, 2),
    "FLOAT_VECTOR": ("vector", np.float32, 3),
    "FLOAT_COLOR": ("color", np.float32, 4),
    "BYTE_COLOR": ("color", np.float32, 4),
}


def describe(mesh: Mesh, plain: Mesh) -> list[str]:
    """Name what a change of topology would drop. `plain` is the mesh's `plain_mesh`."""
    found = []
    for attribute in plain.attributes:
        name = attribute.name
        if name.startswith(".") or name in _NAMED_ELSEWHERE:
            continue
        if name not in _BUILT_IN:
            found.append(f"{'UV map' if name in plain.uv_layers else 'attribute'} '{name}'")
        elif read_values(attribute_data(plain, name), *_LAYOUTS[attribute.data_type]).any():
            found.append(_BUILT_IN[name])
    present = {
        "smooth shading": bool(plain.polygons) and plain.normals_domain != "FACE",
        "custom normals": plain.has_custom_normals,
        "seams": read_values(plain.edges, "use_seam", np.bool_).any(),
        "loose edges": has_loose_edges(plain),
        "vertex groups": any(obj.data == mesh and obj.vertex_groups for obj in bpy.data.objects),
    }
    return list(dict.fromkeys(found + [name for name, is_there in present.items() if is_there]))


def has_loose_edges(plain: Mesh) -> bool:
    """Whether some edge belongs to no face."""
    used = np.zeros(len(plain.edges), np.bool_)
    if plain.loops:
        used[read_values(attribute_data(plain, ".corner_edge"), "value", np.int32)] = True
    return not used.all()


@dataclass(frozen=True)
class Layer:
    """The values of one attribute."""

    name: str
    data_type: Any
    domain: Any
    values: np.ndarray


def read_layers(plain: Mesh) -> list[Layer]:
    """The attributes of vertices, faces and corners that `write_layers` can put back."""
    return [
        Layer(
            item.name,
            item.data_type,
            item.domain,
            read_values(attribute_data(plain, item.name), *_LAYOUTS[item.data_type]),
        )
        for item in plain.attributes
        if item.data_type in _LAYOUTS
        and item.domain != "EDGE"
        and not item.name.startswith(".")
        and item.name not in ("position", COLOR_ATTRIBUTE)
    ]


def write_layers(plain: Mesh, layers: list[Layer], old_vertices: np.ndarray) -> None:
    """Put layers on a mesh with the same faces and corners, whose vertices were renumbered."""
    for layer in layers:
        if layer.name not in plain.attributes:
            plain.attributes.new(layer.name, layer.data_type, layer.domain)
        values = layer.values[old_vertices] if layer.domain == "POINT" else layer.values
        attribute_data(plain, layer.name).foreach_set(_LAYOUTS[layer.data_type][0], values.ravel())
