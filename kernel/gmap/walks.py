"""Remembering the large orbits that were walked, for as long as a map keeps its links."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Indices, among
from ..base.partition import Partition
from .gmap import GMap
from .orbits import Orbit, closure, partition

_WORTH_KEEPING = 10_000
"""The least darts of a walk that is remembered."""


@dataclass(slots=True)
class _KeptOrbits:
    orbit: Orbit
    darts: Indices
    parts: Partition | None = None
    """Computed only when the walk is wanted again, which most never are."""


class Walks:
    """A cache around `closure`. Seeds that lie in a large earlier result are not walked again."""

    def __init__(self, gmap: GMap) -> None:
        self._gmap = gmap
        self._kept: list[_KeptOrbits] = []

    def forget(self) -> None:
        """Empty the cache. The owner must call this whenever links have changed."""
        self._kept.clear()

    def close(self, orbit: Orbit, seeds: Indices) -> Indices:
        """Return the sorted darts of the seeds' orbits. They may be shared: do not change them."""
        for walk in self._kept:
            if walk.orbit == orbit and among(seeds, walk.darts).all():
                walk.parts = walk.parts or partition(self._gmap, orbit, walk.darts)
                labels, firsts = walk.parts
                is_seeded = np.zeros(len(firsts), bool)
                is_seeded[labels.take(walk.darts.searchsorted(seeds))] = True
                return walk.darts if is_seeded.all() else walk.darts[is_seeded.take(labels)]
        darts = closure(self._gmap, orbit, seeds)
        if len(darts) >= _WORTH_KEEPING:
            self._kept.append(_KeptOrbits(orbit, darts))
        return darts
