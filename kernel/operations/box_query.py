"""The faces of a piece that lie around some points, found without walking a large piece."""

from __future__ import annotations

from hashlib import sha1

import numpy as np

from ..base.arrays import Floats, Indices, among, distinct, union
from ..geometry.tolerance import FLOAT64_ROUNDING, MARGIN, SAME_PLACE
from ..gmap.gmap import DELETED, GMap, Mark
from ..gmap.orbits import COMPONENT, FACE, closure, components
from ..rules.formulas import Formula, Values
from ..rules.run import Run

SMALL = 1 << 16
"""Up to this many darts, taking a whole piece is quicker than searching the map."""


def is_small(gmap: GMap) -> bool:
    return gmap.size <= SMALL


def piece_around(run: Run, darts: Indices, hull: Formula) -> Indices:
    """Return whole faces of these darts' pieces: their own, and all that reach the points' box."""
    gmap = run.gmap
    if is_small(gmap):
        return closure(gmap, COMPONENT, darts)
    near = _Vicinity(run, darts, hull)
    found = near.darts
    if not near.hangs_together():
        piece = closure(gmap, COMPONENT, darts)
        if len(piece) <= SMALL // 8:
            return piece
        found = found[among(found, piece)]
    run.decide(near.suffices)
    return found


def is_alone(run: Run, darts: Indices, hull: Formula) -> bool:
    """Whether a look at the points' box shows that no other piece reaches it."""
    near = _Vicinity(run, darts, hull)
    return near.hangs_together() and run.decide(near.suffices)


class _Vicinity:
    """The faces in a box that is roomier than asked for, so that they last through a drag."""

    def __init__(self, run: Run, darts: Indices, hull: Formula) -> None:
        self.gmap, self.own, self.hull, self.mark = run.gmap, darts, hull, run.gmap.mark()
        self.count = self.gmap.stores["position"].size
        self.is_fresh = True
        box = self._needed(run.tape.values)
        spans = box[1] - box[0]
        self.box = box + np.outer((-0.25, 0.25), spans + np.median(spans))
        codes = self._codes(self.box)
        self.digest = _digest(codes)
        self.darts = closure(self.gmap, FACE, union([darts, self._reaching(codes)]))

    def _needed(self, values: Values) -> Floats:
        points = self.hull(values)
        low, high = points.min(axis=0), points.max(axis=0)
        _, middle, longest = sorted((high - low).tolist())
        margin = MARGIN * middle + SAME_PLACE * longest + FLOAT64_ROUNDING * np.abs(points).max()
        return np.array((low - margin, high + margin))

    def _codes(self, box: Floats) -> Indices:
        """Return for each position slot a bit for each side of the box that it lies beyond."""
        points = self.gmap.stores["position"].array[: self.count]
        codes = np.zeros(self.count, np.uint8)
        for along, (low, high) in zip(points.T, box.T, strict=True):
            for is_beyond in (along < low, along > high):
                codes += codes
                codes += is_beyond.view(np.uint8)
        return codes

    def _reaching(self, codes: Indices) -> Indices:
        """Return a dart of each face whose corners are not all beyond one side of the box."""
        rows = (0, 1, self.gmap.stores["position"].row)
        along, corner, slots = (_row_at(self.gmap, row, self.mark) for row in rows)
        own = codes.take(slots, mode="clip")
        # Such a face has a corner in the box, or a side from one zone around it to another.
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

    def hangs_together(self) -> bool:
        """Whether each face is joined to the given darts by way of the others."""
        darts, rows = self.darts, np.arange(len(self.darts))
        beyond = (self.gmap.walk(darts, dimension) for dimension in COMPONENT)
        links = [np.where(among(far, darts), darts.searchsorted(far), rows) for far in beyond]
        labels, firsts = components(links, len(darts))
        return len(distinct(labels[darts.searchsorted(self.own)])) == len(firsts)

    def suffices(self, values: Values) -> bool:
        """Whether no further face has come near."""
        if self.is_fresh:
            self.is_fresh = False
            return True
        box = self._needed(values)
        is_within = (box[0] >= self.box[0]).all() and (box[1] <= self.box[1]).all()
        if is_within and _digest(self._codes(self.box)) == self.digest:
            return True
        return bool(among(self._reaching(self._codes(box)), self.darts).all())


def _digest(codes: Indices) -> bytes:
    """Stand in for the codes, of which a copy for each step would outweigh the mesh."""
    return sha1(codes.data, usedforsecurity=False).digest()


def _row_at(gmap: GMap, row: int, mark: Mark) -> Indices:
    """Return a whole row of the table as it was at a mark."""
    values = gmap.table[row, : mark.darts]
    changed = gmap.journal_darts[mark.entries : gmap.entries]
    if len(changed := changed[changed < mark.darts]):
        values = values.copy()
        values[changed] = gmap.read(row, changed, mark)
    return values
