"""The year and the variables as plain properties of the mesh, which Blender can keyframe and drive.

As in `channels`, data paths hold an item's index, so a variable's item is only ever appended.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from bpy.types import Mesh

from ...kernel.model import Model
from ..base.parameter_properties import decode_number
from . import study_view
from .history_cache import get_entry
from .study_view import STUDY

YEAR_PATH = f"{STUDY}.year"
_LARGEST = float(np.finfo(np.float32).max)


def index_items(mesh: Mesh) -> dict[str, Any]:
    """Return the variables' items by name."""
    return {item.name: item for item in getattr(mesh, STUDY).variables}


def find_number(model: Model, name: str) -> float | None:
    """Return a variable's shown value if it is a plain number that a field can hold, else None."""
    value = study_view.get_definition(model, name) if name in model.definitions else None
    return value if isinstance(value, float) and abs(value) <= _LARGEST else None


def read_change(item: Any, model: Model) -> float | None:
    """Return what an item holds if its variable is a different plain number, and else None."""
    if (known := find_number(model, item.name)) is None:
        return None
    held = decode_number(item.value, known)
    return None if held == known else held


def is_behind(mesh: Mesh, model: Model) -> bool:
    """Whether the properties lack the model's year, or one of its variables or their values."""
    items = index_items(mesh)
    return model.year not in (None, getattr(mesh, STUDY).year) or any(
        name not in items or read_change(items[name], model) is not None
        for name in model.definitions
    )


def refresh(mesh: Mesh, *, is_new: bool = False) -> None:
    """Write the stored history's year and variables to the mesh's properties.

    `is_new` says that the history is a new one, which must not take over any earlier item.
    """
    study, entry = getattr(mesh, STUDY), get_entry(mesh)
    model = entry.stored
    with entry.lock():
        for item in study.variables:
            if item.name and (is_new or item.name not in model.definitions):
                item.name = ""  # Its curve must not move a later variable of that name.
        known = index_items(mesh)
        for name in model.definitions:
            if name not in known:
                study.variables.add().name = name
        for item in study.variables:
            if read_change(item, model) is not None:
                item.value = find_number(model, item.name)
        if model.year not in (None, study.year):
            study.year = model.year
