"""The embeddings of a model's own rules, as attributes of the mesh's face corners."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from bpy.types import Mesh

from ..base.rule_names import shorten
from .reader import attribute_data, is_same, read_values

PREFIX = "spolia:"
"""The start of these attributes' names, which keeps them apart from all others."""

_LAYOUTS = {1: ("FLOAT", "value"), 3: ("FLOAT_VECTOR", "vector"), 4: ("FLOAT_COLOR", "color")}
_LONGEST = 50
_LARGEST = float(np.finfo(np.float32).max)


def write(plain: Any, embeddings: Mapping[str, np.ndarray]) -> bool:
    """Write embeddings, each with a row for every corner, and return whether anything changed.

    The attributes of other embeddings are removed.
    """
    wanted = dict(_convert(embeddings))
    is_changed = False
    for name in _list_names(plain):
        found = plain.attributes[name]
        kind = _LAYOUTS[wanted[name].shape[1]][0] if name in wanted else None
        if (found.data_type, found.domain) != (kind, "CORNER"):
            plain.attributes.remove(found)
            is_changed = True
    for name, values in wanted.items():
        width = values.shape[1]
        kind, field = _LAYOUTS[width]
        if name not in plain.attributes:
            plain.attributes.new(name, kind, "CORNER")
            is_changed = True
        items, new = attribute_data(plain, name), values.ravel()
        if not is_same(read_values(items, field, np.float32, width).ravel(), new):
            items.foreach_set(field, new)
            is_changed = True
    return is_changed


def release(mesh: Mesh) -> None:
    """Rename the attributes without PREFIX, which makes them the artist's."""
    for name in _list_names(mesh):
        bare = name.removeprefix(PREFIX)
        mesh.attributes[name].name = f"{bare} (rule)" if bare in mesh.attributes else bare


def _list_names(mesh: Mesh) -> list[str]:
    return [name for name in mesh.attributes.keys() if name.startswith(PREFIX)]


def _convert(embeddings: Mapping[str, np.ndarray]) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each attribute's name and float32 values. A wide embedding gives one per column."""
    for name, exact in embeddings.items():
        if not len(exact):
            continue
        name = PREFIX + shorten(name, _LONGEST)
        values = exact.clip(-_LARGEST, _LARGEST).astype(np.float32).reshape(len(exact), -1)
        if values.shape[1] == 2:  # Blender would take two numbers on a corner for a UV map.
            values = np.pad(values, ((0, 0), (0, 1)))
        if values.shape[1] in _LAYOUTS:
            yield name, values
        else:
            yield from ((f"{name}.{k}", values[:, [k]]) for k in range(values.shape[1]))
