"""The picks and values of the `hand_patch` step that replaces some faces by others."""

from __future__ import annotations

from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Indices
from ...geometry.edges import list_edges
from ...gmap.gmap import GMap
from ...gmap.measures import bind_normals
from ...gmap.orbits import CORNER, FACE, Orbit, closure
from ...operations.recorded.patches import trace_open_borders, trace_rim
from .face_parents import CAP, FaceParents, measure_placement


class PatchStep(NamedTuple):
    picks: list[tuple[Orbit, Indices]]
    values: dict[str, Any]
    new: list[int]
    """The vertices that the step makes, in the order of their position slots."""


def build_patch_step(
    gmap: GMap, corner_darts: Indices, vertex_darts: Indices, change: FaceParents
) -> PatchStep:
    """Return the step for some new faces, after `change.find_parents`. The map is only read.

    The two arrays hold a dart for each corner, and for each vertex, of the old mesh.
    """
    old, points, removed, faces = change.old, change.points, list(change.loops), change.faces
    known, starts = len(old.positions), old.faces.starts
    new = sorted({vertex for face in faces for vertex in face if vertex >= known})
    anchors = change.find_anchors(new)
    corners: dict[int, int] = {}
    for face in removed if faces else ():
        for place in range(starts[face], starts[face + 1]):
            corners.setdefault(int(old.faces.corners[place]), int(corner_darts[place]))
    for vertex in chain(*faces, *(each[1] for each in anchors)):
        if vertex < known:
            corners.setdefault(vertex, int(vertex_darts[vertex]))
    numbers = {vertex: number for number, vertex in enumerate([*corners, *new])}
    references = {face: number for number, face in enumerate(removed)}
    darts = np.array([*corner_darts[starts[removed]], *corners.values()], np.int32)
    homes = [
        len(removed) + numbers[own[0]] if f is None else references[f] for f, own, _ in anchors
    ]
    weights, shifts = [], []
    normals = bind_normals(gmap, darts[homes])() if homes else ()
    for vertex, (_, own, shares), normal in zip(new, anchors, normals, strict=True):
        height, shift = measure_placement(points[vertex], points[own], shares, normal)
        weights += [height, *shares.tolist()]
        shifts += shift.tolist()
    home_of = dict(zip(new, homes, strict=True))
    parents = [
        [references[each] for each in own]
        or [home_of.get(face[0], len(removed) + numbers[face[0]])]
        for face, own in zip(faces, change.parents, strict=True)
    ]
    # A face that goes out against the map's winding passes that on to what comes from it.
    steps = [1 if gmap.orientation[darts[own[0]]] else -1 for own in parents]
    loops = [[numbers[v] for v in face][::step] for face, step in zip(faces, steps, strict=True)]
    caps = [index for index, role in enumerate(change.roles) if role == CAP]
    slots = gmap.slots("position")[darts[len(removed) :]].tolist()
    rim = (
        (trace_rim(gmap, closure(gmap, FACE, darts[: len(removed)]), slots) or {}) if faces else {}
    )
    against = {(head, tail) for loop in loops for tail, head in list_edges(loop)}
    borders = [
        e for e, path in trace_open_borders(gmap, slots).items() if len(path) == 1 and e in against
    ]
    values = {
        "counts": (len(removed), len(corners)),
        "faces": loops,
        "parents": parents,
        "roles": change.roles,
        "beneath": [[numbers[v] for v in change.beneath[k]][:: steps[k]] for k in caps],
        "anchors": [
            [h, *map(numbers.get, own)] for h, (_, own, _) in zip(homes, anchors, strict=True)
        ],
        "weights": weights,
        "offsets": shifts,
        "rim": list(rim),
        "borders": [edge for edge in borders if edge not in rim],
    }
    picks = [(FACE, darts[: len(removed)]), (CORNER, darts[len(removed) :])]
    return PatchStep(picks, values, new)
