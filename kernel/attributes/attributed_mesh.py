"""Faces with their keys and their layers of data, and the array tools that work on them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats, Indices, Mask, find_next_in_cycles, offsets
from ..geometry.face_loops import FaceLoops

DOMAINS = ("POINT", "EDGE", "FACE", "CORNER")
UV = "UV"


class Layer(NamedTuple):
    """An attribute: (n, width) values, with a row for each element of one of the DOMAINS.

    `kind` is UV, "WEIGHTS" or a data type of Blender's. Only floats are interpolated.
    """

    domain: str
    kind: str
    values: NDArray[Any]
    spreads: bool = True
    """Whether a new face takes it from the face that it grows from."""

    @property
    def is_uniform(self) -> bool:
        values = self.values
        # A few rows settle most varied layers; neighbours compare quicker than a broadcast row.
        return bool((values[:64] == values[:1]).all() and (values[1:] == values[:-1]).all())

    def is_like(self, other: Layer | None) -> bool:
        """Return whether both have the same domain, kind, width and dtype."""
        return other is not None and (
            (self[:2], self.width, self.values.dtype)
            == (other[:2], other.width, other.values.dtype)
        )

    def find_differences(self, row: int) -> Mask:
        """Return a mask of the rows that differ from this one."""
        differs = np.zeros(len(self.values), bool)
        for column in self.values.T:
            differs |= column != column[row]
        return differs

    def take(self, rows: Indices) -> Layer:
        """Return a layer of these rows, with zeros for -1."""
        if not len(self.values):
            return self._replace(values=np.zeros_like(self.values, shape=(len(rows), self.width)))
        values = self.values.take(rows, axis=0)
        values[rows < 0] = 0
        return self._replace(values=values)

    @property
    def width(self) -> int:
        return int(self.values.shape[1])


@dataclass(frozen=True)
class AttributedMesh(FaceLoops):
    """A polygon mesh with corner keys and layers. A corner also stands for its half-edge."""

    positions: Floats
    """(vertices, 3)."""
    corners: Indices
    """The vertex of each corner."""
    starts: Indices
    """The first corner of each face, followed by their number."""
    edges: Indices
    """The edge of each half-edge."""
    edge_count: int
    keys: Indices
    """(GRADES, corners, 2) uint64, at both ends of each half-edge. See naming/ancestry.py."""
    layers: dict[str, Layer] = field(default_factory=dict)

    def count(self, domain: str) -> int:
        counts = len(self.positions), self.edge_count, len(self), len(self.corners)
        return counts[DOMAINS.index(domain)]

    @cached_property
    def points(self) -> Floats:
        """The (corners, 3) positions, in float64."""
        return self.positions[self.corners].astype(float)

    @cached_property
    def centres(self) -> Floats:
        return self.mean(self.points)

    @cached_property
    def twins(self) -> Indices:
        """For each half-edge another of the same edge, or -1 on an open border."""
        order = self.edges.argsort(kind="stable")
        twins = np.empty(len(order), np.intp)
        counts = np.bincount(self.edges)
        twins[order] = order[find_next_in_cycles(offsets(counts[counts > 0]))]
        return np.where(twins == np.arange(len(twins)), -1, twins)

    def extract(self, faces: Indices, keys: Indices | None = None) -> AttributedMesh:
        """Return a mesh of these faces. The vertices and edges that they use keep their order.

        If this mesh has no keys, `keys` must give those of the faces' corners.
        """
        own = self.list_corners(faces)
        keys = self.keys[:, own] if keys is None else keys
        vertices, corners = np.unique(self.corners[own], return_inverse=True)
        used, edges = np.unique(self.edges[own], return_inverse=True)
        rows = dict(zip(DOMAINS, (vertices, used, faces, own), strict=True))
        layers = {name: each.take(rows[each.domain]) for name, each in self.layers.items()}
        starts = offsets(self.sizes[faces])
        return AttributedMesh(
            self.positions[vertices], corners, starts, edges, len(used), keys, layers
        )

    def join(self, other: AttributedMesh) -> AttributedMesh:
        """Return both meshes as one, with this one's layers, which the other must have too."""
        return AttributedMesh(
            np.concatenate((self.positions, other.positions)),
            np.concatenate((self.corners, other.corners + len(self.positions))),
            np.concatenate((self.starts, other.starts[1:] + len(self.corners))),
            np.concatenate((self.edges, other.edges + self.edge_count)),
            self.edge_count + other.edge_count,
            np.concatenate((self.keys, other.keys), axis=1),
            {
                name: each._replace(values=np.concatenate((each.values, other.layers[name].values)))
                for name, each in self.layers.items()
            },
        )

    def with_keys(self, keys: Indices) -> AttributedMesh:
        return replace(self, keys=keys)

    def with_layers(self, layers: dict[str, Layer]) -> AttributedMesh:
        return replace(self, layers=layers)


def find_keys(wanted: Indices, keys: Indices) -> Indices:
    """Return the first index in `keys` of each wanted key, or -1. Neither need be sorted."""
    if not len(keys) or not len(wanted):
        return np.full(len(wanted), -1)
    likely = np.arange(len(keys))
    if len(keys) > 8 * len(wanted) + 10_000:  # A sieve spares sorting them all.
        sieve = mark_rows(wanted % 65521, 65521)
        likely = np.append(0, np.flatnonzero(sieve[keys % 65521]))
    distinct, firsts = np.unique(keys[likely], return_index=True)
    firsts = likely[firsts]
    order = wanted.argsort()  # A search in order stays in the processor's cache.
    places = np.empty(len(wanted), np.intp)
    places[order] = np.minimum(distinct.searchsorted(wanted[order]), len(distinct) - 1)
    return np.where(distinct[places] == wanted, firsts[places], -1)


def find_cheapest(groups: Indices, costs: NDArray[Any], count: int) -> Indices:
    """Return for each of `count` groups its cheapest item, or -1 if it has none.

    Item k is in `groups[k]` and costs `costs[k]`. Of equal items the first wins.
    """
    order = costs.argsort(kind="stable")[::-1]
    chosen = np.full(count, -1)
    chosen[groups[order]] = order
    return chosen


def mark_rows(rows: Indices, count: int) -> Mask:
    """Return a (count,) mask that is true at these rows. -1 is ignored."""
    marks = np.zeros(count + 1, bool)
    marks[rows] = True
    return marks[:-1]
