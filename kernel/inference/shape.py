"""One half of an example: a map, with the geometry of each dart."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Groups, Indices, Mask, cross, dot, length, unit
from ..geometry.tolerance import TIE_DIGITS
from ..gmap.gmap import GMap
from ..gmap.measures import bind_areas
from ..gmap.orbits import COMPONENT, FACE, Orbit, Partition, find_components


class Shape:
    """The living darts of a map, numbered afresh from 0. The map's darts must not change.

    `alpha` and `free` are (4, darts). Every other array has a row for each dart: `points` for its
    vertex, `edges`, `lengths` and `along` for its edge, and `areas`, `normals` and the like for its
    face.
    """

    def __init__(self, gmap: GMap) -> None:
        self.gmap = gmap
        self.darts = darts = gmap.darts()
        """The map's own number for each dart."""
        self.size = len(darts)
        self.alpha: Indices = darts.searchsorted(gmap.alpha[:, darts]).astype(np.int32)
        self.free: Mask = self.alpha == np.arange(self.size)
        self.orientation = gmap.orientation[darts]
        self.points: Floats = gmap.values("position")[gmap.slots("position")[darts]]
        self.colors: Floats = gmap.values("color")[gmap.slots("color")[darts]]
        self.edges = self.points[self.alpha[0]] - self.points
        self.lengths = length(self.edges)[:, 0]
        self.along = unit(self.edges)
        self.areas = bind_areas(gmap, darts)()
        self.normals = unit(self.areas)
        self.inward = cross(self.normals, self.along) * (2 * self.orientation - 1)[:, None]
        """From the dart's edge into its face, whichever way that is wound."""
        self._partitions: dict[Orbit, Partition] = {}

    def partition(self, orbit: Orbit) -> Partition:
        if orbit not in self._partitions:
            self._partitions[orbit] = find_components([self.alpha[i] for i in orbit], self.size)
        return self._partitions[orbit]

    def mean(self, orbit: Orbit, values: Floats) -> Floats:
        """Return for each dart the mean of the values over its orbit, as (darts, width)."""
        labels, firsts = self.partition(orbit)
        groups = Groups(labels, len(firsts))
        return groups.mean(values.reshape(self.size, -1)[groups.order].astype(float))[labels]

    def format_point(self, dart: int) -> str:
        """Return the position of a dart's vertex, for a message."""
        return "(" + ", ".join(f"{x + 0:.4g}" for x in self.points[dart].round(TIE_DIGITS)) + ")"

    @cached_property
    def centres(self) -> Floats:
        return self.mean(FACE, self.points)

    @cached_property
    def warps(self) -> Floats:
        """How far the corners of each dart's face lie from its plane, at most."""
        labels, firsts = self.partition(FACE)
        warps = np.zeros(len(firsts))
        np.maximum.at(warps, labels, abs(dot(self.points - self.centres, self.normals)[:, 0]))
        return warps[labels]

    @cached_property
    def is_open(self) -> Mask:
        """Whether each dart's component has a border."""
        return self.mean(COMPONENT, self.free[2])[:, 0] > 0

    @cached_property
    def is_inside_out(self) -> Mask:
        """Whether each dart's component has a negative volume."""
        labels = self.partition(FACE).labels
        shares = dot(self.centres - self.points[0], self.areas)[:, 0] / np.bincount(labels)[labels]
        return self.mean(COMPONENT, shares)[:, 0] < 0
