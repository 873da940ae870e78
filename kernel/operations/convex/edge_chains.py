"""Regions of a plane as 1-chains: lists of directed edges, with the region on their left.

Adding chains joins regions, and adding a reversed chain takes one away, whatever their shapes.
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
Projection = Mapping[int, Sequence[float]]
"""Each vertex's two coordinates in the plane of a face."""


class PolygonWithHoles(NamedTuple):
    """A counterclockwise border, and clockwise holes."""

    border: Loop
    holes: list[Loop]

    @property
    def edges(self) -> list[Edge]:
        return [edge for loop in (self.border, *self.holes) for edge in list_edges(loop)]


def reverse_chain(edges: Iterable[Edge]) -> list[Edge]:
    return [(head, tail) for tail, head in edges]


def cancel_opposites(edges: Iterable[Edge]) -> list[Edge]:
    """Return what is left when edges that run against each other are taken out in pairs."""
    counts = Counter(edges)
    return [(a, b) for (a, b), count in counts.items() for _ in range(count - counts[b, a])]


def trace_loops(edges: Iterable[Edge], places: Projection) -> list[Loop]:
    """Return the loops of a chain. Where several edges leave a vertex, a loop turns most left.

    Raises CannotApply if the chain is not closed.
    """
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
                head = _turn_left(places, loop[-1], vertex, choices)
                if (vertex, head) == (start, taken):
                    break
                onward[vertex].remove(head)
                loop.append(vertex)
                vertex = head
            found.append(loop)
    return found


def _turn_left(places: Projection, tail: int, vertex: int, heads: list[int]) -> int:
    def bearing(other: int) -> float:
        (x, y), (u, v) = places[vertex], places[other]
        return math.atan2(v - y, u - x)

    if len(heads) == 1:
        return heads[0]
    back = bearing(tail)
    return min(heads, key=lambda head: (back - bearing(head) - FLOAT64_ROUNDING) % math.tau)


def find_polygons(edges: Iterable[Edge], places: Projection) -> list[PolygonWithHoles]:
    """Return the connected parts of the region that a chain bounds. No edges may cross.

    Raises CannotApply if the chain is not closed, or if a hole lies in no border.
    """
    loops = trace_loops(edges, places)
    if len(loops) == 1:
        return [PolygonWithHoles(loops[0], [])]
    if (nested := nest_holes([np.array([places[v] for v in loop]) for loop in loops])) is None:
        raise CannotApply("the surface is open or tangled there")
    return [PolygonWithHoles(loops[k], [loops[hole] for hole in nested[k]]) for k in nested]
