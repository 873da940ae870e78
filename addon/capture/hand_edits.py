"""Reading what Blender's own tools did to a mesh, and recording it in a model."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.history.capture import mesh_diff
from ...kernel.history.capture.recorder import Hints
from ...kernel.history.result import Faces
from ...kernel.model import Model, add_hand_edit
from ..mesh import element_ids
from ..mesh.reader import MeshArrays, open_plain
from ..store import storage, study_view
from . import vertex_paint


class Recorded(NamedTuple):
    corners: np.ndarray
    """(corners,) for each corner of the model's new result, that corner of the edited mesh."""
    has_strokes: bool
    """Whether there is painting that steps cannot hold."""


def record(mesh: Mesh, arrays: MeshArrays, model: Model, *, is_transform: bool) -> Recorded:
    """Add to the model the steps that turn its result into the mesh, which holds `arrays`.

    The mesh, in either mode, is left alone, but Edit Mode cannot be read while drawing. Raises
    SpoliaError if the edit cannot become steps; the model may then be changed in part.
    """
    old = model.evaluate()
    faces = Faces(arrays.corners.copy(), arrays.bounds)
    if not np.isfinite(arrays.positions).all():
        raise SpoliaError("some of its vertices have no finite position")
    with open_plain(mesh) as plain:
        stamped = old.faces.corners
        vertices = element_ids.read(plain, element_ids.VERTEX, stamped, len(old.positions))
        sources = element_ids.read(plain, element_ids.FACE, stamped, len(old.faces))
    if sources is None and arrays.has_faces(old.faces):
        sources = np.arange(len(faces))
    paint = vertex_paint.find(arrays, old, sources)
    hints = Hints(vertices, sources, paint.colors, is_transform, storage.read_origin(mesh))
    corners = add_hand_edit(model, mesh_diff.PolygonMesh(arrays.positions, faces), hints).corners
    vertex_paint.add_steps(model, paint, arrays.find_faces(corners))
    study_view.claim_new_steps(mesh, model)
    return Recorded(corners, paint.has_strokes)
