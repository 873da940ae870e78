"""The links of polygons that bound several solids, which are sewn along coinciding faces."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Indices, cross, dot, offsets, successors, unit
from ..base.errors import CannotApply
from ..geometry.edges import edge_keys
from ..geometry.proximity import tolerance_of, welded


def solid_links(positions: Floats, corners: Indices, starts: Indices) -> Indices:
    """Return the four links of each dart. Corner k holds the darts 2k and, leaving it, 2k + 1."""
    following = successors(starts)
    places = welded(positions, tolerance_of(positions[corners]))[corners]
    darts = np.arange(2 * len(corners), dtype=np.int32)
    alpha = np.array([darts, darts ^ 1, darts, darts])
    alpha[0, 1::2] = 2 * following
    alpha[0, 2 * following] = darts[1::2]
    twins = _twin_sides(places, following, starts)
    sides = np.arange(len(corners))
    # An edge that just two faces name by the same indices needs no geometry.
    first, second = _only_two(edge_keys(corners, corners[following]))
    apart = twins[first] != second
    first, second = first[apart], second[apart]
    rest = places != places[following]
    rest[first] = rest[second] = False
    around = _around_edges(positions[places], places, starts, twins, sides[rest])
    for dimension, (near, far) in ((2, (first, second)), (2, around), (3, (sides, twins))):
        tail, other = 2 * near + 1, 2 * far + 1
        other = np.where(places[near] == places[far], other, alpha[0, other])
        for one, two in ((tail, other), (alpha[0, tail], alpha[0, other])):
            alpha[dimension, one], alpha[dimension, two] = two, one
    return alpha


def _only_two(keys: Indices) -> tuple[Indices, Indices]:
    order = keys.argsort(kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    starts = starts[np.diff(starts, append=len(keys)) == 2]
    return order[starts], order[starts + 1]


def _twin_sides(places: Indices, following: Indices, starts: Indices) -> Indices:
    """Return for each side of a face the same side of the face that coincides, or else itself."""
    keys, twins, sizes = (
        edge_keys(places, places[following]),
        np.arange(len(places)),
        np.diff(starts),
    )
    for size in np.unique(sizes):
        faces = np.flatnonzero(sizes == size)
        sides = starts[faces, None] + np.arange(size)
        sides = np.take_along_axis(sides, keys[sides].argsort(axis=1), axis=1)
        _, labels, counts = np.unique(keys[sides], axis=0, return_inverse=True, return_counts=True)
        labels = labels.ravel()
        if counts.max() > 2:
            heap = ", ".join(map(str, faces[labels == counts.argmax()][:3]))
            raise CannotApply(f"the faces {heap} coincide, and only two can be sewn")
        first, second = _only_two(labels)
        # A face that runs twice along an edge has no one way to lie on another.
        plain = (np.diff(keys[sides[first]], axis=1) != 0).all(axis=1)
        one, two = sides[first[plain]], sides[second[plain]]
        twins[one], twins[two] = two, one
    return twins


def _around_edges(
    points: Floats, places: Indices, starts: Indices, twins: Indices, sides: Indices
) -> tuple[Indices, Indices]:
    """Pair the sides that have one wedge of solid between them, going round their edge."""
    if not len(sides):
        return sides, sides
    following, sizes = successors(starts), np.diff(starts)
    spokes = points - points[starts[:-1]].repeat(sizes, axis=0)
    areas = np.add.reduceat(cross(spokes, spokes[following]), starts[:-1])
    is_outward = dot(points[starts[:-1]] - points[0], areas).sum() >= 0
    along = unit(points[following] - points)
    inward = cross(areas.repeat(sizes, axis=0), along)
    rising = places < places[following]
    model = np.minimum(sides, twins[sides])  # Twins must get the very same angle.
    keys = edge_keys(places, places[following])[sides]
    _, firsts, edges = np.unique(keys, return_index=True, return_inverse=True)
    zero = model[firsts][edges]
    axis = along[zero] * np.where(rising[zero], 1, -1)[:, None]
    sine, cosine = dot(cross(inward[zero], inward[model]), axis), dot(inward[zero], inward[model])
    opens = (rising[model] != is_outward) ^ (model != sides)  # Its solid lies at greater angles.
    order = np.lexsort((opens, np.arctan2(sine, cosine)[:, 0], edges))
    sides, edges, opens = sides[order], edges[order], opens[order]
    counts = np.bincount(edges)
    begins = offsets(counts)[:-1]
    rank = np.arange(len(sides)) - begins[edges]
    # Nothing lies between twins, whichever way they are wound; elsewhere the windings vote.
    weights = np.where(twins[sides] != sides, len(sides), 1)
    shift = np.bincount(edges, np.where(opens == (rank % 2 == 1), weights, -weights)) > 0
    near = np.flatnonzero((rank % 2 == shift[edges]) & (rank < (counts - counts % 2)[edges]))
    far = begins[edges[near]] + (rank[near] + 1) % counts[edges[near]]
    apart = twins[sides[near]] != sides[far]
    return sides[near[apart]], sides[far[apart]]
