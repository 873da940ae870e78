"""Noticing that a move of some vertices turns the faces or the solid around them inside out."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...base.arrays import Floats, Indices, among, dot, length
from ...geometry.soundness import find_crossed
from ...geometry.tolerance import INVERTED_COSINE, NEGLIGIBLE
from ...gmap.faces import MapFaces
from ...gmap.gmap import GMap
from ...gmap.orbits import FACE, VERTEX, closure, find_components, read_local_links
from ..collisions import grow_by_rings


def bind_inversion_check(gmap: GMap, vertices: Indices) -> Callable[[Floats], str]:
    """Return a function that tells why vertices cannot move to some (n, 3) points, or else "".

    `vertices` holds one dart of each, in the order of their position slots. The function reads the
    current positions but no links, so it can be a decision.
    """
    slots = gmap.slots("position")[vertices]
    darts = grow_by_rings(gmap, closure(gmap, FACE, closure(gmap, VERTEX, vertices)))
    faces = MapFaces(gmap, darts)
    moves = among(faces.corners, slots)
    rows = slots.searchsorted(faces.corners[moves])
    stretched = faces.any(moves) & faces.any(~moves)
    beyond, rows_of_darts = gmap.walk(darts, 2), np.arange(len(darts))
    across = np.where(among(beyond, darts), darts.searchsorted(beyond), rows_of_darts)
    labels, firsts = find_components([*read_local_links(gmap, FACE, darts), across], len(darts))
    volumes = labels[darts.searchsorted(faces.firsts)]
    closed = np.bincount(labels, across == rows_of_darts) == 0
    anchors = np.unique(volumes, return_index=True)[1][volumes]

    def measure_sizes(points: Floats) -> tuple[Floats, Floats]:
        areas, means = faces.sum(faces.measure_fans(points)), faces.mean(points)
        cones = dot(means - means[anchors], areas)[:, 0]
        return areas[stretched], np.bincount(volumes, cones, len(firsts))[closed]

    def describe_fault(moved: Floats) -> str:
        points = faces.read_corners()
        old_areas, old_volumes = measure_sizes(points)
        points[moves] = moved[rows]
        areas, new_volumes = measure_sizes(points)
        old, new = length(old_areas), length(areas)
        if (new < NEGLIGIBLE * old).any():
            return "a face beside it would have no area"
        if (dot(old_areas, areas) < -INVERTED_COSINE * old * new).any():
            return "a face beside it would turn over"
        if (new_volumes * old_volumes < NEGLIGIBLE * old_volumes**2).any():
            return "the solid would be flat or inside out"
        crossed = find_crossed(faces, points) & stretched
        if crossed.any() and (crossed & ~find_crossed(faces, faces.read_corners())).any():
            return "a face beside it would cross itself"
        return ""

    return describe_fault
