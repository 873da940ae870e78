"""Pairing a whole component from one pair of darts, with no help from geometry.

A rule turns each link of its hook into a path that is the same for every dart: out along
explicit arcs, across an implicit one, and back. So try the short paths of that form.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..base.arrays import Indices
from ..gmap.orbits import COMPONENT
from .shape import Shape

_MOST_TRIES = 2000
_MOST_PAIRINGS = 8

Path = tuple[int, ...]


def propagate_pair(before: Shape, after: Shape, near: int, far: int) -> Iterator[Indices]:
    """Yield pairings that map the component of `near` into the after, with `near` on `far`.

    There is none unless the number of darts grows by a whole factor, which is the number of nodes
    that the rule would have. The search is bounded, so it may miss some.
    """
    old, new = (
        int((shape.partition(COMPONENT).labels == shape.partition(COMPONENT).labels[dart]).sum())
        for shape, dart in ((before, near), (after, far))
    )
    if new % old:
        return
    links, others = before.alpha.tolist(), after.alpha.tolist()
    paths, tries = _list_paths(others, far, new // old), iter(range(_MOST_TRIES))

    def search(chosen: dict[int, Path], dimensions: list[int]) -> Iterator[Indices]:
        if next(tries, None) is None or not (found := _spread(links, others, near, far, chosen)):
            return
        if not dimensions:
            pairs = np.full(before.size, -1, np.int32)
            pairs[list(found)] = list(found.values())
            yield pairs
            return
        for path in dict.fromkeys([(dimensions[0],), *paths]):
            yield from search({**chosen, dimensions[0]: path}, dimensions[1:])

    dimensions = [i for i in (3, 2, 1, 0) if not before.free[i].all()]
    yield from islice(search({}, dimensions), _MOST_PAIRINGS)


def _list_paths(links: list[list[int]], start: int, nodes: int) -> list[Path]:
    """Return the paths out, across and back, for as many darts as could be the rule's nodes."""
    ways: dict[int, Path] = {start: ()}
    queue, paths = [start], []
    for dart in islice(queue, min(8 * nodes, 400)):
        for dimension, link in enumerate(links):
            if link[dart] not in ways:
                ways[link[dart]] = (*ways[dart], dimension)
                queue.append(link[dart])
                if len(ways[dart]) < nodes:
                    paths.append((*ways[dart], dimension, *ways[dart][::-1]))
    return paths


def _spread(
    links: list[list[int]], others: list[list[int]], near: int, far: int, paths: dict[int, Path]
) -> dict[int, int] | None:
    """Return the pairs that these paths lead to, unless they contradict each other."""
    pairs, taken, queue = {near: far}, {far}, [near]
    for dart in queue:
        for dimension, path in paths.items():
            one, other = links[dimension][dart], pairs[dart]
            for step in path:
                other = others[step][other]
            if one not in pairs and other not in taken:
                pairs[one] = other
                taken.add(other)
                queue.append(one)
            elif pairs.get(one) != other:
                return None
    return pairs
