"""Array types and the few array primitives that all layers share."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[Any]
"""Integers: darts, rows, slots or labels."""
Floats = NDArray[Any]
Mask = NDArray[Any]

NO_DARTS: Indices = np.empty(0, np.int32)
TINY = 1e-300
"""The floor under a divisor that may be zero. It decides nothing."""
BATCH = 1 << 20
"""About how many pairs, or other items of work, are held in memory at once."""

# The Levi-Civita symbol: one matrix product costs a fraction of np.cross on small arrays.
_CROSS = np.zeros((9, 3))
_CROSS[[5, 6, 1], [0, 1, 2]] = 1
_CROSS[[7, 2, 3], [0, 1, 2]] = -1


def cross(a: Floats, b: Floats) -> Floats:
    """Return the cross products of (..., 3) vectors."""
    outer = a[..., :, None] * b[..., None, :]
    return outer.reshape(*outer.shape[:-2], 9) @ _CROSS


def dot(a: Floats, b: Floats) -> Floats:
    """Return the dot products along the last axis, which is kept with length 1."""
    return np.add.reduce(a * b, axis=-1, keepdims=True)


def length(a: Floats) -> Floats:
    """Return the lengths along the last axis, which is kept with length 1."""
    return np.sqrt(dot(a, a))


def unit(a: Floats) -> Floats:
    """Return the vectors at length 1. A null vector stays null."""
    return a / np.maximum(length(a), TINY)


def distinct(values: Indices) -> Indices:
    """Return the sorted distinct integers, quicker than np.unique at every size."""
    if len(values) <= 48:
        return np.array(sorted(set(values.tolist())), values.dtype)
    ordered = np.sort(values)
    return ordered[np.concatenate(([True], ordered[1:] != ordered[:-1]))]


def union(parts: list[Indices]) -> Indices:
    """Return the sorted distinct integers of all the parts."""
    return distinct(np.concatenate(parts)) if parts else NO_DARTS


def among(values: Indices, ordered: Indices) -> Mask:
    """Return a mask, of the shape of `values`, of those that occur in a sorted array."""
    if not len(ordered):
        return np.zeros(np.shape(values), bool)
    return ordered.take(ordered.searchsorted(values), mode="clip") == values


def find_next_in_cycles(starts: Indices) -> Indices:
    """Return each item's next in its cycle, given the `offsets` of cycles that are not empty."""
    following = np.arange(1, starts[-1] + 1, dtype=np.int32)
    following[starts[1:] - 1] = starts[:-1]
    return following


def offsets(sizes: Indices) -> Indices:
    """Return where each of n runs of these sizes begins, and then the total: n + 1 numbers."""
    starts = np.zeros(len(sizes) + 1, np.int32)
    np.cumsum(sizes, out=starts[1:])
    return starts


def ranges(firsts: Indices, sizes: Indices) -> Indices:
    """Return `range(first, first + size)` for each pair, joined into one array."""
    starts = offsets(sizes)
    return np.arange(starts[-1]) + (firsts - starts[:-1]).repeat(sizes)


def expand_ranges(firsts: Indices, stops: Indices) -> tuple[Indices, Indices]:
    """Join `range(first, stop)` for each pair. Return each number's pair, and the numbers."""
    sizes = stops - firsts
    owners = np.arange(len(sizes)).repeat(sizes)
    return owners, np.arange(len(owners)) + (stops - sizes.cumsum())[owners]


def split_batches(costs: Indices, most: int = BATCH) -> Iterator[slice]:
    """Return consecutive slices of the items, each with a total cost of about `most`."""
    totals = costs.cumsum() // most
    cuts = (totals[1:] != totals[:-1]).nonzero()[0] + 1
    return (slice(start, stop) for start, stop in pairwise([0, *cuts.tolist(), len(costs)]))


class Groups:
    """Items gathered by label, for sums and means. Every label from 0 to count - 1 is in use."""

    def __init__(self, labels: Indices, count: int) -> None:
        self.order = labels.argsort(kind="stable")
        self.sizes = np.bincount(labels, minlength=count)
        self.starts = self.sizes.cumsum() - self.sizes
        self._divisors = self.sizes[:, None].astype(float)

    def sum(self, ordered: Floats) -> Floats:
        """Return the sum of each group, given (n, k) values that are already in `order`."""
        return np.add.reduceat(ordered, self.starts, axis=0)

    def mean(self, ordered: Floats) -> Floats:
        """Return the mean of each group, given (n, k) values that are already in `order`."""
        return self.sum(ordered) / self._divisors
