"""Following material slots that were moved, removed or renamed since their numbers were noted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np


def names_of(mesh: Any) -> list[str]:
    return [material.name if material else "" for material in mesh.materials]


def places_now(mesh: Any, noted: Sequence[str]) -> list[int]:
    """The slot that each noted one is now, or -1 if it was removed."""
    free = dict(enumerate(names_of(mesh)))
    places = []
    for name in noted:
        places.append(next((slot for slot, each in free.items() if each == name), -1))
        free.pop(places[-1], None)
    for index, name in enumerate(noted):
        if places[index] >= 0:
            continue
        # Another name in the same place is the same slot. So is any, if this name is no more.
        slot = next((each for each in reversed(places[:index]) if each >= 0), -1) + 1
        if slot not in free and name and name not in bpy.data.materials:
            slot = next(iter(free), -1)
        if free.pop(slot, None) is not None:
            places[index] = slot
    return places


def renumbered(numbers: np.ndarray, places: Sequence[int]) -> np.ndarray:
    """As in Blender, the faces of a removed slot go to the slot before it."""
    table = [0]
    for place in places:
        table.append(table[-1] if place < 0 else place)
    is_noted = (numbers >= 0) & (numbers < len(places))
    return np.where(is_noted, np.take(table, numbers + 1, mode="clip"), numbers).astype(np.int32)
