"""Noticing that a move of some vertices turns the faces or the solid around them inside out."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...base.arrays import Floats, Indices, among, dot, length
from ...geometry.face_loops import SLIGHT, Outlines
from ...gmap.gmap import GMap
from ...gmap.orbits import FACE, VERTEX, closure, components, local_links
from ..collisions import nearby

# A face that ends within about 2 degrees of looking backwards went through itself to get there.
_BACKWARDS = -0.9995


def bind_tangle(gmap: GMap, vertices: Indices) -> Callable[[Floats], str]:
    """Return what tells the harm, if any, of moving vertices to some points.

    `vertices` holds one dart of each, in the order of their position slots.
    """
    slots = gmap.slots("position")
    darts = nearby(gmap, closure(gmap, FACE, closure(gmap, VERTEX, vertices)))
    faces = Outlines(gmap, darts)
    moves = among(slots[faces.darts], slots[vertices])
    rows = slots[vertices].searchsorted(slots[faces.darts[moves]])
    stretched = faces.any(moves) & faces.any(~moves)
    beyond, rows_of_darts = gmap.walk(darts, 2), np.arange(len(darts))
    across = np.where(among(beyond, darts), darts.searchsorted(beyond), rows_of_darts)
    labels, firsts = components([*local_links(gmap, FACE, darts), across], len(darts))
    volumes = labels[darts.searchsorted(faces.darts[faces.starts[:-1]])]
    closed = np.bincount(labels, across == rows_of_darts) == 0
    anchors = np.unique(volumes, return_index=True)[1][volumes]

    def sizes(points: Floats) -> tuple[Floats, Floats]:
        areas, means = faces.areas(points), faces.means(points)
        cones = dot(means - means[anchors], areas)[:, 0]
        return areas[stretched], np.bincount(volumes, cones, len(firsts))[closed]

    def tangle(moved: Floats) -> str:
        points = faces.points()
        old_areas, old_volumes = sizes(points)
        points[moves] = moved[rows]
        areas, new_volumes = sizes(points)
        old, new = length(old_areas), length(areas)
        if (new < SLIGHT * old).any():
            return "a face beside it would have no area"
        if (dot(old_areas, areas) < _BACKWARDS * old * new).any():
            return "a face beside it would turn over"
        if (new_volumes * old_volumes < SLIGHT * old_volumes**2).any():
            return "the solid would be flat or inside out"
        crossed = faces.crossed(points) & stretched
        if crossed.any() and (crossed & ~faces.crossed(faces.points())).any():
            return "a face beside it would cross itself"
        return ""

    return tangle
