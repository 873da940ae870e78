"""The links of polygons that bound several solids, which are sewn along coinciding faces."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Indices, cross, dot, offsets, unit
from ..base.errors import CannotApply
from ..geometry.edges import encode_edges
from ..geometry.face_loops import FaceLoops, measure_face_areas
from ..geometry.proximity import compute_tolerance, weld_points
from .polygons import link_polygons


def link_solids(positions: Floats, corners: Indices, starts: Indices) -> Indices:
    """Return the (4, 2n) links of polygons with n corners in all, for `add_polygons`.

    `corners` indexes the (m, 3) positions, and `starts` holds each face's first corner and then n.
    Corner k has the darts 2k and, leaving it, 2k + 1. Two faces that coincide are sewn by link 3,
    and the faces around an edge are paired by their angles. Raises CannotApply if three faces
    coincide.
    """
    vertices = weld_points(positions, compute_tolerance(positions[corners]))[corners]
    faces = FaceLoops(vertices, starts)
    following, twins = faces.following, _find_twins(faces)
    half_edges = np.arange(len(corners))
    # An edge that just two faces name by the same indices needs no geometry.
    first, second = _pair_equal_keys(encode_edges(corners, corners[following]))
    apart = twins[first] != second
    first, second = first[apart], second[apart]
    rest = vertices != vertices[following]
    rest[first] = rest[second] = False
    around = _pair_around_edges(positions, faces, twins, half_edges[rest])
    sewings = (2, first, second), (2, *around), (3, half_edges, twins)
    return link_polygons(vertices, following, *sewings)


def _pair_equal_keys(keys: Indices) -> tuple[Indices, Indices]:
    """Return the first and the second index of each key that occurs exactly twice."""
    order = keys.argsort(kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    starts = starts[np.diff(starts, append=len(keys)) == 2]
    return order[starts], order[starts + 1]


def _find_twins(loops: FaceLoops) -> Indices:
    """Return for each half-edge the same one of the face that coincides, or else itself."""
    keys = encode_edges(loops.corners, loops.corners[loops.following])
    twins = np.arange(len(keys))
    for size in np.unique(loops.sizes):
        faces = np.flatnonzero(loops.sizes == size)
        half_edges = loops.starts[faces, None] + np.arange(size)
        half_edges = np.take_along_axis(half_edges, keys[half_edges].argsort(axis=1), axis=1)
        edges = keys[half_edges]
        _, labels, counts = np.unique(edges, axis=0, return_inverse=True, return_counts=True)
        labels = labels.ravel()
        if counts.max() > 2:
            heap = ", ".join(map(str, faces[labels == counts.argmax()][:3]))
            raise CannotApply(f"the faces {heap} coincide, and only two can be sewn")
        first, second = _pair_equal_keys(labels)
        # A face that runs twice along an edge has no one way to lie on another.
        plain = (np.diff(edges[first], axis=1) != 0).all(axis=1)
        one, two = half_edges[first[plain]], half_edges[second[plain]]
        twins[one], twins[two] = two, one
    return twins


def _pair_around_edges(
    positions: Floats, faces: FaceLoops, twins: Indices, half_edges: Indices
) -> tuple[Indices, Indices]:
    """Pair the half-edges that have one wedge of solid between them, going round their edge."""
    if not len(half_edges):
        return half_edges, half_edges
    vertices, following = faces.corners, faces.following
    points, areas = positions[vertices], measure_face_areas(positions, faces)
    is_outward = dot(points[faces.starts[:-1]] - points[0], areas).sum() >= 0
    along = unit(points[following] - points)
    inward = cross(areas.repeat(faces.sizes, axis=0), along)
    rising = vertices < vertices[following]
    leader = np.minimum(half_edges, twins[half_edges])  # Twins must get the very same angle.
    keys = encode_edges(vertices, vertices[following])[half_edges]
    _, firsts, edges = np.unique(keys, return_index=True, return_inverse=True)
    zero = leader[firsts][edges]
    axis = along[zero] * np.where(rising[zero], 1, -1)[:, None]
    sine, cosine = dot(cross(inward[zero], inward[leader]), axis), dot(inward[zero], inward[leader])
    # A half-edge opens a wedge if its solid lies at greater angles.
    opens = (rising[leader] != is_outward) ^ (leader != half_edges)
    order = np.lexsort((opens, np.arctan2(sine, cosine)[:, 0], edges))
    half_edges, edges, opens = half_edges[order], edges[order], opens[order]
    counts = np.bincount(edges)
    begins = offsets(counts)[:-1]
    rank = np.arange(len(half_edges)) - begins[edges]
    # Nothing lies between twins, whichever way they are wound; elsewhere the windings vote.
    weights = np.where(twins[half_edges] != half_edges, len(half_edges), 1)
    shift = np.bincount(edges, np.where(opens == (rank % 2 == 1), weights, -weights)) > 0
    near = np.flatnonzero((rank % 2 == shift[edges]) & (rank < (counts - counts % 2)[edges]))
    far = begins[edges[near]] + (rank[near] + 1) % counts[edges[near]]
    apart = twins[half_edges[near]] != half_edges[far]
    return half_edges[near[apart]], half_edges[far[apart]]
