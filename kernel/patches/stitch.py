"""Putting a patch into the map. Every link is made or broken by a checked rule."""

from __future__ import annotations

from itertools import chain

import numpy as np

from ..base.arrays import NO_DARTS, Indices, among, distinct, offsets, successors, union
from ..gmap.gmap import DELETED
from ..gmap.orbits import FACE, VERTEX, closure, partition
from ..rules import engine
from ..rules.embedder import keep_values
from ..rules.formulas import Formula
from ..rules.library import RULES
from ..rules.match import from_nothing, match
from ..rules.run import Run
from .application import PatchApplication
from .fuse import fuse, one_side_of_each
from .patch import SEAM, Patch


def stitch(run: Run, patch: Patch, positions: Formula | None = None) -> PatchApplication:
    """Apply a patch. The formula gives a line for each of its new vertices."""
    return run.record(_Stitcher(run, patch, positions).application, patch.part)


class _Stitcher:
    def __init__(self, run: Run, patch: Patch, positions: Formula | None) -> None:
        self.run, self.gmap, self.patch = run, run.gmap, patch
        gmap, polygons = run.gmap, patch.polygons
        self.starts = offsets(np.array([len(each.vertices) for each in polygons], np.int32))
        gmap.require_room(2 * int(self.starts[-1]))
        if patch.seams:
            gmap.declare(SEAM)
        self.before = gmap.mark()
        self.first_new = gmap.stores["position"].size
        if patch.vertices and positions is not None:
            run.compute("position", len(patch.vertices), positions)
        self.numbers = list(chain.from_iterable(each.vertices for each in polygons))
        self.tails = patch.slots(self.numbers, self.first_new)
        self.following = successors(self.starts)
        gmap.record(patch.replaced)
        inserted, elders = self._cut_edges()
        has_fused = self._rebuild_faces()
        self._settle_embeddings()
        alive = gmap.walk(inserted, 0) != DELETED
        self.application = PatchApplication(
            gmap, self.before, patch, self.first_new, self.forward, inserted[alive], elders[alive]
        )
        self.application.has_fused = has_fused

    def _rewire(self, rule: str, *seeds: Indices) -> None:
        if len(seeds[0]):
            self.run.rewire(RULES[rule], *seeds)

    def _cut_edges(self) -> tuple[Indices, Indices]:
        """Return the darts that the cuts add, and for each an old dart of the same side."""
        gmap = self.gmap
        inserted, elders = NO_DARTS, NO_DARTS
        pending = [cut for cut in self.patch.cuts if cut[1]]
        while pending:
            seeds = np.array([dart for dart, _ in pending], np.int32)
            found = match(gmap, RULES["insert"], seeds)
            new = engine.rewire(gmap, found).darts("n1")
            gmap.table[gmap.entry_row + 1 :, new] = gmap.table[gmap.entry_row + 1 :, found.hook]
            labels, firsts = found.places()
            slots = np.empty(len(firsts), np.int32)
            slots[labels[found.hook.searchsorted(seeds)]] = self.patch.slots(
                [vertices[0] for _, vertices in pending], self.first_new
            )
            gmap.slots("position")[new] = slots[labels]
            older = found.hook.copy()
            older[older >= self.before.darts] = elders[
                older[older >= self.before.darts] - self.before.darts
            ]
            inserted, elders = np.concatenate((inserted, new)), np.concatenate((elders, older))
            onward = zip(gmap.walk(seeds, 0, 1).tolist(), pending, strict=True)
            pending = [(dart, cut[1][1:]) for dart, cut in onward if len(cut[1]) > 1]
        return inserted, elders

    def _ends(self, darts: Indices) -> list[tuple[int, int]]:
        slots = self.gmap.slots("position")
        return list(
            zip(slots[darts].tolist(), slots[self.gmap.walk(darts, 0)].tolist(), strict=True)
        )

    def _rebuild_faces(self) -> bool:
        """Set `forward`, the dart that starts each side. Return whether volumes had to be fused."""
        gmap, following = self.gmap, self.following
        replaced = closure(gmap, FACE, self.patch.replaced)
        old = replaced[gmap.orientation[replaced] == 1]
        by_ends = dict(zip(self._ends(old), old.tolist(), strict=True))
        sides = zip(self.tails.tolist(), self.tails[following].tolist(), strict=True)
        self.forward = forward = np.array([by_ends.pop(side, -1) for side in sides], np.int32)
        is_new = forward < 0
        dropped = old[~among(old, np.sort(forward))]
        beyond = gmap.walk(dropped, 2)
        hidden = beyond[gmap.walk(beyond, 3) != beyond]
        if len(hidden):
            fuse(gmap, hidden, self._rewire)
        sewn = dropped[gmap.walk(dropped, 2) != dropped]
        bared = gmap.walk(sewn, 2, 0)
        self._rewire("unsew", one_side_of_each(gmap, sewn))
        stays = ~is_new & ~is_new[following]
        stays[stays] = gmap.walk(forward[stays], 0, 1) == forward[following[stays]]
        self._rewire("open_corner", old[~among(old, np.sort(forward[following[stays]]))])
        self._rewire("remove_loose_edge", dropped)
        if is_new.any():
            loose = from_nothing(RULES["loose_edge"], int(is_new.sum()))
            forward[is_new] = engine.rewire(gmap, loose).darts("n1")
        self.backward = gmap.walk(forward, 0)
        gmap.slots("position")[forward] = self.tails
        gmap.slots("position")[self.backward] = self.tails[following]
        self._rewire("close_corner", self.backward[~stays], forward[following[~stays]])
        self._sew(np.concatenate((forward[is_new], bared[~among(bared, dropped)])))
        return len(hidden) > 0

    def _sew(self, fresh: Indices) -> None:
        gmap = self.gmap
        others = union([fresh, self.forward, self.patch.borders])
        others = others[(gmap.orientation[others] == 1) & (gmap.walk(others, 2) == others)]
        waiting = dict(zip(self._ends(others), others.tolist(), strict=True))
        pairs = []
        for dart, (tail, head) in zip(fresh.tolist(), self._ends(fresh), strict=True):
            if tail != head and waiting.get((tail, head)) == dart and (head, tail) in waiting:
                pairs.append((waiting.pop((tail, head)), waiting.pop((head, tail))))
        first, second = np.array(pairs, np.int32).reshape(-1, 2).T
        self._rewire("sew", first, gmap.walk(second, 0))

    def _settle_embeddings(self) -> None:
        gmap, patch = self.gmap, self.patch
        darts = np.concatenate((self.forward, self.backward))
        sources = np.tile(patch.list_parents().repeat(np.diff(self.starts)), 2)
        for embedding in gmap.inherited:
            store = gmap.stores[embedding.name]
            if embedding.name == "position":
                continue
            inherited = gmap.read(store.row, np.maximum(sources, 0), self.before)
            changed = (darts >= self.before.darts) | (embedding.orbit[:2] == FACE)
            gmap.table[store.row][darts[changed]] = np.where(sources < 0, 0, inherited)[changed]
            if embedding.orbit != FACE:
                keep_values(gmap, store, darts, self.run.tape)
        if patch.seams:
            sides = zip(self.numbers, np.array(self.numbers)[self.following].tolist(), strict=True)
            is_seam = np.tile([side in patch.seams for side in sides], 2)
            gmap.slots(SEAM.name)[darts[is_seam]] = gmap.stores[SEAM.name].allocate(1).start
        if patch.may_divide:
            self._note_pinched_vertices()

    def _note_pinched_vertices(self) -> None:
        gmap, store = self.gmap, self.gmap.stores["position"]
        is_touched = np.zeros(store.size, bool)
        is_touched[self.tails] = is_touched[
            gmap.read(store.row, self.patch.replaced, self.before)
        ] = True
        around = np.flatnonzero(is_touched[gmap.slots("position")] & (gmap.alpha[0] != DELETED))
        fans = np.sort(gmap.slots("position")[around[partition(gmap, VERTEX, around).firsts]])
        store.welded = distinct(
            np.append(store.welded, store.rank[fans[1:][fans[1:] == fans[:-1]]])
        )
