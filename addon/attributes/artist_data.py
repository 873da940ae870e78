"""The data on a mesh that the history does not hold, read into layers and written from them."""

from __future__ import annotations

from typing import Any

import bmesh
import bpy
import numpy as np
from bpy.types import Mesh

from ...kernel.attributes.attributed_mesh import UV, Layer
from ...kernel.geometry.tolerance import SLIGHT_WEIGHT
from ..mesh import embeddings, evidence, legacy_layers, reader
from ..mesh.reader import COLOR_ATTRIBUTE, COLOR_MARKS, attribute_data, read_values
from .step_materials import OVERRULED

SMOOTH = ".spolia_smooth"
"""The opposite of `sharp_face`, so that zero is the default here as in every other layer."""
SELECTION = {"POINT": ".select_vert", "EDGE": ".select_edge", "FACE": ".select_poly"}
HIDING = {"POINT": ".hide_vert", "EDGE": ".hide_edge", "FACE": ".hide_poly"}
OPTIONAL = (
    "material_index",
    "sharp_edge",
    "uv_seam",
    *HIDING.values(),
    OVERRULED,
    *legacy_layers.OPTIONAL,
)
"""Blender may remove these when they are all zero."""

_WEIGHTS, _GROUP = "WEIGHTS", ".spolia_group "
_NOT_CARRIED = (".edge_verts", ".corner_", ".spolia_", ".uv_select_", ".vs.", ".es.")
_LOCAL = ("custom_normal", "skin_modifier_root")
_LONGEST_STRING, _LONGEST_NAME = 255, 67
_INTERNAL = (*_NOT_CARRIED, embeddings.PREFIX)
_WRITTEN = ("position", "sharp_face", COLOR_ATTRIBUTE, *evidence.NAMES)
"""A rebuild writes these itself."""
_BUILT_IN = {
    **{name: (domain, "BOOLEAN") for domain, name in (*SELECTION.items(), *HIDING.items())},
    **dict.fromkeys(("sharp_edge", "uv_seam"), ("EDGE", "BOOLEAN")),
    **dict.fromkeys(("material_index", OVERRULED), ("FACE", "INT")),
    SMOOTH: ("FACE", "BOOLEAN"),
    **legacy_layers.LAYOUTS,
}
"""The domain and the type of the layers that can have no other."""
_LAYOUTS: dict[str, tuple[str, type, int]] = {
    "FLOAT": ("value", np.float32, 1),
    "INT": ("value", np.int32, 1),
    "INT8": ("value", np.int32, 1),
    "INT16_2D": ("value", np.int32, 2),
    "INT32_2D": ("value", np.int32, 2),
    "BOOLEAN": ("value", np.bool_, 1),
    "FLOAT2": ("vector", np.float32, 2),
    UV: ("vector", np.float32, 2),
    "FLOAT_VECTOR": ("vector", np.float32, 3),
    "FLOAT4": ("vector", np.float32, 4),
    "FLOAT_COLOR": ("color", np.float32, 4),
    "BYTE_COLOR": ("color_srgb", np.float32, 4),
    "QUATERNION": ("value", np.float32, 4),
    "FLOAT4X4": ("value", np.float32, 16),
    "STRING": ("value", np.uint8, _LONGEST_STRING),
}


def describe_dropped(plain: Mesh) -> list[str]:
    """Name what a change of topology would drop: attributes of a type that is not known here."""
    return [f"attribute '{a.name}'" for a in plain.attributes if a.data_type not in _LAYOUTS]


def list_groups(mesh: Mesh) -> list[str]:
    """Return the names of the mesh's vertex groups, or none if no object uses it."""
    owner = next((obj for obj in bpy.data.objects if obj.data == mesh), None)
    return [] if owner is None else [group.name for group in owner.vertex_groups]


def read_layers(plain: Mesh, groups: list[str]) -> dict[str, Layer]:
    """Return all the artist's data by name. `groups` is what `list_groups` gives.

    A vertex group's layer has two columns: the weight, and 1 for a member.
    """
    layers = {SMOOTH: Layer("FACE", "BOOLEAN", np.ones((len(plain.polygons), 1), bool))}
    colors = reader.find_color_attribute(plain)
    own = ("position", colors and colors.name, *evidence.NAMES)
    # UV maps come first and in their order, which exporters keep.
    maps = list(plain.uv_layers.keys())
    for name in dict.fromkeys([*maps, *plain.attributes.keys()]):
        item: Any = plain.attributes[name]
        is_internal = name.startswith(_INTERNAL) and name != OVERRULED
        if name in own or is_internal or item.data_type not in _LAYOUTS:
            continue
        kind = UV if name in maps else item.data_type
        values = _read(item.data, kind)
        if name == "sharp_face":
            layers[SMOOTH] = Layer("FACE", kind, ~values)
        elif name not in SELECTION.values() or values.any():
            is_local = name.startswith((".select", ".hide", ".pn.")) or name in _LOCAL
            layers[name] = Layer(item.domain, kind, values, spreads=not is_local)
    if groups:
        weights = np.zeros((len(groups), len(plain.vertices), 2), np.float32)
        for index, vertex in enumerate(plain.vertices):
            for member in vertex.groups:
                if member.group < len(groups):
                    weights[member.group, index] = member.weight, 1
        for name, values in zip(groups, weights, strict=True):
            layers[_GROUP + name] = Layer("POINT", _WEIGHTS, values)
    return layers | legacy_layers.read(plain)


