"""Connected components, by hooking and pointer jumping (Shiloach and Vishkin, 1982)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Indices, Mask


class Partition(NamedTuple):
    """Items 0 to n - 1 sorted into parts, which are numbered in the order of their first items."""

    labels: Indices
    """The part of each item."""
    firsts: Indices
    """The first item of each part."""

    def fill(self, items: Indices | Mask) -> Mask:
        """Return a mask of all items of the parts in which any of these lies."""
        is_chosen = np.zeros(len(self.firsts), bool)
        is_chosen[self.labels[items]] = True
        return is_chosen.take(self.labels)


def number_stars(roots: Indices) -> Partition:
    """Return the partition, given for each item the first item of its part."""
    is_first = roots == np.arange(len(roots), dtype=np.int32)
    return Partition((is_first.cumsum(dtype=np.int32) - 1).take(roots), is_first.nonzero()[0])


def number_trees(parents: Indices) -> Partition:
    """Return the trees of a forest as a partition.

    `parents` holds each item's parent, which never comes after it. A root is its own parent.
    """
    while ((above := parents.take(parents)) != parents).any():  # each jump halves the depth
        parents = above
    return number_stars(parents)


def contract(parts: Partition, high: Indices, low: Indices) -> Partition:
    """Return the partition in which part `high[k]` is joined with the earlier part `low[k]`.

    Each part hooks onto its first neighbour, and the trees are the next round's parts. One that
    stays alone then has an earlier neighbour, so two rounds at least halve the unfinished parts.
    """
    if not len(high):
        return parts
    parents = np.arange(len(parts.firsts), dtype=np.int32)
    # `minimum.at` is slow before numpy 1.25, so it only mends what plain assignment gets wrong.
    parents[high] = low
    missed = (low < parents.take(high)).nonzero()[0]
    np.minimum.at(parents, high.take(missed), low.take(missed))
    trees = number_trees(parents)
    high, low = trees.labels.take(high), trees.labels.take(low)
    apart = (high != low).nonzero()[0]
    high, low = high.take(apart), low.take(apart)
    joined = contract(trees, np.maximum(high, low), np.minimum(high, low))
    return Partition(joined.labels.take(parts.labels), parts.firsts.take(joined.firsts))
