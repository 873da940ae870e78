"""The vertex, edge or face of a mesh that is nearest to a point."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Floats, Indices, cross, dot, length, unit
from ..base.errors import SpoliaError
from ..geometry.face_loops import FaceLoops, measure_face_areas
from ..geometry.proximity import project_onto_segments
from ..geometry.tolerance import DISTANCE_ROUNDING, NEGLIGIBLE


def find_nearest(
    kind: str, positions: Floats, faces: FaceLoops, point: Floats
) -> tuple[Any, float]:
    """Return the nearest vertex, face, or edge (as its two vertices), and how far it is.

    `kind` says which, `positions` holds the (n, 3) vertices, and `point` is (3,). Of equally near
    edges or faces, that with the nearest centre is taken, and then the first. A face without area
    is as near as its edges. Raises SpoliaError if there is no face.
    """
    if not len(faces):
        raise SpoliaError("there is nothing to pick: the model has no face here")
    slack = DISTANCE_ROUNDING * float(max(np.abs(positions).max(), np.abs(point).max()))
    positions = positions - point
    if kind != "vertex":
        return (_find_edge if kind == "edge" else _find_face)(positions, faces, slack)
    distances = length(positions)[:, 0]
    return _choose(distances, distances, slack), float(distances.min())


def _find_edge(positions: Floats, faces: FaceLoops, slack: float) -> tuple[Any, float]:
    """Return the edge nearest to the origin, and its distance. `slack` is the rounding of that."""
    # The margin takes in every edge that `_choose` may count as equally near.
    near = faces.select(_find_near_faces(positions, faces, 1e5 * slack))
    tails, heads = near.corners, near.corners[near.following]
    start, end = positions[tails], positions[heads]
    centres = length(start + end)[:, 0] / 2
    _, distances = project_onto_segments(np.zeros(3), start, end)
    edge = _choose(distances, centres, slack)
    return (int(tails[edge]), int(heads[edge])), float(distances[edge])


def _find_face(positions: Floats, faces: FaceLoops, slack: float) -> tuple[Any, float]:
    """Return the face nearest to the origin, and its distance. `slack` is the rounding of that."""
    near = faces.select(chosen := _find_near_faces(positions, faces, slack))
    start, end = positions[near.corners], positions[near.corners[near.following]]
    _, gaps = project_onto_segments(np.zeros(3), start, end)
    to_edges = np.minimum.reduceat(gaps, near.starts[:-1])
    centres, normals = near.mean(start), unit(measure_face_areas(positions, near))
    # Seen along its normal, a face winds once around the points inside it, concave or not.
    normal = normals[near.owners]
    in_plane: Floats = dot(start, end) - dot(start, normal) * dot(end, normal)
    angles = near.sum(np.arctan2(dot(cross(start, end), normal), in_plane))[:, 0]
    inside = (np.abs(angles) > np.pi) & normals.any(axis=1)
    to_planes = np.abs(dot(centres, normals))[:, 0]
    distances = np.where(inside, np.minimum(to_planes, to_edges), to_edges)
    return int(chosen[_choose(distances, length(centres)[:, 0], slack)]), float(distances.min())


def _find_near_faces(positions: Floats, faces: FaceLoops, slack: float) -> Indices:
    """Return the faces that may be as near to the origin as the nearest vertex, plus `slack`."""
    reach = np.sqrt(np.einsum("ij,ij->i", positions, positions).min()) + slack
    # Cohen and Sutherland's outcodes: a bit for each of the cube's planes that a vertex is beyond.
    # A face whose vertices all share a bit is outside.
    x, y, z = ((positions > reach) + np.uint8(8) * (positions < -reach)).T
    outside = (x + 2 * y + 4 * z).take(faces.corners)
    return np.flatnonzero(np.bitwise_and.reduceat(outside, faces.starts[:-1]) == 0)


def _choose(distances: Floats, centres: Floats, slack: float) -> int:
    """Return the index of the least distance. The distances to the `centres` break a tie."""
    least = distances.min()
    tied = np.flatnonzero(distances <= least + slack + NEGLIGIBLE * least)
    centres = centres[tied]
    return int(tied[np.argmax(centres <= centres.min() + slack)])
