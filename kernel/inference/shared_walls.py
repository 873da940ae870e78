"""Meshes that list a wall once for two solids, as merging by distance leaves it."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Mask, cross, dot, find_next_in_cycles, offsets, unit
from ..geometry.edges import encode_edges
from ..geometry.face_loops import FaceLoops
from ..geometry.proximity import compute_tolerance, weld_points
from ..geometry.rotation import measure_angles
from ..geometry.tolerance import NEGLIGIBLE
from ..gmap.orbits import find_components
from ..model import Model


def sew_shared_walls(model: Model) -> Model:
    """Return a model in which each solid has all its faces, or this one if no wall is shared.

    Each space that the faces enclose is a solid, however they are wound. A model that already has a
    hidden face is returned as it is.
    """
    result = model.evaluate()
    if len(result.faces) != result.cells[2]:
        return model  # Its solids are sewn already.
    faces, positions = list(result.faces), result.positions
    places = weld_points(positions, compute_tolerance(positions))[result.faces.corners]
    solid = _find_enclosed(positions, FaceLoops(places, result.faces.starts))
    if not solid.all(axis=1).any():
        return model
    solid[~solid.any(axis=1), 0] = True
    listed = np.argwhere(solid).tolist()
    sewn = Model()
    sewn.add(
        "mesh",
        positions=positions,
        faces=[faces[face][:: -1 if is_front else 1] for face, is_front in listed],
        colors=[result.colors[face].tolist() for face, _ in listed],
        sew=True,
    )
    return sewn


def _find_enclosed(positions: Floats, faces: FaceLoops) -> Mask:
    """Return (faces, 2): whether the space behind each face is enclosed, and the space in front.

    The faces around each edge are sorted by angle, and two that follow each other bound the same
    space. A space is enclosed if its signed volume is positive.
    """
    places, starts, following = faces.corners, faces.starts, faces.following
    heads = places[following]
    keys = encode_edges(places, heads)
    _, firsts, edges, counts = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    # Solids that list all their faces bring two to each of their edges.
    if not ((counts > 2) & (counts % 2 == 1)).any():
        return np.zeros((len(faces), 2), bool)
    points = positions[places] - positions[places[0]]
    areas = faces.measure_areas(points)
    along, rising = unit(points[following] - points), places < heads
    inward, zero = cross(areas[faces.owners], along), firsts[edges]
    axis = along[zero] * np.where(rising[zero], 1, -1)[:, None]
    angles = measure_angles(inward[zero], inward, axis)[:, 0]
    order = np.lexsort((angles, edges))
    onward = order[find_next_in_cycles(offsets(counts))]
    # Item 4k + 2f + e is one end e of half-edge k, behind its face or, for f = 1, in front.
    items = np.arange(4 * len(places), dtype=np.int32)
    corner, wedge = items.copy().reshape(-1, 2, 2), items.copy()
    ends = items.reshape(-1, 2, 2)
    corner[:, :, 1], corner[following, :, 0] = ends[following, :, 0], ends[:, :, 1]
    near, far = 4 * order + 2 * rising[order], 4 * onward + 2 * ~rising[onward]
    wedge[near], wedge[far] = far, near
    labels = find_components([items ^ 1, corner.ravel(), wedge], len(items)).labels
    spaces = labels.reshape(-1, 2, 2)[starts[:-1], :, 0]
    volumes = np.bincount(spaces.ravel(), (dot(points[starts[:-1]], areas) * (1, -1)).ravel())
    is_enclosed = volumes > NEGLIGIBLE * np.ptp(points, axis=0).max() ** 3
    return is_enclosed[spaces] & (spaces[:, :1] != spaces[:, 1:])
