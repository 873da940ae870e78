"""The vertex, edge or face of a mesh that is nearest to a point."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Floats, Indices, cross, dot, length, unit
from ..base.errors import SpoliaError
from ..geometry.face_loops import FaceLoops, face_areas
from ..geometry.proximity import project_onto_segments
from ..geometry.tolerance import DISTANCE_ROUNDING, NEGLIGIBLE


def nearest(kind: str, positions: Floats, faces: FaceLoops, point: Floats) -> tuple[Any, float]:
    """Return the nearest vertex, face, or edge (as its two vertices), and how far it is.

    `kind` says which, and `positions` holds the (n, 3) vertices. Of equally near edges or faces,
    that with the nearest centre is taken. Raises SpoliaError if there is no face.
    """
    if not len(faces):
        raise SpoliaError("there is nothing to pick: the model has no face here")
    if kind != "vertex":
        return (_find_edge if kind == "edge" else _find_face)(positions, faces, point)
    distances = length(positions - point)[:, 0]
    return _choose(distances, distances, _compute_slack(positions, point)), float(distances.min())


def _find_edge(positions: Floats, faces: FaceLoops, point: Floats) -> tuple[Any, float]:
    slack = _compute_slack(positions, point)
    # The margin takes in every edge that `_choose` may count as equally near.
    near = faces.select(_find_near_faces(positions - point, faces, 1e5 * slack))
    tails, heads = near.corners, near.corners[near.following]
    start, end = positions[tails] - point, positions[heads] - point
    centres = length(start + end)[:, 0] / 2
    _, distances = project_onto_segments(np.zeros(3), start, end)
    edge = _choose(distances, centres, slack)
    return (int(tails[edge]), int(heads[edge])), float(distances[edge])


def _find_face(positions: Floats, faces: FaceLoops, point: Floats) -> tuple[Any, float]:
    slack = _compute_slack(positions, point)
    positions = positions - point
    near = faces.select(chosen := _find_near_faces(positions, faces, slack))
    start, end = positions[near.corners], positions[near.corners[near.following]]
    _, gaps = project_onto_segments(np.zeros(3), start, end)
    to_edges = np.minimum.reduceat(gaps, near.starts[:-1])
    centres, normals = near.mean(start), unit(face_areas(positions, near))
    # Seen along its normal, a face winds once around the points inside it, concave or not.
    normal = normals[near.owners]
    flat: Floats = dot(start, end) - dot(start, normal) * dot(end, normal)
    turns = near.sum(np.arctan2(dot(cross(start, end), normal), flat))[:, 0]
    inside = (np.abs(turns) > np.pi) & normals.any(axis=1)
    to_planes = np.abs(dot(centres, normals))[:, 0]
    distances = np.where(inside, np.minimum(to_planes, to_edges), to_edges)
    return int(chosen[_choose(distances, length(centres)[:, 0], slack)]), float(distances.min())


def _find_near_faces(positions: Floats, faces: FaceLoops, slack: float) -> Indices:
    """Return the faces that reach into the cube around the origin that holds the nearest vertex."""
    reach = np.sqrt(np.einsum("ij,ij->i", positions, positions).min()) + slack
    # A bit for each side of the cube that a vertex lies beyond: Cohen and Sutherland's outcode.
    x, y, z = ((positions > reach) + np.uint8(8) * (positions < -reach)).T
    outside = (x + 2 * y + 4 * z).take(faces.corners)
    return np.flatnonzero(np.bitwise_and.reduceat(outside, faces.starts[:-1]) == 0)


def _compute_slack(positions: Floats, point: Floats) -> float:
    """Return the difference of distances that is only rounding."""
    return DISTANCE_ROUNDING * float(max(np.abs(positions).max(), np.abs(point).max()))


def _choose(distances: Floats, centres: Floats, slack: float) -> int:
    """Return the nearest item; among equally near ones, that with the nearest centre."""
    least = distances.min()
    tied = np.flatnonzero(distances <= least + slack + NEGLIGIBLE * least)
    centres = centres[tied]
    return int(tied[np.argmax(centres <= centres.min() + slack)])
