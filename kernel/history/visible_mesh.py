"""What a result keeps of a map: its links, and its visible faces as loops of darts."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Indices, among, offsets, union
from ..gmap.faces import order_loops
from ..gmap.gmap import DELETED, GMap, Mark
from ..gmap.orbits import FACE, closure
from ..rules.polygons import REVERSED

_DARTS_PER_CHANGE = 32
"""With fewer darts than this for each change, reading the whole map is quicker than an update."""


def is_little_changed(gmap: GMap, mark: Mark) -> bool:
    """Whether few darts were added or written since a mark, so that an update pays."""
    return _DARTS_PER_CHANGE * (gmap.size - mark.darts + gmap.entries - mark.entries) < gmap.size


class Links:
    """A snapshot of a map's links: a full copy, and the darts that have changed since that.

    The copy is shared with `earlier` while few have, so a small step costs little on a large map.
    """

    def __init__(self, gmap: GMap, earlier: Links | None) -> None:
        now = gmap.mark()
        if earlier and not is_little_changed(gmap, earlier._mark):
            earlier = None
        self._mark: Mark = earlier._mark if earlier else now
        self._base: Indices = earlier._base if earlier else gmap.alpha.copy()
        new = np.arange(self._mark.darts, now.darts, dtype=np.int32)
        self._changed = np.concatenate((gmap.journal_darts[self._mark.entries : now.entries], new))
        self._values, self._size = gmap.alpha[:, self._changed], now.darts

    def assemble(self) -> Indices:
        """Return the (4, n) links of all darts. The array may be shared, and must not change."""
        if not len(self._changed):
            return self._base
        alpha = np.empty((len(self._base), self._size), np.int32)
        alpha[:, : self._mark.darts] = self._base
        alpha[:, self._changed] = self._values
        return alpha


def list_visible_loops(gmap: GMap, darts: Indices | None = None) -> tuple[Indices, Indices]:
    """Return a dart for each corner of the visible faces, and the (faces + 1,) offsets into them.

    Faces are sorted by their first dart, and those of fewer than three corners are left out. With
    `darts`, which are the sorted darts of whole faces, only those are looked at. A face that was
    imported against the map's winding gets its own winding back.
    """
    chosen = slice(None) if darts is None else darts
    darts = np.arange(gmap.size, dtype=np.int32) if darts is None else darts
    forward = gmap.orientation[chosen] == 1
    if REVERSED.name in gmap.stores:
        forward ^= gmap.slots(REVERSED.name)[chosen] != 0
    forward &= (gmap.alpha[0][chosen] != DELETED) & (gmap.alpha[3][chosen] == darts)
    ordered, starts = order_loops(gmap, darts[forward])
    sizes = np.diff(starts)
    if (sizes < 3).any():
        # A face of two edges, as a collapse beside a triangle leaves, is no face of a mesh.
        return ordered[(sizes >= 3).repeat(sizes)], offsets(sizes[sizes >= 3])
    return ordered, starts


def update_visible_loops(
    gmap: GMap, mark: Mark, darts: Indices, starts: Indices
) -> tuple[Indices, Indices]:
    """Return what `list_visible_loops` would, given what it gave at a mark.

    Only the faces that are new, or that the journal shows as touched, are listed again. The map
    must not have been rolled back beyond the mark.
    """
    touched = gmap.journal_darts[mark.entries : gmap.entries]
    stale = closure(gmap, FACE, touched[touched < mark.darts], mark)
    fresh = union([stale, np.arange(mark.darts, gmap.size, dtype=np.int32)])
    new_darts, new_starts = list_visible_loops(gmap, fresh)
    firsts, sizes, new_sizes = darts[starts[:-1]], np.diff(starts), np.diff(new_starts)
    stays = ~among(firsts, stale)
    kept, sizes = darts[stays.repeat(sizes)], sizes[stays]
    places = firsts[stays].searchsorted(new_darts[new_starts[:-1]])
    ordered = np.insert(kept, offsets(sizes)[places].repeat(new_sizes), new_darts)
    return ordered, offsets(np.insert(sizes, places, new_sizes))
