"""Finding the whole top of a ring of walls from any part of it."""

from __future__ import annotations

import numpy as np

from ...base.arrays import BATCH, Indices, among, cross, dot, union, unit
from ...geometry.tolerance import COPLANAR_COSINE, ROUGHLY_PARALLEL_COSINE, STRAIGHT_SINE
from ...gmap.gmap import DELETED
from ...gmap.measures import bind_normals, bind_points
from ...gmap.orbits import COMPONENT, closure, walk_across
from ...gmap.region import Region
from ...patches.patch import SEAM
from ...rules.formulas import Values
from ...rules.run import Run
from ..box_query import is_small
from ..convex.surfaces import grow_coplanar
from .plans import trace_parts


def extend_to_tops(run: Run, faces: Indices) -> Indices:
    """Add to the faces each flat surface around them that has seams in it, or is a top of walls."""
    gmap = run.gmap
    visible = faces[gmap.walk(faces, 3) == faces]
    if SEAM.name not in gmap.stores or not len(visible):
        return faces
    if not is_small(gmap) and not _has_parallel_seams(run, visible):
        return faces
    surface = grow_coplanar(run, visible)
    region, tops = Region(gmap, surface), [faces]
    seams = surface[region.inner & (gmap.slots(SEAM.name)[surface] != 0)]
    for own, loops in trace_parts(region):
        if among(own, seams).any() or is_top_of_walls(run, own, loops):
            tops.append(own)
    return union(tops)


def _has_parallel_seams(run: Run, faces: Indices) -> bool:
    """Whether any seam lies about level with the faces. If none does, they top no walls."""
    gmap = run.gmap
    seams = np.flatnonzero(gmap.slots(SEAM.name)).astype(np.int32)
    if not len(seams := seams[gmap.walk(seams, 0) != DELETED]):
        return False
    if len(seams) * len(faces) > BATCH:
        return True
    ours, theirs = bind_normals(gmap, faces), bind_normals(gmap, seams)
    return run.decide(lambda _: bool((np.abs(ours() @ theirs().T) > ROUGHLY_PARALLEL_COSINE).any()))


def is_top_of_walls(run: Run, faces: Indices, loops: list[Indices]) -> bool:
    """Whether the holes of a flat surface are rooms, and not courtyards or towers.

    The top of walls has seams. That of a storey extruded from them has none, but it falls away
    on every side, and has those seams parallel to it in its component.
    """
    gmap = run.gmap
    if len(loops) < 2 or SEAM.name not in gmap.stores:
        return False
    marks = gmap.slots(SEAM.name)
    if marks[faces].any():
        return True
    component, rim = closure(gmap, COMPONENT, faces), np.concatenate(loops)
    if not len(seams := component[marks[component] != 0]):
        return False
    up, below, beside = (bind_normals(gmap, each) for each in (rim, seams, walk_across(gmap, rim)))
    tails, heads = bind_points(gmap, rim), bind_points(gmap, gmap.walk(rim, 0))

    def is_storey(_: Values) -> bool:
        normals = up()
        falls = dot(unit(cross(heads() - tails(), normals)), beside()) > STRAIGHT_SINE
        return bool(falls.all() and (np.abs(below() @ normals[0]) > COPLANAR_COSINE).any())

    return run.decide(is_storey)
