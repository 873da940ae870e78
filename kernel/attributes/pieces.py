"""Where the corners and sides of a piece lie in the face that it comes from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices, length, offsets, split_batches
from ..geometry.face_loops import FaceLoops
from ..geometry.interpolation import compute_mean_value_weights
from ..geometry.proximity import project_onto_segments
from ..geometry.tolerance import MOVED_DISTANCE, ROUGHLY_SAME_PLACE, TINY_FLOAT32
from .attributed_mesh import best
from .face_sources import INTERPOLATED, Pairing

_AT_ONCE = 500_000


class Blend(NamedTuple):
    """New corner `corners[k]` is a weighted sum of the old `sources[starts[k] : starts[k + 1]]`."""

    corners: Indices
    sources: Indices
    weights: Floats
    starts: Indices


def locate(pairing: Pairing) -> list[Blend]:
    """Give the pieces' other corners their nearest old corner, and their sides an old side."""
    old, new = pairing.old, pairing.new
    own = new.list_corners(np.flatnonzero(pairing.levels == INTERPOLATED))
    if not len(own):
        return []
    outlines = _outlines_now(pairing, own)
    loads = old.sizes[pairing.parents[new.owners[own]]]
    batches = [own[batch] for batch in split_batches(loads, _AT_ONCE)]
    for batch in batches:
        _find_sides(pairing, outlines, batch[pairing.sides[batch] < 0])
    # A corner on an old side depends on that side alone, so its two faces agree on it.
    along = pairing.sides.copy()
    along[new.following] = np.where(along[new.following] < 0, pairing.sides, along[new.following])
    batches = [batch[pairing.corners[batch] < 0] for batch in batches]
    return [_blend(pairing, outlines, batch, along[batch]) for batch in batches if len(batch)]


def _outlines_now(pairing: Pairing, own: Indices) -> Floats:
    """Return where the old corners would be in the new result."""
    old, new = pairing.old, pairing.new
    shifts = np.zeros((len(old), 3))
    shifts[pairing.parents[new.owners[own]]] = pairing.shifts[new.owners[own]]
    outlines = old.points + shifts[old.owners]
    known = own[pairing.corners[own] >= 0]
    outlines[pairing.corners[known]] = new.points[known]
    return outlines


def _on_sides(points: Floats, tails: Floats, heads: Floats) -> tuple[Floats, Floats]:
    """Return how far along its side each point is and how far from it, in lengths of the side."""
    shares, gaps = project_onto_segments(points, tails, heads)
    return shares, gaps / np.maximum(length(heads - tails)[:, 0], TINY_FLOAT32)


def _find_sides(pairing: Pairing, outlines: Floats, own: Indices) -> None:
    """A side is part of an old one if it lies on it, or between the pieces of its two faces."""
    old, new = pairing.old, pairing.new
    parents = pairing.parents[new.owners[own]]
    theirs, askers = old.list_corners(parents), np.arange(len(own)).repeat(old.sizes[parents])
    if not len(theirs):
        return
    tails, heads, sides = outlines[theirs], outlines[old.following[theirs]], own[askers]
    gaps = np.maximum(
        _on_sides(new.points[sides], tails, heads)[1],
        _on_sides(new.points[new.following[sides]], tails, heads)[1],
    )
    old_twins, new_twins = old.twins[theirs], new.twins[sides]
    is_between = (old_twins >= 0) & (new_twins >= 0)
    is_between &= old.owners[old_twins] == pairing.parents[new.owners[new_twins]]
    # Pieces that were matched by nearness only straddle the old sides.
    moves = length(tails - old.points[theirs] - pairing.shifts[new.owners[sides]])[:, 0]
    fits = np.flatnonzero((gaps < ROUGHLY_SAME_PLACE) | (is_between & (moves > MOVED_DISTANCE)))
    chosen = best(askers[fits], gaps[fits], len(own))
    pairing.sides[own[chosen >= 0]] = theirs[fits[chosen[chosen >= 0]]]


def _blend(pairing: Pairing, outlines: Floats, own: Indices, sides: Indices) -> Blend:
    old, new = pairing.old, pairing.new
    parents = np.where(sides < 0, pairing.parents[new.owners[own]], old.owners[sides])
    sources, starts = old.list_corners(parents), offsets(old.sizes[parents])
    faces = FaceLoops(sources, starts)
    weights = compute_mean_value_weights(new.points[own], faces, outlines)
    askers, heads = faces.owners, old.following[sides]
    shares, gaps = _on_sides(new.points[own], outlines[sides], outlines[heads])
    is_on = (sides >= 0) & (shares > 0) & (shares < 1) & (gaps < 1)
    linear = (sources == sides[askers]) * (1 - shares[askers])
    linear += (sources == heads[askers]) * shares[askers]
    weights = np.where(is_on[askers], linear, weights)
    pairing.corners[own] = sources[best(askers, -weights, len(own))]
    pairing.ranks[own] = INTERPOLATED
    return Blend(own, sources, weights, starts)
