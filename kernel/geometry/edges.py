"""Edges that are given by the numbers of their two vertices."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Indices
from ..base.partition import Partition, contract


def list_edges(loop: Sequence[int]) -> list[tuple[int, int]]:
    """Return the tail and the head of each edge of a loop, the closing one last."""
    return list(zip(loop, [*loop[1:], *loop[:1]], strict=True))


def encode_edges(tails: Indices, heads: Indices) -> Indices:
    """Return an int64 for each edge, the same in both its directions. No vertex is negative."""
    return np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)


def label_components(tails: Indices, heads: Indices, count: int) -> Indices:
    """Return for each of `count` vertices the lowest one that the edges connect it with."""
    vertices, is_edge = np.arange(count, dtype=np.int32), tails != heads
    high, low = np.maximum(tails, heads)[is_edge], np.minimum(tails, heads)[is_edge]
    labels, firsts = contract(Partition(vertices, vertices), high, low)
    return firsts.take(labels)
