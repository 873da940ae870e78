"""The embeddings of a model's own rules, as attributes of the mesh's face corners."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from bpy.types import Mesh

from ..base.rule_names import shortened
from .reader import attribute_data, is_same, read_values

PREFIX = "spolia:"
"""It keeps them apart from the artist's attributes, and from Blender's."""

_LAYOUTS = {1: ("FLOAT", "value"), 3: ("FLOAT_VECTOR", "vector"), 4: ("FLOAT_COLOR", "color")}
_LONGEST = 50
_LARGEST = float(np.finfo(np.float32).max)


def write(plain: Mesh, embeddings: Mapping[str, np.ndarray]) -> bool:
    """Returns whether anything had to change."""
    wanted = dict(_columns(embeddings))
    is_changed = False
    for name in _names(plain):
        found: Any = plain.attributes[name]
        kind = _LAYOUTS[wanted[name].shape[1]][0] if name in wanted else None
        if (found.data_type, found.domain) != (kind, "CORNER"):
            plain.attributes.remove(found)
            is_changed = True
    for name, values in wanted.items():
        width = values.shape[1]
        layout: Any = _LAYOUTS[width]
        kind, field = layout
        if name not in plain.attributes:
            plain.attributes.new(name, layout[0], "CORNER")
            is_changed = True
        items, new = attribute_data(plain, name), values.ravel()
        if not is_same(read_values(items, field, np.float32, width).ravel(), new):
            items.foreach_set(field, new)
            is_changed = True
    return is_changed


def release(mesh: Mesh) -> None:
    """Make them the artist's, under their plain names where those are free."""
    for name in _names(mesh):
        bare = name.removeprefix(PREFIX)
        mesh.attributes[name].name = f"{bare} (rule)" if bare in mesh.attributes else bare


def _names(mesh: Mesh) -> list[str]:
    return [name for name in mesh.attributes.keys() if name.startswith(PREFIX)]


def _columns(embeddings: Mapping[str, np.ndarray]) -> Iterator[tuple[str, np.ndarray]]:
    for name, exact in embeddings.items():
        if not len(exact):
            continue
        name = PREFIX + shortened(name, _LONGEST)
        values = exact.clip(-_LARGEST, _LARGEST).astype(np.float32).reshape(len(exact), -1)
        if values.shape[1] == 2:  # Blender would take two numbers on a corner for a UV map.
            values = np.pad(values, ((0, 0), (0, 1)))
        if values.shape[1] in _LAYOUTS:
            yield name, values
        else:
            yield from ((f"{name}.{k}", values[:, [k]]) for k in range(values.shape[1]))
