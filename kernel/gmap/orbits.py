"""Orbits and cells: finding them from some of their darts, and telling them apart.

The orbit of type <0,1> of a dart is all that links 0 and 1 reach from it: its face. Most functions
take the "sorted darts of whole orbits", which is what `closure` returns, and do not check that.
With `when` they read the map as it was at that mark, at which the darts must have been alive.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..base.arrays import Indices
from ..base.partition import Partition, contract, number_stars, number_trees
from .gmap import DELETED, GMap, Mark

Orbit = tuple[int, ...]
"""An orbit type: its dimensions, in rising order."""

VERTEX: Orbit = (1, 2, 3)
EDGE: Orbit = (0, 2, 3)
FACE: Orbit = (0, 1)
"""A face as one volume has it. A face between two volumes is two of these orbits."""
VOLUME: Orbit = (0, 1, 2)
COMPONENT: Orbit = (0, 1, 2, 3)
HALF_EDGE: Orbit = (0,)
CORNER: Orbit = (1,)
"""A vertex within one face."""
VOLUME_VERTEX: Orbit = (1, 2)
"""A vertex within one volume."""

CELLS: dict[str, Orbit] = {"vertex": VERTEX, "edge": EDGE, "face": FACE}
"""What a user can pick."""

# Below this many darts, a numpy call costs more than the plain loop that it would replace.
_FEW = 96


def closure(gmap: GMap, orbit: Orbit, seeds: Indices, when: Mark | None = None) -> Indices:
    """Return the sorted darts of the seeds' orbits, each once, by breadth-first search.

    The (n,) seeds may repeat and be in any order, but none may be deleted.
    """
    if len(seeds) < _FEW:
        seeds, complete = _close_few(gmap, orbit, seeds, when)
        if complete:
            return seeds
    size = gmap.size if when is None else when.darts
    seen = np.zeros(size, bool)
    seen[seeds] = True
    frontier = seeds
    # A long thin orbit takes many rounds; past this many, labelling the whole map is quicker.
    for _ in range(64 + size // 256):
        found = []
        for dimension in orbit:
            far = gmap.read(dimension, frontier, when)
            far = far[~seen.take(far)]
            seen[far] = True
            found.append(far)
        if not any(map(len, found)):
            return np.flatnonzero(seen).astype(np.int32)
        frontier = np.concatenate(found)
    everything = np.arange(size, dtype=np.int32)
    alive = gmap.read(0, everything, when) != DELETED
    links = [np.where(alive, gmap.read(i, everything, when), everything) for i in orbit]
    return everything[find_components(links, size).fill(seeds)]


def _close_few(gmap: GMap, orbit: Orbit, seeds: Indices, when: Mark | None) -> tuple[Indices, bool]:
    """Return the darts found while they are few, and whether that is all."""
    seen = set(seeds.tolist())
    queue = list(seen)
    now, before, entry_row = gmap.table.item, gmap.journal.item, gmap.entry_row
    since = when.entries if when is not None and when.entries < gmap.entries else None
    for dart in queue:
        read, column = now, dart
        if since is not None:
            while (entry := read(entry_row, column)) >= since:
                read, column = before, entry
        for dimension in orbit:
            far = read(dimension, column)
            if far not in seen:
                seen.add(far)
                queue.append(far)
        if len(queue) > 4 * _FEW:
            return np.array(queue, np.int32), False
    queue.sort()
    return np.array(queue, np.int32), True


def read_local_links(
    gmap: GMap, orbit: Orbit, darts: Indices, when: Mark | None = None
) -> list[Indices]:
    """Return an (n,) array for each link of the orbit type, in indices into the n darts.

    The darts are sorted and make whole orbits.
    """
    far = [gmap.read(dimension, darts, when) for dimension in orbit]
    if not len(darts):
        return far
    if darts[-1] - darts[0] == len(darts) - 1:
        return [links - darts[0] for links in far]
    if len(darts) < 1024:
        return [darts.searchsorted(links).astype(np.int32) for links in far]
    places = np.empty(darts[-1] + 1, np.int32)
    places[darts] = np.arange(len(darts), dtype=np.int32)
    return [places.take(links) for links in far]


def partition(gmap: GMap, orbit: Orbit, darts: Indices, when: Mark | None = None) -> Partition:
    """Label the sorted darts of whole orbits by orbit, in the order of the orbits' lowest darts.

    `firsts` holds indices into `darts`, not darts. The result may be shared: do not change it.
    """
    return find_components(read_local_links(gmap, orbit, darts, when), len(darts))


def find_components(links: Sequence[Indices], size: int) -> Partition:
    """Return the connected components of the graph whose edges are these (size,) involutions.

    The result for a small graph is cached, and so is read-only.
    """
    if size < _FEW:
        return _find_few_components(np.array(links, np.int32).tobytes(), size)
    # Passing the lowest item along the links, there and back, settles orbits as small as most are.
    lowest = np.arange(size, dtype=np.int32)
    for _ in range(2):
        for link in (*links, *links[-2::-1]):
            lowest = np.minimum(lowest, lowest.take(link))
        if all((lowest == lowest.take(link)).all() for link in links[1:]):
            return number_stars(lowest)
        lowest = lowest.take(lowest)
    parts = number_trees(lowest)
    high, low = [], []
    for link in links:
        far = parts.labels.take(link)
        crossing = (far < parts.labels).nonzero()[0]
        high.append(parts.labels.take(crossing))
        low.append(far.take(crossing))
    return contract(parts, np.concatenate(high), np.concatenate(low))


@lru_cache(maxsize=4096)
def _find_few_components(links: bytes, size: int) -> Partition:
    """Search in plain Python. The same small graphs recur: a quad, a corner of three faces."""
    lists = np.frombuffer(links, np.int32).reshape(-1, size).tolist() if links else []
    labels = [-1] * size
    firsts: list[int] = []
    for first in range(size):
        if labels[first] < 0:
            labels[first] = label = len(firsts)
            firsts.append(first)
            queue = [first]
            for item in queue:
                for link in lists:
                    if labels[far := link[item]] < 0:
                        labels[far] = label
                        queue.append(far)
    found = Partition(np.array(labels, np.int32), np.array(firsts, np.intp))
    found.labels.flags.writeable = found.firsts.flags.writeable = False
    return found


def split_orbits(
    gmap: GMap, orbit: Orbit, darts: Indices, when: Mark | None = None
) -> list[Indices]:
    """Return the sorted darts of each orbit, given and ordered as for `partition`."""
    labels, firsts = partition(gmap, orbit, darts, when)
    if len(firsts) <= 1:
        return [darts] * len(firsts)
    return np.split(darts[labels.argsort(kind="stable")], np.bincount(labels).cumsum()[:-1])


def count_cells(alpha: Indices) -> tuple[int, ...]:
    """Return the number of cells of each dimension, given a map's `alpha`.

    Hidden faces count, once each. A cube has (8, 12, 6, 1).
    """
    alive = alpha[0] != DELETED
    places = np.cumsum(alive, dtype=np.int32) - 1
    links = [places.take(row[alive]) for row in alpha]
    return tuple(
        len(find_components(links[:i] + links[i + 1 :], len(links[0])).firsts)
        for i in range(len(links))
    )


def walk_across(gmap: GMap, darts: Indices) -> Indices:
    """Return for each dart the one at the same vertex and edge in the next visible face.

    The (n,) darts are of visible faces. Hidden faces around the edge are passed over. On an open
    border, the result is the dart itself.
    """
    far = gmap.walk(darts, 2)
    hidden = np.flatnonzero(gmap.walk(far, 3) != far)
    while len(hidden):
        far[hidden] = beyond = gmap.walk(far[hidden], 3, 2)
        hidden = hidden[gmap.walk(beyond, 3) != beyond]
    return far
