"""Inferring a rule from two objects, the before and the after, each in its own space."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import bmesh
import numpy as np
from bpy.types import Object

from ...kernel.base.errors import SpoliaError
from ...kernel.geometry.tolerance import ROUGHLY_SAME_PLACE
from ...kernel.model import Model
from ..base.progress import show_progress
from ..edit.objects import copy_model, model_from_mesh
from ..edit.transaction import require_mesh
from ..mesh.reader import read_arrays
from ..store import storage


def infer_rule(objects: Sequence[Object], name: str, *, use_corners: bool) -> tuple[str, bool]:
    """Return the text of a rule that makes the first object into the second.

    With it comes whether the selected corners had to be ignored, since they gave no rule. The
    objects may be in either mode. Raises SpoliaError if no rule is found.
    """
    from ...kernel.inference.pipeline import infer  # Importing it would slow every start.

    with show_progress():
        before, after = models = [_read_example(obj) for obj in objects]
        corners: Any = tuple(map(_find_corner, objects, models)) if use_corners else (None,)
        is_paired = None not in corners
        if is_paired:
            with suppress(SpoliaError):  # A selection may be left over from modelling.
                return infer(before, after, name, corners=corners), False
        try:
            return infer(before, after, name, corners=None), is_paired
        except SpoliaError as error:
            titles = " to ".join(f"'{obj.name}'" for obj in objects)
            raise SpoliaError(f"from {titles}: {error}") from None


def _read_example(obj: Object) -> Model:
    """Return an object's history if that gives its mesh as it is, and else a model of the mesh."""
    mesh = require_mesh(obj)
    arrays = read_arrays(mesh)
    is_in_own_space = storage.is_stored(mesh) and not any(storage.read_origin(mesh))
    if is_in_own_space and arrays.matches(storage.read_fingerprint(mesh)):
        return copy_model(obj)
    if not len(arrays.starts):
        raise SpoliaError(f"'{obj.name}' has no faces")
    return model_from_mesh(mesh, arrays, sew=True)


def _find_corner(obj: Object, model: Model) -> tuple[int, int] | None:
    """Return the only selected face and its active vertex as the model numbers them, or None."""
    mesh = require_mesh(obj)
    copy: Any = bmesh.from_edit_mesh(mesh).copy() if mesh.is_editmode else bmesh.new()
    try:
        if not mesh.is_editmode:
            copy.from_mesh(mesh)
        faces, vertex = [each for each in copy.faces if each.select], copy.select_history.active
        if len(faces) != 1 or vertex not in list(faces[0].verts):
            return None
        point, middle = np.array(vertex.co), np.array(faces[0].calc_center_median())
    finally:
        copy.free()
    # Sewing renumbers, so the corner is found by where it lies.
    result = model.evaluate()
    owners, points = result.faces.owners, result.positions[result.faces.corners]
    if not len(points):
        return None
    middles = result.faces.mean(points)
    misses = np.abs(points - point).sum(axis=1) + np.abs(middles[owners] - middle).sum(axis=1)
    corner = int(misses.argmin())
    if misses[corner] > ROUGHLY_SAME_PLACE * np.abs(points).max():
        raise SpoliaError(f"the selected corner of '{obj.name}' is inside it; select an outer one")
    return int(owners[corner]), int(result.faces.corners[corner])
