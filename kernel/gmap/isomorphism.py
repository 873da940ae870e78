"""Finding the ways in which one orbit lies on another, link for link."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Indices
from .orbits import components

_REFINEMENTS = 12
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def signatures(links: Sequence[Indices], size: int) -> Indices:
    """Return a number for each dart, which is equal for darts whose surroundings are alike."""
    items = np.arange(size)
    marks = np.ones(size, np.uint64)
    for slot, link in enumerate(links):
        marks = marks * _MIXER + (link == items).astype(np.uint64)
        for other in links[:slot]:
            labels = components([link, other], size).labels
            marks = marks * _MIXER + np.bincount(labels).astype(np.uint64)[labels]
    for _ in range(_REFINEMENTS):
        for link in links:
            marks = (marks ^ marks >> np.uint64(29)) * _MIXER + marks.take(link)
    return marks


def laid(
    here: Sequence[Indices], there: Sequence[Indices], anchor: int, starts: Indices, size: int
) -> Indices:
    """Walk both orbits in step, from the anchor and each start. Return the walks that fit."""
    ways = np.full((len(starts), size), -1, np.int32)
    ways[:, anchor] = starts
    front = np.array([anchor])
    while len(front):
        found = [front[:0]]
        for ours, theirs in zip(here, there, strict=True):
            near = front[ways[0, ours[front]] < 0]
            found.append(ours[near])
            ways[:, found[-1]] = theirs.take(ways[:, near])
        front = np.concatenate(found)
    for ours, theirs in zip(here, there, strict=True):
        ways = ways[(ways[:, ours] == theirs.take(ways)).all(axis=1)]
    return ways
