"""What to highlight for a step: its targets where they are now, and the faces that it made."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from mathutils.geometry import tessellate_polygon

from ...kernel.base.arrays import cross, dot
from ...kernel.geometry.face_loops import FaceLoops, measure_face_areas
from ...kernel.history.picks import Pick
from ...kernel.model import Model
from ...kernel.operations.operation import classify_orbit
from ..store.origins import convert_to_mesh
from ..store.storage import ZERO, Origin


class HighlightGeometry(NamedTuple):
    """Points in the object's own space, each array (n, 3) of float32."""

    triangles: np.ndarray  # three for each triangle of the faces
    outlines: np.ndarray  # two for each half-edge of the faces
    edges: np.ndarray  # two for each edge that is a target
    vertices: np.ndarray


def build_highlight(model: Model, step: int, origin: Origin = ZERO) -> HighlightGeometry:
    """Return a step's highlight, for a mesh with that origin.

    It evaluates only the model's own result, so the replay that the next edit starts from is kept.
    """
    result, known = model.evaluate(), model.step(step)
    references = [each for target in known.targets for each in target]
    if known.strategy == "choice" and len(known.targets) == 1:
        references = list(known.choice)
    elif known.strategy == "original":
        references = [each._replace(entity=each.name) for each in references]
    if step not in result.steps:
        references = []  # It is rolled back.
    picks = [
        Pick(classify_orbit(r.entity.orbit).replace("any", "face"), (r,), model) for r in references
    ]
    is_marked = result.made_by == step
    is_marked[model.indices_of(picks, "face")] = True
    faces = result.faces.select(np.flatnonzero(is_marked))
    half_edges = np.column_stack((faces.corners, faces.corners[faces.following]))
    edges, vertices = (model.indices_of(picks, kind) for kind in ("edge", "vertex"))
    parts: tuple[Any, ...] = (_triangulate(result.positions, faces), half_edges, edges, vertices)
    positions = convert_to_mesh(result.positions, origin)
    return HighlightGeometry(*(positions[np.asarray(part, np.int64).ravel()] for part in parts))


def _triangulate(positions: np.ndarray, faces: FaceLoops) -> np.ndarray:
    """Return (t, 3) vertices: fans for convex faces, and Blender's tessellation for the others."""
    if not len(faces):
        return np.empty((0, 3), np.int64)
    corners, sizes, after = faces.corners, faces.sizes, faces.following
    vectors = positions[corners[after]] - positions[corners]
    turns = dot(
        cross(vectors, vectors[after]), measure_face_areas(positions, faces).repeat(sizes, 0)
    )
    is_concave = faces.any(turns < 0)
    firsts = faces.starts[:-1].repeat(sizes)
    in_fan = ~is_concave.repeat(sizes) & (np.arange(len(corners)) != firsts) & (after != firsts)
    triangles = [np.column_stack((corners[firsts], corners, corners[after]))[in_fan]]
    for face in np.flatnonzero(is_concave).tolist():
        loop = corners[faces.starts[face] : faces.starts[face + 1]]
        triples = tessellate_polygon([(positions[loop] - positions[loop[0]]).tolist()])
        triangles.append(loop[np.array(triples, np.int64).reshape(-1, 3)])
    return np.concatenate(triangles)
