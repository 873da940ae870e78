"""The signs of vertices against planes that a clipping relied on, and their check in a drag."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Indices
from ...gmap.gmap import Store
from ...rules.formulas import Values


class ToolPlanes(NamedTuple):
    """A tool's (c, 3) corners, and its planes as (p, 3) unit normals and (p,) offsets.

    All is measured from the origin, to keep precision far out. The height of such a point over the
    planes is `normals @ point - offsets`.
    """

    origin: Floats
    corners: Floats
    normals: Floats
    offsets: Floats
    slack: float
    """Within this distance, a point is on a plane."""


@dataclass
class SignTests:
    """Pairs of a vertex and a plane, by what the topology depends on."""

    signs: dict[tuple[int, int], int] = field(default_factory=dict)
    off: set[tuple[int, int]] = field(default_factory=set)
    """Those whose sign may be 1 or -1, but not 0."""
    majorities: list[list[tuple[int, int]]] = field(default_factory=list)
    """Groups of which it only matters whether the sum of their signs is positive."""


class SignCheck:
    """Computes a clipper's vertices again on arrays, and the signs that it tested.

    Vertices are rows here: old ones, then corners, then each round of crossings. A row holds a
    point and its height over each plane, so a crossing is a blend of two rows.
    """

    def __init__(
        self,
        store: Store,
        measure: Callable[[Values], ToolPlanes],
        planes: int,
        slots: Mapping[int, int],
        recipes: Sequence[Sequence[tuple[int, ...]]],
        tests: SignTests,
        wanted: Sequence[int],
    ) -> None:
        self._store, self._measure = store, measure
        order = [*slots, *(recipe[0] for each in recipes for recipe in each)]
        rows, width = np.argsort(order), 3 + planes
        self._shape = len(order), width
        self._slots = np.array(list(slots.values()), np.intp)
        self._corners = np.array([index for _, index in recipes[0]], np.intp)
        self._given = end = len(slots) + len(recipes[0])
        self._rounds: list[tuple[slice, Indices, Indices, Indices, Indices]] = []
        for each in recipes[1:]:
            columns = np.array(each, np.intp).T
            ends, start, end = rows[columns[1:3]], end, end + len(each)
            cells = (ends * width + 3 + columns[3])[..., None]
            self._rounds.append((slice(start, end), ends[0], ends[1], cells[0], cells[1]))
        pairs = [*tests.signs, *tests.off.difference(tests.signs)]
        self._signed, self._watched = len(tests.signs), len(pairs)
        self._groups = np.array([k for k, each in enumerate(tests.majorities) for _ in each], int)
        pairs += [pair for each in tests.majorities for pair in each]
        vertices, against = np.array(pairs, np.intp).reshape(-1, 2).T
        self._tested = rows[vertices] * width + 3 + against
        self._wanted = rows[np.array(wanted, np.intp), None] * width + np.arange(3)
        self._signs, self._answer = b"", b""

    def solve(self, values: Values) -> tuple[bytes, Floats]:
        """Return the tests' outcome, which must stay the same, and the (n, 3) wanted points."""
        origin, corners, normals, offsets, slack = self._measure(values)
        olds, rows = self._store.array.take(self._slots, axis=0) - origin, np.empty(self._shape)
        points = np.concatenate((olds, corners.take(self._corners, axis=0)))
        rows[: self._given, :3] = points
        rows[: self._given, 3:] = points.dot(normals.T) - offsets
        for made, tails, heads, below, above in self._rounds:
            start, low, high = rows.take(tails, axis=0), rows.take(below), rows.take(above)
            rows[made] = start + (rows.take(heads, axis=0) - start) * (low / (low - high))
        heights = rows.take(self._tested)
        signs = (heights > slack).view(np.int8) - (heights < -slack).view(np.int8)
        if signs.tobytes() != self._signs:
            self._signs, self._answer = signs.tobytes(), self._summarize(signs)
        return self._answer, rows.take(self._wanted) + origin

    def _summarize(self, signs: Indices) -> bytes:
        signed, apart, grouped = np.split(signs, (self._signed, self._watched))
        majorities = np.bincount(self._groups, grouped) > 0
        return signed.tobytes() + (apart != 0).tobytes() + majorities.tobytes()
