"""Following material slots that were moved, removed or renamed since their numbers were noted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np


def list_names(mesh: Any) -> list[str]:
    """Return the name of the material in each slot, or "" for an empty slot."""
    return [material.name if material else "" for material in mesh.materials]


def locate(mesh: Any, noted: Sequence[str]) -> list[int]:
    """Return the present index of each slot that `list_names` gave as `noted`, or -1 if gone."""
    free = dict(enumerate(list_names(mesh)))
    places = []
    for name in noted:
        places.append(next((slot for slot, each in free.items() if each == name), -1))
        free.pop(places[-1], None)
    for index, name in enumerate(noted):
        if places[index] >= 0:
            continue
        # Another name in the same place is the same slot. So is any, if the material is gone.
        slot = next((each for each in reversed(places[:index]) if each >= 0), -1) + 1
        if slot not in free and name and name not in bpy.data.materials:
            slot = next(iter(free), -1)
        if free.pop(slot, None) is not None:
            places[index] = slot
    return places


def renumber(numbers: np.ndarray, places: Sequence[int]) -> np.ndarray:
    """Return material indices, as int32, moved to the `places` that `locate` gave.

    As in Blender, the faces of a removed slot go to the slot before it. An index that is out of
    range stays as it is.
    """
    table = [0]
    for place in places:
        table.append(table[-1] if place < 0 else place)
    is_noted = (numbers >= 0) & (numbers < len(places))
    return np.where(is_noted, np.take(table, numbers + 1, mode="clip"), numbers).astype(np.int32)
