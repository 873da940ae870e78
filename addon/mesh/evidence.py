"""The face attributes that tell which step made a face, how certain it is, and of which period."""

from __future__ import annotations

from typing import Any

import bmesh
import numpy as np
from bpy.types import Mesh

from ...kernel.formats.evidence import list_number_names, number_faces
from ...kernel.history.dates import Annotation
from ...kernel.history.result import Faces, Result
from ...kernel.model import Model
from ..base.caches import Lifetime, Memo
from .reader import attribute_data, ensure_attribute

NAMES = "spolia_step", "spolia_certainty", "spolia_period"
PERIOD_NAMES = "Spolia Periods"
"""The mesh's custom property whose line n names period n."""

_written: Memo[tuple[Faces, np.ndarray]] = Memo(Lifetime.UNTIL_LOAD)
"""The faces last written and the steps that made them, under the model that was stored."""


def write(mesh: Mesh, result: Result) -> None:
    """Write the attributes on a mesh, in either mode, that has the faces of the result.

    0 stands for what is not stated.
    """
    for name, values in number_faces(result).items():
        (_write_in_edit_mode if mesh.is_editmode else _write)(mesh, f"spolia_{name}", values)
    periods = list_number_names(result)["period"]
    mesh[PERIOD_NAMES] = "\n".join(" ".join(name.split()) for name in periods[1:])


def refresh(mesh: Any, stored: Model, working: Model, before: Model | None) -> None:
    """Update the attributes after a rebuild from `before` to `stored`, in either mode.

    `working` takes over the stored history and replays it. A model without annotations has no such
    attributes, and a rebuild that only moves vertices writes nothing.
    """
    blank = Annotation()
    if all(step.annotation == blank for step in stored.steps):
        if PERIOD_NAMES in mesh:
            _remove(mesh)
        return
    working.take_history(stored)
    result = working.evaluate()
    faces = bmesh.from_edit_mesh(mesh).faces if mesh.is_editmode else mesh.polygons
    if len(faces) != len(result.faces):
        return  # Edits by hand are waiting to become steps.
    is_current = (
        before is not None
        and (last := _written.find(before)) is not None
        and all(name in mesh.attributes for name in NAMES)
        and _list_evidence(before) == _list_evidence(stored)
        and np.array_equal(last[0].corners, result.faces.corners)
        and np.array_equal(last[1], result.made_by)
    )
    if not is_current:
        write(mesh, result)
    _written.keep((result.faces, result.made_by), stored)


def _list_evidence(model: Model) -> tuple[Any, ...]:
    return [(step.id, step.annotation) for step in model.steps], list(model.periods.items())


def _write(mesh: Mesh, name: str, values: np.ndarray) -> None:
    ensure_attribute(mesh, name, "INT", "FACE")
    if len(values):
        attribute_data(mesh, name).foreach_set("value", np.ascontiguousarray(values, np.int32))


def _write_in_edit_mode(mesh: Mesh, name: str, values: np.ndarray) -> None:
    faces: Any = bmesh.from_edit_mesh(mesh).faces
    layer = faces.layers.int.get(name) or faces.layers.int.new(name)
    for face, value in zip(faces, values.tolist(), strict=True):
        face[layer] = value


def _remove(mesh: Mesh) -> None:
    del mesh[PERIOD_NAMES]
    for name in NAMES:
        if name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])
