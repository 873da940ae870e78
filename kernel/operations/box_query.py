"""The faces of a component that lie around some points, found without walking all of it.

Faces are rejected by the outcodes of their corners, as in Cohen-Sutherland clipping.
"""

from __future__ import annotations

from hashlib import sha1

import numpy as np

from ..base.arrays import Floats, Indices, among, distinct, union
from ..geometry.tolerance import FLOAT64_ROUNDING, MARGIN, SAME_PLACE
from ..gmap.gmap import DELETED, GMap, Mark
from ..gmap.orbits import COMPONENT, FACE, closure, find_components
from ..rules.formulas import Formula, Values
from ..rules.run import Run

SMALL = 1 << 16
"""Up to this many darts, taking a whole component is quicker than searching the map."""


def is_small(gmap: GMap) -> bool:
    return gmap.size <= SMALL


def find_faces_near(run: Run, darts: Indices, hull: Formula) -> Indices:
    """Return the sorted darts of whole faces of these darts' components that are near a box.

    `hull` gives the (n, 3) points that the box holds. The result has the darts' own faces and all
    that reach the box, and may have more: in a small map it is the whole components. A decision has
    the step applied afresh when another face comes near.
    """
    gmap = run.gmap
    if is_small(gmap):
        return closure(gmap, COMPONENT, darts)
    query = _BoxQuery(run, darts, hull)
    found = query.darts
    if not query.is_connected():
        component = closure(gmap, COMPONENT, darts)
        if len(component) <= SMALL // 8:
            return component
        found = found[among(found, component)]
    run.decide(query.suffices)
    return found


def is_alone(run: Run, darts: Indices, hull: Formula) -> bool:
    """Whether the box of the `hull` points is sure to hold only these darts' components.

    False proves nothing: faces in the box may be connected to the darts by a way outside it.
    """
    query = _BoxQuery(run, darts, hull)
    return query.is_connected() and run.decide(query.suffices)


class _BoxQuery:
    """The faces in a box that is roomier than asked for, so that they last through a drag."""

    def __init__(self, run: Run, darts: Indices, hull: Formula) -> None:
        self.gmap, self.own, self.hull, self.mark = run.gmap, darts, hull, run.gmap.mark()
        self.count = self.gmap.stores["position"].size
        self.is_fresh = True
        box = self._measure_box(run.tape.values)
        spans = box[1] - box[0]
        self.box = box + np.outer((-0.25, 0.25), spans + np.median(spans))
        codes = self._compute_outcodes(self.box)
        self.digest = _hash(codes)
        self.darts = closure(self.gmap, FACE, union([darts, self._find_reaching(codes)]))

    def _measure_box(self, values: Values) -> Floats:
        points = self.hull(values)
        low, high = points.min(axis=0), points.max(axis=0)
        _, middle, longest = sorted((high - low).tolist())
        margin = MARGIN * middle + SAME_PLACE * longest + FLOAT64_ROUNDING * np.abs(points).max()
        return np.array((low - margin, high + margin))

    def _compute_outcodes(self, box: Floats) -> Indices:
        """Return for each position slot a bit for each plane of the box that it lies beyond."""
        points = self.gmap.stores["position"].array[: self.count]
        codes = np.zeros(self.count, np.uint8)
        for along, (low, high) in zip(points.T, box.T, strict=True):
            for is_beyond in (along < low, along > high):
                codes += codes
                codes += is_beyond.view(np.uint8)
        return codes

    def _find_reaching(self, codes: Indices) -> Indices:
        """Return a dart of each face whose corners are not all beyond one plane of the box."""
        rows = (0, 1, self.gmap.stores["position"].row)
        along, corner, slots = (_read_row(self.gmap, row, self.mark) for row in rows)
        own = codes.take(slots, mode="clip")
        # Such a face has a corner in the box, or an edge whose ends differ in their codes.
        starts = np.flatnonzero((own == 0) | (own != own.take(along, mode="clip")))
        darts = starts = starts[along[starts] != DELETED].astype(np.int32)
        shared, found = own[starts], [starts[:0]]
        while len(darts):
            darts = corner[along[darts]]
            shared &= own[darts]
            found.append(starts[shared == 0])
            going = (shared != 0) & (darts != starts)
            starts, darts, shared = starts[going], darts[going], shared[going]
        return distinct(np.concatenate(found))

    def is_connected(self) -> bool:
        """Whether each face is joined to the given darts by way of the others."""
        darts, rows = self.darts, np.arange(len(self.darts))
        beyond = (self.gmap.walk(darts, dimension) for dimension in COMPONENT)
        links = [np.where(among(far, darts), darts.searchsorted(far), rows) for far in beyond]
        labels, firsts = find_components(links, len(darts))
        return len(distinct(labels[darts.searchsorted(self.own)])) == len(firsts)

    def suffices(self, values: Values) -> bool:
        """Whether no further face has come near. The first call, right after the query, is free."""
        if self.is_fresh:
            self.is_fresh = False
            return True
        box = self._measure_box(values)
        is_within = (box[0] >= self.box[0]).all() and (box[1] <= self.box[1]).all()
        if is_within and _hash(self._compute_outcodes(self.box)) == self.digest:
            return True
        return bool(among(self._find_reaching(self._compute_outcodes(box)), self.darts).all())


def _hash(codes: Indices) -> bytes:
    """Return a digest of the codes, since a copy for each step would outweigh the mesh."""
    return sha1(codes.data, usedforsecurity=False).digest()


def _read_row(gmap: GMap, row: int, mark: Mark) -> Indices:
    """Return a whole row of the table as it was at a mark."""
    values = gmap.table[row, : mark.darts]
    changed = gmap.journal_darts[mark.entries : gmap.entries]
    if len(changed := changed[changed < mark.darts]):
        values = values.copy()
        values[changed] = gmap.read(row, changed, mark)
    return values
