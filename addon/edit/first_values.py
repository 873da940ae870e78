"""Values to start from that suit the selection, where a fixed default would miss or fail."""

from __future__ import annotations

from typing import Any

import bmesh
import numpy as np
from bpy.types import Mesh

from ...kernel.model import Model
from ...kernel.operations.handles import Selection
from ...kernel.operations.operation import Operation
from ...kernel.rules.parameter import Parameter
from ...kernel.sites import find_first_value
from ..base.parameter_properties import find_default
from ..store import storage


def propose_for_selection(mesh: Mesh, operation: Operation) -> dict[str, Any]:
    """Return the first values that an operation declares for the selection. Needs Edit Mode."""
    if operation.first_values is None:
        return {}
    edited = bmesh.from_edit_mesh(mesh)
    points = np.array([vertex.co for vertex in edited.verts if vertex.select])
    if not len(points):
        return {}
    normal = next((np.array(face.normal) for face in edited.faces if face.select), None)
    values = operation.first_values(Selection(points + storage.read_origin(mesh), normal))
    # Adding 0 turns -0.0 into 0.0, which a field shows without a sign.
    return {name: (np.asarray(value) + 0).tolist() for name, value in values.items()}


def propose_value(model: Model, step: int, parameter: Parameter) -> Any:
    """Return a value for an optional parameter that was unset. The history is left as it was."""
    value = find_first_value(model, step, parameter)
    return find_default(parameter) if value is None else value
