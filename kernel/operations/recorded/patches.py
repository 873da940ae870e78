"""Faces that were cut, added or deleted by hand.

The step's references are the faces that it replaces, and then a corner at each old vertex that it
knows. Its vertices are numbered from 0: those corners, and then the new ones.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ...base.arrays import Floats, Indices, dot, offsets, union
from ...base.errors import CannotFollow, SpoliaError
from ...geometry.edges import list_edges
from ...geometry.tolerance import PARALLEL_COSINE
from ...gmap.gmap import GMap
from ...gmap.measures import bind_normals
from ...gmap.orbits import CORNER, FACE, partition
from ...gmap.region import Region
from ...patches.patch import Patch, Tag
from ...patches.stitch import stitch
from ...rules.application import Role
from ...rules.formulas import Formula, Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..operation import operation

ROLES: tuple[Role, ...] = ("", "piece", "cap")

Paths = dict[tuple[int, int], list[int]]
"""The darts that lead along a border from one known vertex to the next."""

_KEPT = {
    "counts": ("ids", "How many faces it replaces, and how many old vertices it knows"),
    "faces": ("lists", "The vertices of each new face"),
    "parents": ("lists", "For each, the references that it comes from"),
    "roles": ("ids", "For each, 1 if it is a piece of those, 2 if their cap, else 0"),
    "beneath": ("lists", "For each cap, the old vertex under each of its own"),
    "anchors": ("lists", "For each new vertex, the reference of its normal, then old vertices"),
    "weights": ("numbers", "For each of those, its height, then their weights"),
    "offsets": ("numbers", "For each new vertex, three numbers that are added"),
    "rim": ("lists", "The edges around the replaced faces"),
    "borders": ("lists", "The open edges that it is sewn to"),
}


def _check_data(values: Mapping[str, Any]) -> None:
    faces, parents, roles, anchors = (values[n] for n in ("faces", "parents", "roles", "anchors"))
    replaced, known = values["counts"] if len(values["counts"]) == 2 else (-1, -1)
    caps = [face for face, role in zip(faces, roles, strict=False) if role == 2]
    old_vertices = [*values["rim"], *values["borders"], *values["beneath"]]
    limits = (
        (faces, known + len(anchors)),
        ([*parents, *(each[:1] for each in anchors)], replaced + known),
        ([*old_vertices, *(each[1:] for each in anchors)], known),
        ([roles], len(ROLES)),
    )
    if not (
        known >= 0
        and len(faces) == len(parents) == len(roles)
        and all(len(set(face)) == len(face) > 2 for face in faces)
        and all(parents)
        and all(len(each) > 1 for each in anchors)
        and all(len(each) == 2 for each in (*values["rim"], *values["borders"]))
        and list(map(len, caps)) == list(map(len, values["beneath"]))
        and len(values["weights"]) == sum(map(len, anchors))
        and len(values["offsets"]) == 3 * len(anchors)
        and all(max(chain.from_iterable(lists), default=-1) < limit for lists, limit in limits)
    ):
        raise SpoliaError("the data of hand_patch do not agree with each other")


@operation(
    "Cut",
    [FACE],
    *(Parameter(n, kind, (), description=d, is_internal=True) for n, (kind, d) in _KEPT.items()),  # type: ignore[arg-type]
    is_recorded=True,
    needs_all=True,
    check=_check_data,
)
def hand_patch(run: Run, _: Indices) -> None:
    """Faces cut, added or deleted by hand."""
    gmap, stored, found = run.gmap, run.parameters, run.references
    count = stored["counts"][0]
    if sum(stored["counts"]) != len(found):
        raise CannotFollow("it does not have the references that its data need")
    patch = Patch(union(list(found[:count])), may_divide=True)
    if (gmap.walk(patch.replaced, 3) != patch.replaced).any():
        raise CannotFollow("a face that it changes now lies between two volumes")
    slots = gmap.slots("position")
    known = [int(slots[corner[0]]) for corner in found[count:]]
    is_parted = any((slots[each] != slots[each[0]]).any() for each in found[count:])
    if is_parted or len(set(known)) < len(known):
        raise CannotFollow("its vertices are now split or merged")
    outline: dict[tuple[int, int], list[int]] = {}
    if stored["faces"]:
        _require_flat_splits(run, found[:count])
        rim = trace_rim(gmap, patch.replaced, known)
        borders = trace_open_borders(gmap, known) if stored["borders"] else {}
        if rim is None or set(rim) != set(stored["rim"]) or set(stored["borders"]) - set(borders):
            raise CannotFollow("the faces that it changes now have other edges around them")
        outline = {edge: slots[darts].tolist() for edge, darts in rim.items()}
        for tail, head in stored["borders"]:
            outline[head, tail] = slots[gmap.walk(np.array(borders[tail, head][::-1]), 0)].tolist()
        patch.borders = union([np.array(borders[edge], np.int32) for edge in stored["borders"]])
    _fill_patch(run, patch, known, outline)
    formula = _bind_positions(run, known) if stored["anchors"] else None
    stitch(run, patch, formula)
    run.matches = 1


def _require_flat_splits(run: Run, faces: Sequence[Indices]) -> None:
    """Raise CannotFollow if a replaced face is split into pieces that do not lie in one plane.

    The new faces stand for all pieces of an old one, so a fold between those would vanish.
    """
    darts = union(list(faces))
    labels = partition(run.gmap, FACE, darts).labels
    split = [each for each in faces if np.ptp(labels[darts.searchsorted(each)])]
    if split:
        firsts = np.concatenate([np.full_like(each, each[0]) for each in split])
        own, first = (bind_normals(run.gmap, each) for each in (np.concatenate(split), firsts))
        if run.decide(lambda _: bool((dot(own(), first()) < PARALLEL_COSINE).any())):
            raise CannotFollow("a face that it changes is now folded")


def _fill_patch(run: Run, patch: Patch, known: list[int], outline: Paths) -> None:
    """Add the stored vertices and faces. `outline` has the slots along each edge around them."""
    gmap, stored, found = run.gmap, run.parameters, run.references
    count, slots = stored["counts"][0], gmap.slots("position")

    def make_tag(label: str, references: Sequence[int]) -> Tag:
        darts = np.concatenate([found[each] for each in references]).tolist()
        return Tag(label, FACE if references[0] < count else CORNER, darts)

    numbers = list(known)
    for number, anchors in enumerate(stored["anchors"], 1):
        label, orbit, darts = make_tag(f"vertex{number}", anchors[:1])
        numbers.append(patch.add_vertex(label, orbit, *darts))
    beneath = iter(stored["beneath"])
    faces = zip(stored["faces"], stored["parents"], stored["roles"], strict=True)
    for number, (face, parents, role) in enumerate(faces, 1):
        runs = [outline.get(edge, [numbers[edge[0]]]) for edge in list_edges(face)]
        over = None
        if ROLES[role] == "cap":
            darts = found[parents[0]]
            forward = darts[gmap.orientation[darts] == 1]
            starts = dict(zip(slots[forward].tolist(), forward.tolist(), strict=True))
            under = (starts.get(known[vertex], -1) for vertex in next(beneath))
            over = [dart for dart, each in zip(under, runs, strict=True) for _ in each]
        labels = [f"side{number}-{k + 1}" for k, each in enumerate(runs) for _ in each]
        patch.add_face(
            make_tag(f"face{number}", parents), [*chain(*runs)], ROLES[role], labels, over
        )


def _bind_positions(run: Run, known: list[int]) -> Formula:
    anchors, store = run.parameters["anchors"], run.gmap.stores["position"]
    starts = offsets(np.array(list(map(len, anchors)), np.int32))[:-1]
    slots = np.array([known[vertex] for each in anchors for vertex in (each[1], *each[1:])])
    normals = bind_normals(run.gmap, np.array([run.references[each[0]][0] for each in anchors]))

    def positions(values: Values) -> Floats:
        terms = store.array.take(slots, axis=0)
        terms[starts] = normals()
        sums = np.add.reduceat(terms * values["weights"][:, None], starts)
        return sums + values["offsets"].reshape(-1, 3)

    return positions


def trace_rim(gmap: GMap, faces: Indices, known: Sequence[int]) -> Paths | None:
    """Return the paths around faces, or None if those do not cover the whole of their border.

    `faces` are the sorted darts of whole visible faces, and may be none. `known` are position
    slots, and a path's key holds the indices of its two ends among them.
    """
    border = faces[~Region(gmap, faces).inner & (gmap.orientation[faces] == 1)]
    paths = _trace_paths(gmap, border, known)
    # Doubled faces run twice between the same two vertices.
    ends = gmap.slots("position")[np.array([border, gmap.walk(border, 0)]).T].tolist()
    return paths if sum(map(len, paths.values())) == len(set(map(tuple, ends))) else None


def trace_open_borders(gmap: GMap, known: Sequence[int]) -> Paths:
    """Return the paths along all open borders of the map, keyed as those of `trace_rim`."""
    darts = gmap.darts()
    is_open = (gmap.walk(darts, 2) == darts) & (gmap.orientation[darts] == 1)
    return _trace_paths(gmap, darts[is_open], known)


def _trace_paths(gmap: GMap, darts: Indices, known: Sequence[int]) -> Paths:
    numbers = {slot: number for number, slot in enumerate(known)}
    tails, heads = (gmap.slots("position")[d].tolist() for d in (darts, gmap.walk(darts, 0)))
    half_edges = list(zip(darts.tolist(), tails, heads, strict=True))
    onward = {tail: (dart, head) for dart, tail, head in half_edges if tail not in numbers}
    paths: Paths = {}
    for dart, tail, head in half_edges:
        if tail in numbers:
            path = [dart]
            while head in onward:
                dart, head = onward.pop(head)
                path.append(dart)
            if head in numbers:
                paths[numbers[tail], numbers[head]] = path
    return paths
