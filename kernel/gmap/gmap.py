"""A generalized map in arrays, with a journal from which any earlier state is read or restored.

A G-map (Lienhardt) is a set of darts with one involution, a link, for each dimension. A dart is one
end of one edge of one face of one volume, and link i leads to the dart that differs in its i-cell
alone:

    link 0   the other end of the edge       link 2   the other face at the edge
    link 1   the other edge at the corner    link 3   the volume behind the face

A dart that has no such neighbour is linked to itself. So a lone square has 8 darts and a cube 48,
and a face is visible if link 3 leaves its darts in place. Between two rules, all that validator.py
checks holds.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices
from ..base.errors import CannotApply
from ..base.limits import read_dart_limit
from .embedding import COLOR, POSITION, Embedding

DELETED = -1
"""What a deleted dart holds for its 0-link."""


class Mark(NamedTuple):
    """A state of a map: how many darts, journal entries and slots of each store it had.

    That is enough, since all three only grow. A mark is void once the map is rolled back past it.
    """

    darts: int
    entries: int
    values: tuple[int, ...]


class Store:
    """The values of one embedding. The darts of an orbit share a slot; slot 0 holds the default.

    A new value always takes a new slot. So earlier states keep their values, and a formula can fill
    its slots again when a parameter changes.
    """

    def __init__(self, embedding: Embedding, row: int) -> None:
        self.embedding = embedding
        self.row = row
        """The row of the map's table that holds each dart's slot."""
        self.array: Floats = np.zeros((64, embedding.width))
        """(capacity, width). The first `size` slots are in use."""
        self.array[0] = embedding.default or 0.0
        self.rank: Indices = np.zeros(64, np.int32)
        """For each slot, the first that its orbit had. A result orders its vertices by it."""
        self.size = 1
        self.welded: Indices = np.empty(0, np.int32)
        """Ranks that several orbits share: the non-manifold vertices of an imported mesh."""
        self.texts: dict[int, str] = {}
        """The values of an embedding that holds text, by slot."""

    def allocate(self, count: int) -> slice:
        """Add slots, whose values the caller must set. `array` and `rank` may be replaced."""
        start, end = self.size, self.size + count
        if end > len(self.array):
            self.array = _grow(self.array.T, start, end, "F").T
            self.rank = _grow(self.rank, start, end)
        self.rank[start:end] = np.arange(start, end)
        self.size = end
        return slice(start, end)


class GMap:
    """Darts are the columns of one int32 table. They are never renumbered, even if others go.

    The rows of the table are the links, the orientation, the dart's newest journal entry, and a
    slot for each embedding. The orientation is 0 or 1, and differs between any two linked darts. A
    face is wound from its darts of orientation 1 along link 0.

    `alpha`, `orientation`, `slots` and `values` are views. Do not keep one while darts, slots or
    embeddings are added, since the array beneath may be replaced.
    """

    def __init__(
        self, dimension: int = 3, embeddings: Iterable[Embedding] = (POSITION, COLOR)
    ) -> None:
        self.dimension = dimension
        self.orientation_row = dimension + 1
        self.entry_row = dimension + 2
        self.table: Indices = np.empty((dimension + 3, 64), np.int32)
        self.size = 0
        self.journal: Indices = np.empty((dimension + 3, 64), np.int32)
        """Columns of the table, each saved before a change. Each names its dart's entry before."""
        self.journal_darts: Indices = np.empty(64, np.int32)
        """The dart of each entry."""
        self.entries = 0
        self.stores: dict[str, Store] = {}
        self.inherited: tuple[Embedding, ...] = ()
        """The embeddings that every rule must keep at one value on each orbit."""
        self.most_darts, self._limit_reason = read_dart_limit()
        for embedding in embeddings:
            self.declare(embedding)

    def declare(self, embedding: Embedding) -> Store:
        """Return the embedding's store. If it is new, every dart starts with its default.

        Raises CannotApply if a different embedding has that name.
        """
        store = self.stores.get(embedding.name)
        if store is None:
            store = self.stores[embedding.name] = Store(embedding, len(self.table))
            self.inherited += (embedding,) * embedding.is_inherited
            self.table = np.vstack((self.table, np.zeros_like(self.table[0])))
            self.journal = np.vstack((self.journal, np.zeros_like(self.journal[0])))
        elif store.embedding is not embedding and store.embedding != embedding:
            raise CannotApply(f"two rule files declare the embedding {embedding.name} differently")
        return store

    @property
    def alpha(self) -> Indices:
        """The (dimension + 1, size) links. Of a deleted dart, only link 0 means anything."""
        return self.table[: self.dimension + 1, : self.size]

    @property
    def orientation(self) -> Indices:
        return self.table[self.orientation_row, : self.size]

    def slots(self, name: str) -> Indices:
        """Return each dart's slot in an embedding."""
        return self.table[self.stores[name].row, : self.size]

    def values(self, name: str) -> Floats:
        """Return the (slots, width) values of an embedding, with those that no dart uses."""
        store = self.stores[name]
        return store.array[: store.size]

    def darts(self) -> Indices:
        """Return the sorted darts that are not deleted. This scans the whole map."""
        return np.flatnonzero(self.alpha[0] != DELETED).astype(np.int32)

    def walk(self, darts: Indices, *path: int) -> Indices:
        """Follow these links in turn from each dart. The result has the shape of `darts`."""
        for dimension in path:
            darts = self.table[dimension].take(darts)
        return darts

    def require_room(self, count: int) -> None:
        """Raise CannotApply if `count` more darts would pass the limit. Deleted ones count."""
        if self.size + count > self.most_darts:
            most = f"{self.most_darts:,} darts{self._limit_reason}"
            raise CannotApply(f"the model would have more than {most}")

    def allocate(self, count: int) -> int:
        """Add consecutive darts in slot 0 of every embedding, and return the first.

        The caller must set their links and orientation. Raises CannotApply past the limit.
        """
        self.require_room(count)
        start, end = self.size, self.size + count
        if end > self.table.shape[1]:
            self.table = _grow(self.table, start, end)
        self.table[self.entry_row, start:end] = -1
        self.table[self.entry_row + 1 :, start:end] = 0
        self.size = end
        return start

    def record(self, darts: Indices) -> None:
        """Save these distinct darts in the journal. Call it before changing an existing dart."""
        start, end = self.entries, self.entries + len(darts)
        if end > len(self.journal_darts):
            self.journal = _grow(self.journal, start, end)
            self.journal_darts = _grow(self.journal_darts, start, end)
        self.journal[:, start:end] = self.table.take(darts, axis=1)
        self.journal_darts[start:end] = darts
        self.entries = end
        self.table[self.entry_row][darts] = np.arange(start, end, dtype=np.int32)

    def turn(self, darts: Indices) -> None:
        """Reverse the winding, given the distinct darts of whole components."""
        self.record(darts)
        self.table[self.orientation_row][darts] ^= 1

    def mark(self) -> Mark:
        return Mark(self.size, self.entries, tuple([s.size for s in self.stores.values()]))

    def roll_back(self, mark: Mark) -> None:
        """Restore an earlier state, in time proportional to what changed since.

        The darts, slots and embeddings added since are dropped, and their numbers will be used
        again. Values are not journalled: a slot that was overwritten keeps its latest value.
        """
        newer = slice(mark.entries, self.entries)
        oldest = np.flatnonzero(self.journal[self.entry_row, newer] < mark.entries) + mark.entries
        self.table[:, self.journal_darts[oldest]] = self.journal[:, oldest]
        self.size, self.entries = mark.darts, mark.entries
        # An edited rule may declare its embedding otherwise, so none outlives its first step.
        for name in list(self.stores)[len(mark.values) :]:
            del self.stores[name]
            self.table, self.journal = self.table[:-1], self.journal[:-1]
            self.inherited = tuple(each for each in self.inherited if each.name != name)
        for store, size in zip(self.stores.values(), mark.values, strict=True):
            store.size = size
            store.welded = store.welded[store.welded < size]

    def read(self, row: int, darts: Indices, when: Mark | None = None) -> Indices:
        """Return a row of the table at these (n,) darts, as it was at a mark or as it is now.

        Row i is link i. The darts must have existed at the mark.
        """
        found = self.table[row].take(darts)
        if when is not None and when.entries < self.entries:
            entries = self.table[self.entry_row].take(darts)
            places = np.flatnonzero(entries >= when.entries)
            entries = entries[places]
            while len(places):
                found[places] = self.journal[row].take(entries)
                entries = self.journal[self.entry_row].take(entries)
                newer = entries >= when.entries
                places, entries = places[newer], entries[newer]
        return found

    def find_entries_before(self, darts: Indices, end: int) -> Indices:
        """Return each dart's newest journal entry below `end`, or -1."""
        entries = self.table[self.entry_row].take(darts)
        if end < self.entries:
            places = np.flatnonzero(entries >= end)
            while len(places):
                entries[places] = earlier = self.journal[self.entry_row].take(entries[places])
                places = places[earlier >= end]
        return entries

    def find_first_entry(self, darts: Indices, start: int) -> int | None:
        """Return the first journal entry from `start` on that saves any of the darts, or None."""
        first = None
        entries = self.table[self.entry_row].take(darts)
        while len(entries := entries[entries >= start]):
            oldest = int(entries.min())
            first = oldest if first is None else min(first, oldest)
            entries = self.journal[self.entry_row].take(entries)
        return first


def _grow(array: Indices, used: int, needed: int, order: Literal["C", "F"] = "C") -> Indices:
    """Return a copy with room for `needed` items along the last axis."""
    capacity = max(needed + needed // 16, array.shape[-1] * 3 // 2)
    grown = np.empty((*array.shape[:-1], capacity), array.dtype, order)
    grown[..., :used] = array[..., :used]
    return grown
