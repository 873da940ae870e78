"""Whether faces of a map pass through the faces around them."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Indices, among, union
from ..geometry.collisions import pierces
from ..geometry.proximity import compute_slack
from ..gmap.faces import MapFaces
from ..gmap.gmap import GMap
from ..gmap.orbits import FACE, closure
from ..rules.formulas import Values
from ..rules.run import Run

_REACH = 4096
"""A change is compared only with this many darts around it, and so costs what it touches."""


def warn_of_crossing(run: Run, faces: Indices, warning: str) -> None:
    """Add a warning to the step if these faces pass through the faces around them.

    `faces` are the sorted darts of whole faces. Hidden faces and other components are not tested,
    and nothing is if there are more than `_REACH` darts.
    """
    gmap = run.gmap
    faces = faces[gmap.walk(faces, 3) == faces]
    if not 0 < len(faces) <= _REACH:
        return
    around = grow_by_rings(gmap, faces)
    around = around[(gmap.walk(around, 3) == around) & ~among(around, faces)]
    if not len(around):
        return
    ours, theirs = MapFaces(gmap, faces), MapFaces(gmap, around)
    edges, store = [ours.list_edges(), theirs.list_edges()], gmap.stores["position"]

    def cross_each_other(_: Values) -> bool:
        origin = store.array[ours.corners[0]]
        ends = [store.array.take(each, axis=0) - origin for each in edges]
        slack = compute_slack(float(np.abs(ends[0]).max()), origin)
        return any(
            pierces(ends[k], other, other.read_corners() - origin, slack, edges[k])
            for k, other in enumerate((theirs, ours))
        )

    if run.decide(cross_each_other):
        run.warnings.append(warning)


def grow_by_rings(gmap: GMap, faces: Indices) -> Indices:
    """Return the sorted darts of whole faces, with ring after ring of their neighbours.

    It stops at the end of their components, or once they have doubled and gained `_REACH` darts.
    """
    most, ring = 2 * len(faces) + _REACH, faces
    while len(faces) < most:
        beyond = gmap.walk(ring, 2)
        if not len(beyond := beyond[~among(beyond, faces)]):
            break
        ring = closure(gmap, FACE, beyond)
        faces = union([faces, ring])
    return faces
