"""Collapse of faces, and of regions, to a vertex."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Groups, Indices, Mask, among, distinct
from ...base.errors import CannotApply
from ...gmap.gmap import DELETED, GMap
from ...gmap.measures import Measure, bind_points
from ...gmap.orbits import FACE, VERTEX, closure, find_components, read_local_links
from ...gmap.region import Region
from ...patches.fuse import dissolve_inner_edges
from ...rules.library import RULES
from ...rules.match import mark_misfits, match
from ...rules.run import Run
from ..operation import operation

_WHY_NOT = "the face has an open border, or borders on itself or on a face between two volumes"


@operation("Cut", [FACE])
def collapse(run: Run, faces: Indices) -> None:
    """Shrink a face to a vertex.

    Faces that touch shrink to one vertex together, so a roof is the same however its top is cut.
    """
    gmap = run.gmap
    are_apart = 2 * len(distinct(gmap.slots("position")[faces])) == len(faces)
    are_hidden = (gmap.walk(faces, 3) != faces).any()
    if are_hidden or (are_apart and not _has_valence_two(gmap, faces).any()):
        _shrink(run, faces)
        return
    region = Region(gmap, faces)
    beyond = gmap.walk(faces, 2)
    unfit = (beyond == faces) | (gmap.walk(beyond, 3) != beyond)
    faces = run.refuse_unfit(faces, region.fill_parts(unfit), FACE, _WHY_NOT)
    region = Region(gmap, faces)
    faces = run.refuse_unfit(
        faces, ~region.fill_parts(~region.inner), FACE, "nothing would be left"
    )
    if not len(faces):
        return
    region = Region(gmap, faces)
    around, centres = _bind_centres(gmap, faces)
    dissolve_inner_edges(run, region)
    faces = faces[~region.inner]
    spare = faces[_has_valence_two(gmap, faces) & (gmap.orientation[faces] == 1)]
    run.apply_where_it_fits(RULES["join_edges"], spare, part="join", why=_WHY_NOT, silent=True)
    _shrink(run, faces[gmap.walk(faces, 0) != DELETED])
    # The matches are the faces as they were, so what is refused in part is refused whole.
    if len(run.refused) and among(region.darts, run.refused).any():
        raise CannotApply(_WHY_NOT)
    if (left := gmap.walk(around, 0) != DELETED).any():
        run.place(around[left], lambda _: centres()[left])


def _has_valence_two(gmap: GMap, darts: Indices) -> Mask:
    """Tell for each dart whether just two edges meet at its vertex."""
    return gmap.walk(darts, 1, 2) == gmap.walk(darts, 2, 1)


def _shrink(run: Run, faces: Indices) -> None:
    """Apply the rule `collapse` to the faces that it fits, and `collapse_fans` to the others."""
    found = match(run.gmap, RULES["collapse"], faces)
    has_fans = found.spread(mark_misfits(run.gmap, found))
    plain, with_fans = found.hook[~has_fans], found.hook[has_fans]
    for rule, darts in (("collapse", plain), ("collapse_fans", with_fans)):
        alive = darts[run.gmap.walk(darts, 0) != DELETED]
        run.apply_where_it_fits(RULES[rule], alive, why=_WHY_NOT)


def _bind_centres(gmap: GMap, faces: Indices) -> tuple[Indices, Measure]:
    """Return the darts of the faces' vertices, and for each the mean of all that it will join."""
    around = closure(gmap, VERTEX, faces)
    links = read_local_links(gmap, VERTEX, around)
    vertices = find_components(links, len(around))
    along = np.arange(len(around))
    along[around.searchsorted(faces)] = around.searchsorted(gmap.walk(faces, 0))
    labels, firsts = find_components([*links, along], len(around))
    groups = Groups(labels[vertices.firsts], len(firsts))
    points = bind_points(gmap, around[vertices.firsts[groups.order]])
    return around, lambda: groups.mean(points()).take(labels, axis=0)
