"""Values to start from that suit the selection, where a fixed default would miss or fail."""

from __future__ import annotations

from typing import Any

import bmesh
import numpy as np
from bpy.types import Mesh

from ...kernel.model import Model
from ...kernel.operations.operation import Operation
from ...kernel.rules.parameter import Parameter
from ..base.parameter_properties import default_of
from ..store import storage
from ..viewport.handles import site_of

_MULTIPLES = (2, 1.5, 1.2, 1.05, 1.005)


def for_selection(mesh: Mesh, operation: Operation) -> dict[str, Any]:
    """The plane of a slice or a mirror, through the middle of the Edit Mode selection."""
    if operation.name not in ("slice", "mirror"):
        return {}
    edited = bmesh.from_edit_mesh(mesh)
    points = np.array([vertex.co for vertex in edited.verts if vertex.select])
    if not len(points):
        return {}
    middle, extent = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0)
    normal = np.eye(3)[int(extent[1] > extent[0])]
    face = next((face for face in edited.faces if face.select), None)
    if operation.name == "mirror":
        normal = np.eye(3)[0]
        if face is not None and np.ptp(points @ np.array(face.normal)) <= 1e-5 * extent.max():
            middle, normal = points.mean(axis=0), np.array(face.normal)
    return {"point": (middle + storage.origin(mesh)).tolist(), "normal": (normal + 0.0).tolist()}


def first_value(model: Model, step: int, parameter: Parameter) -> Any:
    """A value for an optional parameter that was unset. The history is left as it was."""
    if parameter.unit != "length":
        return default_of(parameter)
    if parameter.kind == "vector":
        site = site_of(model, step)
        return default_of(parameter) if site is None else tuple(site.middle.round(9).tolist())
    # A spacing must exceed the width of what it spaces, and still leave room for all of them.
    width = model.step(step).parameters.get("width") or 1.0
    values, whole = [round(width * multiple, 9) for multiple in _MULTIPLES], model.copy()
    try:
        model.cursor = step
        for value in values:
            model.set(step, **{parameter.name: value})
            if model.evaluate().steps[step].status == "ok":
                return value
    finally:
        model.take_history(whole)
    return values[0]
