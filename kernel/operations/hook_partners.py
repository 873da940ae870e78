"""Telling which matches of a rule's several targets go together."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np

from ..base.arrays import Indices, among
from ..base.errors import CannotApply
from ..geometry.assignment import pair_mutually_nearest
from ..gmap.gmap import GMap
from ..gmap.measures import bind_points
from ..gmap.orbits import EDGE, FACE, VERTEX, Orbit, closure, partition
from ..rules.run import Run


def _is_part_of_a_face(orbit: Orbit) -> bool:
    return 2 not in orbit and not set(FACE) <= set(orbit)


def locate_in_one_face(orbits: Sequence[Orbit], gmap: GMap, darts: Sequence[int]) -> Sequence[int]:
    """Move the darts of picked vertices and edges to a visible face that has them all, if any."""
    if not all(map(_is_part_of_a_face, orbits)):
        return darts
    given = [np.array([dart], np.int32) for dart in darts]
    cells = [
        closure(gmap, EDGE if 0 in orbit else VERTEX, each)
        for orbit, each in zip(orbits, given, strict=True)
    ]
    for choices in (given, [cell[gmap.walk(cell, 3) == cell] for cell in cells]):
        shared = reduce(np.intersect1d, (closure(gmap, FACE, each) for each in choices))
        if len(shared):
            face = closure(gmap, FACE, shared[:1])
            return [int(each[among(each, face)][0]) for each in choices]
    return darts


def find_partners(
    run: Run, orbits: Sequence[Orbit], ones: Sequence[Indices], others: Sequence[Indices]
) -> Indices:
    """Return for each orbit of one target the index of its partner in another target, or -1.

    Corners and half-edges are paired within their faces, and all else by mutually nearest centres.
    Raises CannotApply if it comes to centres and the two counts differ.
    """
    if len(ones) == len(others) == 1:
        return np.zeros(1, np.int32)
    if all(map(_is_part_of_a_face, orbits)):
        found = _pair_by_face(run.gmap, ones, others)
        # Edges of different faces may be meant, to be sewn. Corners must share a face.
        if (found >= 0).any() or any(0 not in orbit for orbit in orbits):
            return found
    if len(ones) != len(others):
        raise CannotApply(
            f"its targets have {len(ones)} and {len(others)} matches, which cannot be paired"
        )
    first, second = ([bind_points(run.gmap, each) for each in group] for group in (ones, others))

    def nearest_both_ways(_: object) -> Indices:
        here, there = (np.array([at().mean(axis=0) for at in each]) for each in (first, second))
        return pair_mutually_nearest(here, there)

    return run.decide(nearest_both_ways)


def _pair_by_face(gmap: GMap, ones: Sequence[Indices], others: Sequence[Indices]) -> Indices:
    """Pair two orbits if they share a face with no other orbit of either target."""
    darts = closure(gmap, FACE, np.concatenate((*ones, *others)))
    labels, firsts = partition(gmap, FACE, darts)
    here, there = (labels[darts.searchsorted([d[0] for d in each])] for each in (ones, others))
    counts = np.bincount(here, minlength=len(firsts)) * np.bincount(there, minlength=len(firsts))
    partner = np.full(len(firsts), -1, np.int32)
    partner[there] = np.arange(len(there))
    return np.where(counts[here] == 1, partner[here], -1)
