"""Isomorphisms between two orbits: the images to pair their darts so that all links agree.

An orbit is given by its links, as `read_local_links` returns them: its darts are 0 to size - 1.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Indices
from .orbits import find_components

_REFINEMENTS = 12
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def hash_darts(links: Sequence[Indices], size: int) -> Indices:
    """Return a uint64 for each dart that every isomorphism preserves, by color refinement.

    Darts with different hashes cannot be paired. Equal hashes prove nothing.
    """
    items = np.arange(size)
    hashes = np.ones(size, np.uint64)
    for index, link in enumerate(links):
        hashes = hashes * _MIXER + (link == items).astype(np.uint64)
        for other in links[:index]:
            labels = find_components([link, other], size).labels
            hashes = hashes * _MIXER + np.bincount(labels).astype(np.uint64)[labels]
    for _ in range(_REFINEMENTS):
        for link in links:
            hashes = (hashes ^ hashes >> np.uint64(29)) * _MIXER + hashes.take(link)
    return hashes


def find_isomorphisms(
    here: Sequence[Indices], there: Sequence[Indices], anchor: int, starts: Indices, size: int
) -> Indices:
    """Return the isomorphisms from one orbit to another that take `anchor` to one of `starts`.

    Both orbits have `size` darts, and `starts` is not empty. Each row of the (k, size) result gives
    the dart of `there` for each dart of `here`; k may be 0. The image of one dart decides all the
    others, so both orbits are walked in step, and the walks that break a link are dropped.
    """
    images = np.full((len(starts), size), -1, np.int32)
    images[:, anchor] = starts
    front = np.array([anchor])
    while len(front):
        found = [front[:0]]
        for ours, theirs in zip(here, there, strict=True):
            near = front[images[0, ours[front]] < 0]
            found.append(ours[near])
            images[:, found[-1]] = theirs.take(images[:, near])
        front = np.concatenate(found)
    for ours, theirs in zip(here, there, strict=True):
        images = images[(images[:, ours] == theirs.take(images)).all(axis=1)]
    return images
