"""Finding the whole top of a ring of walls from any part of it."""

from __future__ import annotations

from ...arrays import Indices, Mask, among, dot, union
from ...gmap.geometry import bind_normals
from ...gmap.gmap import GMap
from ...gmap.orbits import FACE, across, closure
from ..patches.patch import SEAM
from ..region import Region
from ..run import Run

_LEVEL = 1 - 1e-8


def _seams(gmap: GMap, darts: Indices) -> Mask:
    return gmap.slots(SEAM.name)[darts] != 0


def has_seams(gmap: GMap, darts: Indices) -> bool:
    return SEAM.name in gmap.stores and bool(_seams(gmap, darts).any())


def whole_tops(run: Run, faces: Indices) -> Indices:
    """Add to the faces each flat surface around them that has seams in it."""
    gmap = run.gmap
    if SEAM.name not in gmap.stores:
        return faces
    surface = frontier = faces[gmap.walk(faces, 3) == faces]
    while len(frontier):
        beyond = across(gmap, frontier)
        is_new = ~among(beyond, surface)
        if not is_new.any():
            break
        beyond = beyond[is_new]
        frontier = closure(gmap, FACE, beyond[_in_one_plane(run, frontier[is_new], beyond)])
        surface = union([surface, frontier])
    if not len(surface):
        return faces
    region = Region(gmap, surface)
    return union([faces, surface[region.anywhere(region.inner & _seams(gmap, surface))]])


def _in_one_plane(run: Run, first: Indices, second: Indices) -> Mask:
    here, there = bind_normals(run.gmap, first), bind_normals(run.gmap, second)
    return run.decide(lambda _: dot(here(), there())[:, 0] > _LEVEL)
