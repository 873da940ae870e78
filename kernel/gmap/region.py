"""A set of visible faces: which of its edges are inner, and which parts they hold together."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..base.arrays import Indices, Mask
from .gmap import GMap
from .orbits import FACE, Partition, find_components, read_local_links, walk_across


class Region:
    """Takes the sorted darts of whole visible faces. A row is an index into those darts.

    Every array and partition here has an item for each row. `links` is read from the map at its
    first use, by any member: that must come before a rule relinks these faces.
    """

    def __init__(self, gmap: GMap, darts: Indices) -> None:
        self.gmap, self.darts = gmap, darts
        beyond = walk_across(gmap, darts)
        rows = darts.searchsorted(beyond)
        self.inner: Mask = (darts.take(rows, mode="clip") == beyond) & (beyond != darts)
        """Whether the dart's edge lies between two of the faces."""
        self.across: Indices = np.where(self.inner, rows, np.arange(len(darts)))
        """The row across an inner edge. On the border, the row itself."""
        self.is_joined = bool(self.inner.any())

    @cached_property
    def links(self) -> list[Indices]:
        """Links 0 and 1, and the link across inner edges."""
        return [*read_local_links(self.gmap, FACE, self.darts), self.across]

    @cached_property
    def faces(self) -> Partition:
        return find_components(self.links[:2], len(self.darts))

    @cached_property
    def parts(self) -> Partition:
        """The sets of faces that inner edges hold together."""
        return find_components(self.links, len(self.darts))

    @cached_property
    def fans(self) -> Partition:
        """The vertices. Where faces only touch at one, each fan of faces has its own."""
        return find_components(self.links[1:], len(self.darts))

    def fill_parts(self, rows: Mask) -> Mask:
        """Return a mask of all rows of the parts in which any of the masked rows lies."""
        return self.parts.fill(rows)

    def find_border_joints(self) -> tuple[Indices, Indices]:
        """Return the pairs of border rows that meet at a vertex with inner edges between them."""
        corner = self.links[1]
        first = np.flatnonzero(~self.inner & self.inner[corner])
        second = corner[first]
        while (turning := self.inner[second]).any():
            second[turning] = corner[self.across[second[turning]]]
        once = first < second
        return first[once], second[once]

    def list_inner_edges(self) -> Indices:
        """Return one row of each inner edge."""
        rows, ends = np.arange(len(self.darts)), self.links[0]
        return rows[(rows < self.across) & (rows < ends) & (rows < self.across[ends])]
