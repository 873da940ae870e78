"""Collapse of faces, and of regions, to a vertex."""

from __future__ import annotations

import numpy as np

from ..arrays import Groups, Indices, among, distinct
from ..gmap.geometry import Measure, bind_points
from ..gmap.gmap import DELETED, GMap
from ..gmap.orbits import FACE, VERTEX, closure, components, local_links
from .library import RULES
from .operation import operation
from .region import Region
from .run import Run

_WHY_NOT = "the face has an open border, or borders on a face between two volumes"


@operation("Cut", [FACE])
def collapse(run: Run, faces: Indices) -> None:
    """Shrink a face to a vertex.

    Faces that touch shrink to one vertex together, so a roof is the same however its top is cut.
    """
    gmap = run.gmap
    slots = gmap.slots("position")[faces]
    if 2 * len(distinct(slots)) == len(faces) or (gmap.walk(faces, 3) != faces).any():
        run.apply_where_it_fits(RULES["collapse"], faces, why=_WHY_NOT)
        return
    region = Region(gmap, faces)
    beyond = gmap.walk(faces, 2)
    unfit = (beyond == faces) | (gmap.walk(beyond, 3) != beyond) | ~region.anywhere(~region.inner)
    faces = run.admit(faces, region.anywhere(unfit), FACE, _WHY_NOT)
    if not len(faces):
        return
    region = Region(gmap, faces)
    around, centres = _bind_centres(gmap, faces)
    dissolve_inner_edges(run, region)
    run.apply_where_it_fits(RULES["collapse"], faces[~region.inner], why=_WHY_NOT)
    left = (gmap.walk(around, 0) != DELETED) & ~among(around, closure(gmap, VERTEX, run.refused))
    if left.any():
        run.place(around[left], lambda _: centres()[left])


def _bind_centres(gmap: GMap, faces: Indices) -> tuple[Indices, Measure]:
    """Return the darts of the faces' vertices, and for each the mean of all that it will join."""
    around = closure(gmap, VERTEX, faces)
    links = local_links(gmap, VERTEX, around)
    vertices = components(links, len(around))
    along = np.arange(len(around))
    along[around.searchsorted(faces)] = around.searchsorted(gmap.walk(faces, 0))
    labels, firsts = components([*links, along], len(around))
    groups = Groups(labels[vertices.firsts], len(firsts))
    points = bind_points(gmap, around[vertices.firsts[groups.order]])
    return around, lambda: groups.mean(points()).take(labels, axis=0)


def dissolve_inner_edges(run: Run, region: Region) -> None:
    """Make each part of a region one face, or one for each of its borders."""
    darts = region.darts
    first, second = region.seams()
    run.tidy(RULES["open_corner"], darts[region.inner])
    run.tidy(RULES["remove_loose_edge"], darts[region.inner])
    run.tidy(RULES["close_corner"], darts[first], darts[second])
