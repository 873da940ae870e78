"""Taking faces apart and putting them together with the small sewing rules."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..base.arrays import Indices, among, union
from ..gmap.gmap import GMap
from ..gmap.orbits import closure, walk_across
from ..gmap.region import Region
from ..rules.library import RULES
from ..rules.run import Run

ApplyRule = Callable[..., None]
"""Takes the name of a rule and its seeds, which may be none."""

_WHOLE_FACE = (0, 1, 3)


def bind_silent_apply(run: Run) -> ApplyRule:
    """Return an `ApplyRule` that records each of its rules in the run, as a silent application."""
    return lambda rule, *seeds: run.apply_silently(RULES[rule], *seeds)


def list_sewn_edges(gmap: GMap, darts: Indices) -> Indices:
    """Return one half-edge of each sewn edge that these darts lie on, in one of their own faces.

    The result is sorted, and leaves out open borders.
    """
    darts = union([darts, gmap.walk(darts, 0)])
    darts = darts[gmap.orientation[darts] == 1]
    twins = gmap.walk(darts, 2, 0)
    return darts[(gmap.walk(darts, 2) != darts) & ((darts < twins) | ~among(twins, darts))]


def fuse(gmap: GMap, hidden: Indices, apply: ApplyRule) -> None:
    """Delete hidden faces, and all hidden faces joined to them, so that their volumes are one.

    A hidden face lies between two volumes, and `hidden` has at least one dart of one. The visible
    faces around them are sewn to each other, and keep their darts.
    """
    faces, beyond = closure(gmap, _WHOLE_FACE, hidden), hidden
    while len(beyond):
        beyond = gmap.walk(faces, 2)
        beyond = beyond[(gmap.walk(beyond, 3) != beyond) & ~among(beyond, faces)]
        faces = union([faces, closure(gmap, _WHOLE_FACE, beyond)])
    rim = gmap.walk(faces, 2)
    rim = rim[~among(rim, faces) & (gmap.orientation[rim] == 1)]
    far = walk_across(gmap, rim)
    once = rim < gmap.walk(far, 0)
    once &= far != rim
    apply("unsew", list_sewn_edges(gmap, faces))
    apply("remove_loose_face", faces)
    apply("sew", rim[once], far[once])


def fuse_around(run: Run, darts: Indices) -> None:
    """Fuse the volumes that meet at these darts' edges. Where none meet, nothing happens."""
    beyond = np.concatenate((darts, run.gmap.walk(darts, 2)))
    if len(hidden := beyond[run.gmap.walk(beyond, 3) != beyond]):
        fuse(run.gmap, hidden, bind_silent_apply(run))


def dissolve_inner_edges(run: Run, region: Region) -> None:
    """Make each part of a region one face, or one for each of its borders.

    The darts of the borders survive, and those of the inner edges are deleted.
    """
    darts = region.darts
    first, second = region.find_border_joints()
    run.apply_silently(RULES["open_corner"], darts[region.inner])
    run.apply_silently(RULES["remove_loose_edge"], darts[region.inner])
    run.apply_silently(RULES["close_corner"], darts[first], darts[second])
