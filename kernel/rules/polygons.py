"""The rule with an empty left side whose right side is given as polygons, not as text.

Corner k of the polygons, counted through all of them, holds the nodes n(2k) and n(2k+1).
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import NO_DARTS, Indices, distinct, find_next_in_cycles, ranges
from ..geometry.edges import encode_edges
from ..gmap.embedding import Embedding
from ..gmap.gmap import GMap
from ..gmap.orbits import find_components
from .application import Application

REVERSED = Embedding("reversed winding", (0, 1), 1, (0.0,))
"""Marks the faces that came wound against their neighbours, and go out so again."""

_Sewing = tuple[int, Indices, Indices]
"""A dimension, and two arrays of the half-edges that its links are to join in pairs."""


class PolygonsApplication(Application):
    """The record of `add_polygons`. Node `n7` is the eighth of its darts."""

    def find_node(self, dart: int) -> str | None:
        return f"n{dart - self.before.darts}" if dart >= self.before.darts else None

    def find_made_darts(self, node: str, origin: Indices | None) -> Indices:
        digits = node[1:]
        if origin is None and node[:1] == "n" and digits.isdecimal() and len(digits) < 10:
            dart = self.before.darts + int(digits)
            if dart < self.after.darts:
                return np.array([dart], np.int32)
        return NO_DARTS

    def find_named_dart(self, node: str, dart: int | None) -> int | None:
        made = self.find_made_darts(node, None)
        return int(made[0]) if len(made) and dart is None else None


def add_polygons(
    gmap: GMap,
    corners: Indices,
    starts: Indices,
    colors: Indices | None = None,
    links: Indices | None = None,
) -> PolygonsApplication:
    """Add faces, sewn in pairs along the edges that they share. The caller records the result.

    `corners` holds position slots, `starts` each face's first corner and then the number of
    corners, and `colors` a color slot for each face. `links`, of shape (4, 2 * corners), replaces
    that sewing, and joins the vertices that it links. A face that is wound against most of its
    component is turned and marked as REVERSED. Raises CannotApply if the map would grow too large.
    """
    gmap.require_room(2 * len(corners))
    alpha = _sew(corners, find_next_in_cycles(starts)) if links is None else links.copy()
    backward = _orient(alpha)
    if links is not None:
        labels, firsts = find_components(list(alpha[1:]), alpha.shape[1])
        corners = corners[firsts // 2][labels[::2]]
    application = PolygonsApplication(gmap.mark())
    first = gmap.allocate(2 * len(corners))
    new = slice(first, gmap.size)
    gmap.table[:4, new] = alpha + first
    gmap.orientation[new] = (np.arange(alpha.shape[1]) & 1) ^ backward
    gmap.slots("position")[new] = corners.repeat(2)
    if colors is not None:
        gmap.slots("color")[new] = colors.repeat(2 * np.diff(starts))
    if backward.any():
        store = gmap.declare(REVERSED)
        slot = store.allocate(1)
        store.array[slot] = 1.0
        gmap.slots(REVERSED.name)[new] = backward * slot.start
    if len(starts) > 2 or len(distinct(corners)) < len(corners):
        fans = np.sort(corners[find_components(list(alpha[1:]), alpha.shape[1]).firsts // 2])
        positions = gmap.stores["position"]
        positions.welded = distinct(np.append(positions.welded, fans[1:][fans[1:] == fans[:-1]]))
    application.after = gmap.mark()
    return application


def _sew(corners: Indices, following: Indices) -> Indices:
    """Return the links of the faces, with those that share an edge sewn in pairs."""
    return link_polygons(corners, following, (2, *_pair_half_edges(corners, corners[following])))


def link_polygons(tails: Indices, following: Indices, *sewings: _Sewing) -> Indices:
    """Return the (4, 2n) links of polygons with n half-edges in all, sewn as the sewings say.

    For each half-edge, `tails` numbers the vertex at which it starts, and `following` is the next
    half-edge of its face. Two that are sewn meet at equal vertices, whichever way they run.
    """
    darts = np.arange(2 * len(tails), dtype=np.int32)
    alpha = np.array([darts, darts ^ 1, darts, darts])
    alpha[0, 1::2] = 2 * following
    alpha[0, 2 * following] = darts[1::2]
    for dimension, first, second in sewings:
        tail, other = 2 * first + 1, 2 * second + 1
        other = np.where(tails[first] == tails[second], other, alpha[0, other])
        for near, far in ((tail, other), (alpha[0, tail], alpha[0, other])):
            alpha[dimension, near], alpha[dimension, far] = far, near
    return alpha


def _pair_half_edges(tails: Indices, heads: Indices) -> tuple[Indices, Indices]:
    """Pair the half-edges that lie on one edge. Among more than two, pair opposite ones."""
    edges = encode_edges(tails, heads)
    order = np.argsort(edges * 2 + (tails > heads), kind="stable")
    order = order[(tails != heads)[order]]
    if not len(order):
        return order, order
    starts = np.flatnonzero(np.diff(edges[order], prepend=-1))
    sizes = np.diff(starts, append=len(order))
    rising = np.add.reduceat((tails < heads)[order].astype(np.intp), starts)
    rising[sizes == 2] = 1
    pairs = np.minimum(rising, sizes - rising)
    first = ranges(starts, pairs)
    return order[first], order[first + rising.repeat(pairs)]


def _orient(alpha: Indices) -> Indices:
    """Return 1 for the darts of faces that are wound against most of their component.

    One that cannot be oriented, like a Möbius strip, is unsewn in `alpha` where the windings
    disagree.
    """
    darts = np.arange(alpha.shape[1], dtype=np.int32)
    clash = (alpha != darts) & ((alpha ^ darts) & 1 == 0)
    if not clash.any():
        return np.zeros(len(darts), np.int32)
    # Two copies of the map, one for each winding; a clash leads into the other copy.
    size = len(darts)
    crossing = clash * size
    links = [
        np.concatenate((alpha[i] + crossing[i], alpha[i] + size - crossing[i])) for i in range(4)
    ]
    labels, firsts = find_components(links, 2 * size)
    kept, turned = labels[:size], labels[size:]
    np.copyto(alpha, darts, where=clash & (kept == turned))
    votes = np.bincount(kept, minlength=len(firsts))
    outvoted = (votes[turned] > votes[kept]) | ((votes[turned] == votes[kept]) & (turned < kept))
    return outvoted.astype(np.int32)