def _read(items: Any, kind: str) -> np.ndarray:
    if kind == "STRING":
        texts = np.array([item.value for item in items], f"S{_LONGEST_STRING}")
        return texts.view(np.uint8).reshape(-1, _LONGEST_STRING)
    return read_values(items, *_LAYOUTS[kind]).reshape(-1, _LAYOUTS[kind][2])


def is_sound(name: str, layer: Layer) -> bool:
    """Whether a layer from an archive, which may be forged, can be written as that attribute."""
    if name in _BUILT_IN:
        is_free = _BUILT_IN[name] == (layer.domain, layer.kind)
    else:
        is_name = name.isprintable() and 0 < len(name.encode()) <= _LONGEST_NAME
        is_free = is_name and not name.startswith(_INTERNAL) and name not in _WRITTEN
    _, dtype, width = _LAYOUTS.get(layer.kind, ("", np.bool_, 0))
    return is_free and layer.values.dtype == np.dtype(dtype) and layer.width == width


def write_layers(plain: Any, layers: dict[str, Layer], groups: list[str]) -> None:
    """Write layers as `read_layers` gives them, each with a row for every element of its domain."""
    for name, (domain, kind, values, _) in layers.items():
        if kind == _WEIGHTS or name in legacy_layers.LAYOUTS:
            continue
        if name == SMOOTH:
            name, values = "sharp_face", ~values
        if name not in plain.attributes:
            plain.attributes.new(name, "FLOAT2" if kind == UV else kind, domain)
        items = attribute_data(plain, name)
        if kind == "STRING":
            for item, text in zip(items, values, strict=True):
                item.value = text.tobytes().rstrip(b"\0")
        elif len(values):
            items.foreach_set(_LAYOUTS[kind][0], values.ravel())
    weights = [layers[_GROUP + name].values for name in groups]
    # Passing through a BMesh also gives shape keys their size again, which `clear` may take.
    if plain.shape_keys or any(each.any() for each in weights):
        _write_weights(plain, weights)
    legacy_layers.write(plain, layers)


def _write_weights(plain: Mesh, weights: list[np.ndarray]) -> None:
    # Only a BMesh can add weights to a mesh without its object.
    with reader.open_bmesh(plain) as copy:
        deform = copy.verts.layers.deform.verify()
        vertices = list(copy.verts)
        for group, values in enumerate(weights):
            members = np.flatnonzero(values[:, 1] > SLIGHT_WEIGHT)
            shares = values[members, 0].clip(0, 1).tolist()
            for vertex, weight in zip(members.tolist(), shares, strict=True):
                vertices[vertex][deform][group] = weight


def deselect(plain: Mesh) -> None:
    """Deselect everything, by removing the attributes in which new elements come selected."""
    for name in SELECTION.values():
        if name in plain.attributes:
            plain.attributes.remove(plain.attributes[name])


def clear(plain: Mesh, groups: list[str]) -> None:
    """Remove all geometry, but keep vertex groups and animation, which `clear_geometry` drops."""
    if not groups and plain.animation_data is None:
        plain.clear_geometry()
        return
    empty = bmesh.new()
    empty.to_mesh(plain)
    empty.free()


class ActiveLayers:
    """Which UV map and which color attribute are active, and which are rendered."""

    def __init__(self, mesh: Any) -> None:
        marks = ("active", "active_render", "active_clone")
        self._maps = [
            (uv.name, mark) for uv in mesh.uv_layers for mark in marks if getattr(uv, mark)
        ]
        self._colors = {mark: getattr(mesh.color_attributes, mark) for mark in COLOR_MARKS}
        self._active = mesh.attributes.active and mesh.attributes.active.name

    def restore(self, mesh: Any) -> None:
        for name, mark in self._maps:
            if name in mesh.uv_layers:
                setattr(mesh.uv_layers[name], mark, True)
        for mark, name in self._colors.items():
            if name in mesh.color_attributes:
                setattr(mesh.color_attributes, mark, name)
        if self._active and self._active in mesh.attributes:
            mesh.attributes.active = mesh.attributes[self._active]
