"""The vertex, edge or face of a mesh that is nearest to a point."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Floats, Indices, cross, dot, length, offsets, ranges, successors, unit
from ..base.errors import SpoliaError
from .result import Faces, face_areas


def nearest(kind: str, positions: Floats, faces: Faces, point: Floats) -> tuple[Any, float]:
    """Return the nearest vertex, face, or edge (as its two vertices), and how far it is."""
    if not len(faces):
        raise SpoliaError("there is nothing to pick: the model has no face here")
    if kind != "vertex":
        return (_nearest_edge if kind == "edge" else _nearest_face)(positions, faces, point)
    distances = length(positions - point)[:, 0]
    return _best(distances, distances, _slack(positions, point)), float(distances.min())


def _nearest_edge(positions: Floats, faces: Faces, point: Floats) -> tuple[Any, float]:
    slack = _slack(positions, point)
    # The margin takes in every edge that `_best` may count as equally near.
    _, tails, starts = _near_faces(positions - point, faces, 1e5 * slack)
    heads = tails[successors(starts)]
    start, end = positions[tails] - point, positions[heads] - point
    centres = length(start + end)[:, 0] / 2
    distances = _to_segments(start, end)
    edge = _best(distances, centres, slack)
    return (int(tails[edge]), int(heads[edge])), float(distances[edge])


def _nearest_face(positions: Floats, faces: Faces, point: Floats) -> tuple[Any, float]:
    slack = _slack(positions, point)
    positions = positions - point
    near, corners, starts = _near_faces(positions, faces, slack)
    sizes = np.diff(starts)
    start = positions[corners]
    end = start[successors(starts)]
    to_edges = np.minimum.reduceat(_to_segments(start, end), starts[:-1])
    centres = np.add.reduceat(start, starts[:-1]) / sizes[:, None]
    normals = unit(face_areas(positions, Faces(corners, starts)))
    # Seen along its normal, a face winds once around the points inside it, concave or not.
    normal = normals.repeat(sizes, axis=0)
    flat: Floats = dot(start, end) - dot(start, normal) * dot(end, normal)
    turns = np.add.reduceat(np.arctan2(dot(cross(start, end), normal), flat), starts[:-1])[:, 0]
    inside = (np.abs(turns) > np.pi) & normals.any(axis=1)
    to_planes = np.abs(dot(centres, normals))[:, 0]
    distances = np.where(inside, np.minimum(to_planes, to_edges), to_edges)
    return int(near[_best(distances, length(centres)[:, 0], slack)]), float(distances.min())


def _near_faces(positions: Floats, faces: Faces, slack: float) -> tuple[Indices, Indices, Indices]:
    """Return the faces that reach into the cube around the origin that holds the nearest vertex.

    With them come their corners, and where those of each begin.
    """
    reach = np.sqrt(np.einsum("ij,ij->i", positions, positions).min()) + slack
    # A bit for each side of the cube that a vertex lies beyond: Cohen and Sutherland's outcode.
    x, y, z = ((positions > reach) + np.uint8(8) * (positions < -reach)).T
    outside = (x + 2 * y + 4 * z).take(faces.corners)
    near = np.flatnonzero(np.bitwise_and.reduceat(outside, faces.starts[:-1]) == 0)
    sizes = faces.starts[near + 1] - faces.starts[near]
    return near, faces.corners[ranges(faces.starts[near], sizes)], offsets(sizes)


def _to_segments(start: Floats, end: Floats) -> Floats:
    """Return the distance from the origin to each segment."""
    along = end - start
    share = np.clip(-dot(start, along) / np.maximum(dot(along, along), 1e-300), 0, 1)
    return length(start + share * along)[:, 0]


def _slack(positions: Floats, point: Floats) -> float:
    """Return the difference of distances that is only rounding."""
    return 1e-13 * float(max(np.abs(positions).max(), np.abs(point).max()))


def _best(distances: Floats, centres: Floats, slack: float) -> int:
    """Return the nearest item; among equally near ones, that with the nearest centre."""
    least = distances.min()
    tied = np.flatnonzero(distances <= least + slack + 1e-9 * least)
    centres = centres[tied]
    return int(tied[np.argmax(centres <= centres.min() + slack)])
