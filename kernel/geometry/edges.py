"""Edges that are given by their two vertices."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Indices


def edges_of(loop: Sequence[int]) -> list[tuple[int, int]]:
    """Return the tail and the head of each side of a loop."""
    return list(zip(loop, [*loop[1:], *loop[:1]], strict=True))


def edge_keys(tails: Indices, heads: Indices) -> Indices:
    """Return an int64 for each edge, the same in both its directions."""
    return np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)
