"""Regions as bags of directed edges.

Adding bags joins regions, and adding a reversed bag takes one away, whatever their shapes.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...base.errors import CannotApply
from ...geometry.edges import list_edges
from ...geometry.polygon import nest_holes
from ...geometry.tolerance import FLOAT64_ROUNDING

Edge = tuple[int, int]
Loop = list[int]
Flat = Mapping[int, Sequence[float]]
"""Each vertex's place in the plane of a face."""


class PolygonWithHoles(NamedTuple):
    border: Loop
    holes: list[Loop]

    @property
    def edges(self) -> list[Edge]:
        return [edge for loop in (self.border, *self.holes) for edge in list_edges(loop)]


def backward(edges: Iterable[Edge]) -> list[Edge]:
    return [(head, tail) for tail, head in edges]


def cancel_opposites(edges: Iterable[Edge]) -> list[Edge]:
    """Return what is left when edges that run against each other are taken out in pairs."""
    counts = Counter(edges)
    return [(a, b) for (a, b), count in counts.items() for _ in range(count - counts[b, a])]


def traced(edges: Iterable[Edge], flat: Flat) -> list[Loop]:
    """Return the loops of a bag. Where several edges leave a vertex, a loop turns most left."""
    onward: dict[int, list[int]] = {}
    for tail, head in edges:
        onward.setdefault(tail, []).append(head)
    found = []
    for start, heads in onward.items():
        while heads:
            loop, vertex = [start], heads[0]
            taken = heads.pop(0)
            while True:
                choices = onward.get(vertex, []) + [taken] * (vertex == start)
                if not choices:
                    raise CannotApply("the surface is open or tangled there")
                head = _most_left(flat, loop[-1], vertex, choices)
                if (vertex, head) == (start, taken):
                    break
                onward[vertex].remove(head)
                loop.append(vertex)
                vertex = head
            found.append(loop)
    return found


def _most_left(flat: Flat, tail: int, vertex: int, heads: list[int]) -> int:
    def bearing(other: int) -> float:
        return math.atan2(flat[other][1] - flat[vertex][1], flat[other][0] - flat[vertex][0])

    if len(heads) == 1:
        return heads[0]
    back = bearing(tail)
    return min(heads, key=lambda head: (back - bearing(head) - FLOAT64_ROUNDING) % math.tau)


def areas_of(edges: Iterable[Edge], flat: Flat) -> list[PolygonWithHoles]:
    """Return the connected parts of a region."""
    loops = traced(edges, flat)
    if len(loops) == 1:
        return [PolygonWithHoles(loops[0], [])]
    if (nested := nest_holes([np.array([flat[v] for v in loop]) for loop in loops])) is None:
        raise CannotApply("the surface is open or tangled there")
    return [PolygonWithHoles(loops[k], [loops[hole] for hole in nested[k]]) for k in nested]
