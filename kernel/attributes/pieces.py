"""Where the corners and half-edges of a piece lie in the face that it comes from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices, length, offsets, split_batches
from ..geometry.face_loops import FaceLoops
from ..geometry.interpolation import compute_mean_value_weights
from ..geometry.proximity import project_onto_segments
from ..geometry.tolerance import MOVED_DISTANCE, ROUGHLY_SAME_PLACE, TINY_FLOAT32
from .attributed_mesh import find_cheapest
from .face_sources import INTERPOLATED, FaceSources

_AT_ONCE = 500_000


class Blend(NamedTuple):
    """New corner `corners[k]` is a weighted sum of the old `sources[starts[k] : starts[k + 1]]`."""

    corners: Indices
    sources: Indices
    weights: Floats
    starts: Indices


def locate_pieces(sources: FaceSources) -> list[Blend]:
    """Return the weights of the pieces' corners that have no old equal, in batches.

    They are linear on an old edge, and mean value coordinates (Floater) elsewhere. This also
    completes `sources`: such a corner gets the old corner of the greatest weight, and a half-edge
    the old one that it lies on.
    """
    old, new = sources.old, sources.new
    own = new.list_corners(np.flatnonzero(sources.grades == INTERPOLATED))
    if not len(own):
        return []
    outlines = _move_outlines(sources, own)
    loads = old.sizes[sources.parents[new.owners[own]]]
    batches = [own[batch] for batch in split_batches(loads, _AT_ONCE)]
    for batch in batches:
        _pair_half_edges(sources, outlines, batch[sources.half_edges[batch] < 0])
    # A corner on an old edge depends on that edge alone, so its two faces agree on it.
    along = sources.half_edges.copy()
    at_heads = along[new.following]
    along[new.following] = np.where(at_heads < 0, sources.half_edges, at_heads)
    batches = [batch[sources.corners[batch] < 0] for batch in batches]
    return [_build_blend(sources, outlines, batch, along[batch]) for batch in batches if len(batch)]


def _move_outlines(sources: FaceSources, own: Indices) -> Floats:
    """Return where the old corners would be in the new result."""
    old, new = sources.old, sources.new
    shifts = np.zeros((len(old), 3))
    shifts[sources.parents[new.owners[own]]] = sources.shifts[new.owners[own]]
    outlines = old.points + shifts[old.owners]
    known = own[sources.corners[own] >= 0]
    outlines[sources.corners[known]] = new.points[known]
    return outlines


def _project(points: Floats, tails: Floats, heads: Floats) -> tuple[Floats, Floats]:
    """Return how far along its segment each point is, and how far off, in the segment's lengths."""
    shares, gaps = project_onto_segments(points, tails, heads)
    return shares, gaps / np.maximum(length(heads - tails)[:, 0], TINY_FLOAT32)


def _pair_half_edges(sources: FaceSources, outlines: Floats, own: Indices) -> None:
    """Pair a half-edge with an old one if it lies on it, or between pieces of its two faces."""
    old, new = sources.old, sources.new
    parents = sources.parents[new.owners[own]]
    theirs, askers = old.list_corners(parents), np.arange(len(own)).repeat(old.sizes[parents])
    if not len(theirs):
        return
    tails, heads, ours = outlines[theirs], outlines[old.following[theirs]], own[askers]
    gaps = np.maximum(
        _project(new.points[ours], tails, heads)[1],
        _project(new.points[new.following[ours]], tails, heads)[1],
    )
    old_twins, new_twins = old.twins[theirs], new.twins[ours]
    is_between = (old_twins >= 0) & (new_twins >= 0)
    is_between &= old.owners[old_twins] == sources.parents[new.owners[new_twins]]
    # Pieces that were matched by nearness only straddle the old edges.
    moves = length(tails - old.points[theirs] - sources.shifts[new.owners[ours]])[:, 0]
    fits = np.flatnonzero((gaps < ROUGHLY_SAME_PLACE) | (is_between & (moves > MOVED_DISTANCE)))
    chosen = find_cheapest(askers[fits], gaps[fits], len(own))
    sources.half_edges[own[chosen >= 0]] = theirs[fits[chosen[chosen >= 0]]]


def _build_blend(sources: FaceSources, outlines: Floats, own: Indices, along: Indices) -> Blend:
    old, new = sources.old, sources.new
    parents = np.where(along < 0, sources.parents[new.owners[own]], old.owners[along])
    theirs, starts = old.list_corners(parents), offsets(old.sizes[parents])
    faces = FaceLoops(theirs, starts)
    weights = compute_mean_value_weights(new.points[own], faces, outlines)
    askers, heads = faces.owners, old.following[along]
    shares, gaps = _project(new.points[own], outlines[along], outlines[heads])
    is_on = (along >= 0) & (shares > 0) & (shares < 1) & (gaps < 1)
    linear = (theirs == along[askers]) * (1 - shares[askers])
    linear += (theirs == heads[askers]) * shares[askers]
    weights = np.where(is_on[askers], linear, weights)
    sources.corners[own] = theirs[find_cheapest(askers, -weights, len(own))]
    sources.ranks[own] = INTERPOLATED
    return Blend(own, theirs, weights, starts)
