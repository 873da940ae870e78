"""The Subdivision modifier, at its quickest settings that give the same mesh."""

from __future__ import annotations

from itertools import product

import bpy

from ..meshes import Mesh
from ..trial import Trial
from . import scene

_SIDES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]


def cube(trial: Trial, levels: int) -> Mesh:
    scene.clear()
    obj = scene.new_object(list(product((0, 1), repeat=3)), _SIDES)
    with trial.timed():
        modifier = obj.modifiers.new("Subdivision", "SUBSURF")
        modifier.subdivision_type, modifier.levels, modifier.quality = "SIMPLE", levels, 1
        return scene.arrays(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data)
