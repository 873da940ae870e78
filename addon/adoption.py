"""Reading what Blender's own tools did to a mesh, and recording it in a model."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from bpy.types import Mesh

from ..kernel.errors import SpoliaError
from ..kernel.history.adoption import pairing
from ..kernel.history.adoption.adopter import Hints
from ..kernel.history.result import Faces
from ..kernel.model import Model, add_hand_edit
from . import identities, painting
from .mesh_reading import MeshArrays, attribute_data, plain_mesh, read_values


class Recorded(NamedTuple):
    corners: np.ndarray
    """For each corner of the model's new result, that corner of the edited mesh."""
    has_strokes: bool
    """Whether there is painting that steps cannot hold."""


def record(mesh: Mesh, arrays: MeshArrays, model: Model, *, is_transform: bool) -> Recorded:
    """Add the steps that make the model's result into the mesh, which is left alone."""
    old = model.evaluate()
    faces = Faces(arrays.corners.copy(), np.append(arrays.starts, len(arrays.corners)))
    is_alike = all(
        np.array_equal(getattr(faces, name), getattr(old.faces, name))
        for name in ("corners", "starts")
    )
    if not np.isfinite(arrays.positions).all():
        raise SpoliaError("some of its vertices have no finite position")
    with plain_mesh(mesh) as plain:
        _refuse_loose_parts(plain, arrays, may_have_edges=is_alike)
        vertices = identities.read(plain, identities.VERTEX, old.faces.corners, len(old.positions))
        sources = identities.read(plain, identities.FACE, old.faces.corners, len(old.faces))
    if is_alike and sources is None:
        sources = np.arange(len(faces))
    paint = painting.find(arrays, old, sources)
    hints = Hints(vertices, sources, paint.colors, is_transform)
    corners = add_hand_edit(model, pairing.Mesh(arrays.positions, faces), hints).corners
    painting.add_steps(model, paint, arrays.faces_of(corners))
    return Recorded(corners, paint.has_strokes)


def _refuse_loose_parts(plain: Mesh, arrays: MeshArrays, *, may_have_edges: bool) -> None:
    """A history holds faces only. Loose edges can stay while the faces are not written again."""
    has_vertices = not np.bincount(arrays.corners, minlength=len(arrays.positions)).all()
    if not has_vertices and (may_have_edges or not plain.loops):
        return
    if not has_vertices:
        edges = read_values(attribute_data(plain, ".corner_edge"), "value", np.int32)
        if np.bincount(edges, minlength=arrays.edge_count).all():
            return
    raise SpoliaError(
        "it has vertices or edges that belong to no face. Fill them, or use Mesh > Clean Up > "
        "Delete Loose"
    )
