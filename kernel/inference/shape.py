"""One half of an example: a map, with the geometry of each dart."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Groups, Indices, Mask, cross, dot, length, unit
from ..gmap.gmap import GMap
from ..gmap.measures import bind_areas
from ..gmap.orbits import COMPONENT, FACE, Orbit, Partition, components


class Shape:
    """Its darts are those of the map that are alive, numbered afresh."""

    def __init__(self, gmap: GMap) -> None:
        self.gmap = gmap
        self.darts = darts = gmap.darts()
        """The map's own number for each dart."""
        self.size = len(darts)
        self.alpha: Indices = darts.searchsorted(gmap.alpha[:, darts]).astype(np.int32)
        self.free: Mask = self.alpha == np.arange(self.size)
        self.side = gmap.orientation[darts]
        self.points: Floats = gmap.values("position")[gmap.slots("position")[darts]]
        self.colors: Floats = gmap.values("color")[gmap.slots("color")[darts]]
        self.edges = self.points[self.alpha[0]] - self.points
        self.lengths = length(self.edges)[:, 0]
        self.along = unit(self.edges)
        self.areas = bind_areas(gmap, darts)()
        self.normals = unit(self.areas)
        self.inward = cross(self.normals, self.along) * (2 * self.side - 1)[:, None]
        """From the dart's edge into its face, whichever way that is wound."""
        self._orbits: dict[Orbit, Partition] = {}

    def orbits(self, orbit: Orbit) -> Partition:
        if orbit not in self._orbits:
            self._orbits[orbit] = components([self.alpha[i] for i in orbit], self.size)
        return self._orbits[orbit]

    def mean(self, orbit: Orbit, values: Floats) -> Floats:
        """Return for each dart the mean of the values over its orbit."""
        labels, firsts = self.orbits(orbit)
        groups = Groups(labels, len(firsts))
        return groups.mean(values.reshape(self.size, -1)[groups.order].astype(float))[labels]

    @cached_property
    def centres(self) -> Floats:
        return self.mean(FACE, self.points)

    @cached_property
    def warps(self) -> Floats:
        """How far the corners of each dart's face lie from its plane, at most."""
        labels, firsts = self.orbits(FACE)
        warps = np.zeros(len(firsts))
        np.maximum.at(warps, labels, abs(dot(self.points - self.centres, self.normals)[:, 0]))
        return warps[labels]

    @cached_property
    def is_open(self) -> Mask:
        """Whether each dart's piece has a border."""
        return self.mean(COMPONENT, self.free[2])[:, 0] > 0

    @cached_property
    def is_inside_out(self) -> Mask:
        labels = self.orbits(FACE).labels
        shares = dot(self.centres - self.points[0], self.areas)[:, 0] / np.bincount(labels)[labels]
        return self.mean(COMPONENT, shares)[:, 0] < 0
