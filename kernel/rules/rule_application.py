"""The record of a rewriting by a rule, whose board answers what naming asks."""

from __future__ import annotations

import numpy as np

from ..base.arrays import NO_DARTS, Indices, Mask, among
from ..gmap.gmap import GMap, Mark
from ..gmap.orbits import FACE, VOLUME, Orbit, partition
from .application import Application, Creation, Descent, OrbitSource, Role
from .board import BoardEntry, derive_board
from .match import Match


class RuleApplication(Application):
    """A rule as it was applied, at any number of places.

    As in a `Match`, each node has one dart for each row. `matched` is the (left nodes, rows) darts.
    """

    def __init__(self, before: Mark, found: Match) -> None:
        super().__init__(before)
        self.form = found.form
        self.rule = found.form.rule
        self.matched = found.darts
        self.rows = found.rows
        self.deletes = bool(found.form.deleted)

    def get_slice(self, node: str) -> slice:
        """Return the range of a created node's darts."""
        start = self.before.darts + self.form.created_index[node] * self.rows
        return slice(start, start + self.rows)

    def darts(self, node: str) -> Indices:
        """Return a node's dart for each row. Those of a deleted node are deleted darts."""
        if node in self.form.left_index:
            return self.matched[self.form.left_index[node]]
        place = self.get_slice(node)
        return np.arange(place.start, place.stop, dtype=np.int32)

    def find_rows(self, darts: Indices) -> Indices:
        """Return the row of each of these darts that the first hook matched, in their order."""
        hook = self.matched[0]
        rows = hook.searchsorted(darts)
        return rows[hook.take(rows, mode="clip") == darts]

    def _take(self, node: str, rows: Indices) -> Indices:
        if node in self.form.left_index:
            return self.darts(node).take(rows)
        return (rows + self.get_slice(node).start).astype(np.int32)

    def _find_entry(self, orbit: Orbit, dart: int) -> tuple[BoardEntry, int]:
        """Return the board's entry for a created dart, and the dart's row."""
        index, row = divmod(dart - self.before.darts, self.rows)
        entry = derive_board(self.rule, orbit).entry(self.form.created[index])
        assert entry is not None
        return entry, row

    def find_node(self, dart: int) -> str | None:
        if dart >= self.after.darts:
            return None
        if dart >= self.before.darts:
            return self.form.created[(dart - self.before.darts) // self.rows]
        places = np.flatnonzero(self.matched.ravel() == dart)
        return self.form.left[places[0] // self.rows] if len(places) else None

    def find_made_darts(self, node: str, origin: Indices | None) -> Indices:
        if node not in self.rule.right.labels or (origin is None) != (not self.form.left):
            return NO_DARTS
        return self.darts(node) if origin is None else self._take(node, self.find_rows(origin))

    def find_named_dart(self, node: str, dart: int | None) -> int | None:
        node = next((each for each in self.rule.right.labels if each.lower() == node), node)
        origin = None
        if dart is not None:
            if node in self.form.left_index:
                return dart if dart < self.before.darts and self.find_node(dart) == node else None
            origin = self.matched[:1, (self.matched == dart).any(axis=0)].ravel()
        made = self.find_made_darts(node, origin)
        return int(made[0]) if len(made) else None

    def trace_creation(self, gmap: GMap, orbit: Orbit, darts: Indices, dart: int) -> Creation:
        if not self.form.left:
            return super().trace_creation(gmap, orbit, darts, dart)
        entry, row = self._find_entry(orbit, dart)
        role: Role = ""
        if self.rule.cap in entry.nodes and not set(VOLUME) <= set(orbit):
            role = "cap"
        elif any(node in entry.nodes for node in self._list_pieces(orbit, of_cell=True)):
            role = "piece"
        hook = int(self.matched[0, row])
        return role, [OrbitSource(entry.nodes[0], (), entry.origin or (), hook)]

    def trace_descent(self) -> Descent:
        if not self.form.left:
            return super().trace_descent()
        rule, created = self.rule, self.form.created
        labels: list[tuple[str, Role]] = []
        parents = []
        for node in created:
            entry = derive_board(rule, FACE).entry(node)
            assert entry is not None
            is_piece = entry.preserved or set(entry.nodes) & set(rule.face_pieces)
            labels.append((node, "cap" if rule.cap in entry.nodes else "piece" if is_piece else ""))
            parents.append(self.darts(entry.preserved[0]) if entry.preserved else self.matched[0])
        darts = np.arange(self.before.darts, self.after.darts, dtype=np.int32)
        label_of = np.arange(len(created)).repeat(self.rows)
        return Descent(darts, np.concatenate([NO_DARTS, *parents]), labels, label_of)

    def _list_pieces(self, orbit: Orbit, *, of_cell: bool = False) -> tuple[str, ...]:
        """Return the nodes that are pieces of such an orbit, or of the cell that holds it."""
        of_face = 2 not in orbit and (of_cell or (0 in orbit and 1 in orbit))
        of_edge = 1 not in orbit and 0 in orbit
        return self.rule.face_pieces * of_face + self.rule.edge_pieces * of_edge

    def find_predecessor(self, orbit: Orbit, dart: int) -> int | None:
        if dart < self.before.darts:
            return dart
        entry, row = self._find_entry(orbit, dart)
        return int(self.darts(entry.preserved[0])[row]) if entry.preserved else None

    def reshapes(self, orbit: Orbit) -> bool:
        return derive_board(self.rule, orbit).may_reshape

    def _find_origins(self, gmap: GMap, entry: BoardEntry, darts: Indices) -> list[int]:
        """Return a dart of each origin that the entry has among these darts."""
        hook = self.matched[0][among(self.darts(entry.preserved[0]), darts)]
        firsts = partition(gmap, entry.origin or (), hook, self.before).firsts
        return list(hook[firsts].tolist())

    def trace_split(self, gmap: GMap, orbit: Orbit, darts: Indices) -> list[OrbitSource]:
        return [
            OrbitSource(entry.preserved[0], (), entry.origin or (), dart)
            for entry in derive_board(self.rule, orbit).entries
            if entry.may_split
            for dart in self._find_origins(gmap, entry, darts)
        ]

    def trace_merge(self, gmap: GMap, orbit: Orbit, darts: Indices) -> list[OrbitSource]:
        entries = [entry for entry in derive_board(self.rule, orbit).entries if entry.may_merge]
        left = self.rule.left
        if self.silent or len(left.hooks) > 1:
            return []
        paths = left.reach(left.hooks[0], self.rule.dimensions)
        return [
            OrbitSource(node, paths[node], entry.origin or (), dart)
            for entry in entries
            for dart in self._find_origins(gmap, entry, darts)
            for node in entry.preserved
        ]

    def matches_all(self, darts: Indices) -> bool:
        return bool(np.isin(darts, self.matched).all())

    def mark_covered(self, darts: Indices) -> Mask:
        return among(darts, self.matched[0] if self.rule.cap else NO_DARTS)

    def find_successors(self, orbit: Orbit, darts: Indices, *, caps: bool, floors: bool) -> Indices:
        rule = self.rule
        cap = rule.cap if caps and 2 not in orbit else None
        if cap and not floors and rule.right.arcs.get((self.form.left[0], 3)) is None:
            cap = None
        nodes = self._list_pieces(orbit) + ((cap,) if cap else ())
        if not nodes:
            return darts
        rows = self.find_rows(darts)
        kept = darts[~among(darts, self.matched[0])] if cap else darts
        return np.concatenate([kept, *(self._take(node, rows) for node in nodes)])
