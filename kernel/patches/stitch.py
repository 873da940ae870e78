r"""Putting a patch into the map. Every link is made or broken by a checked rule.

An example: a square is cut in two along m-d. Its vertices a, b, c and d are position slots, `face`
is its sorted darts, and `ab` is the dart that starts its half-edge from a to b.

    d-------c      d-------c     patch = Patch(replaced=face)
    |       |      |\ right|     m = patch.add_vertex("middle", EDGE, ab)
    |       |  ->  | \     |     patch.cut(ab, [m])
    |       |      |l \    |     patch.add_face(Tag("left", FACE, [ab]), [a, m, d], "piece")
    a-------b      a---m---b     patch.add_face(Tag("right", FACE, [ab]), [m, b, c, d], "piece")
                                 stitch(run, patch, lambda values: np.array([[0.5, 0, 0]]))

1. Cut. The rule `insert` puts m on the edge a-b, and so into any neighbour too. That adds 2 darts.
2. Compare. The polygons' half-edges a-m, m-b, b-c, c-d and d-a are those of the old face, and keep
   its darts and its neighbours. Only m-d and d-m are new. An old half-edge that no polygon has
   would be unsewn and deleted now, after any hidden face beside it.
3. Open the corners whose two half-edges no longer follow each other: those at m and at d.
4. Make a loose edge of 2 darts for each new half-edge, and close the 4 corners at their ends.
5. Sew m-d to d-m, since they run against each other.
6. Give both faces the color of their tag's first dart.

All 8 old darts survive, as do the four corners and three of the edges. 6 darts are new. Naming sees
one application, in which things are made from these nodes (see labels.py) and origins:

    the face a-m-d   a piece of the old face (`part01`), and `left` of it
    the vertex m     `at:middle` of the old edge a-b
    the edge m-d     where `left` and `right` of the old face meet
    the edge a-m     a piece of the old edge a-b (`part023`), and `left` of the old face
"""

from __future__ import annotations

from itertools import chain

import numpy as np

from ..base.arrays import NO_DARTS, Indices, among, distinct, find_next_in_cycles, offsets, union
from ..gmap.gmap import DELETED
from ..gmap.orbits import FACE, VERTEX, closure, partition
from ..rules import engine
from ..rules.embedder import keep_values
from ..rules.formulas import Formula
from ..rules.library import RULES
from ..rules.match import match, match_empty
from ..rules.run import Run
from .application import PatchApplication
from .fuse import fuse, list_sewn_edges
from .patch import SEAM, Patch


def stitch(run: Run, patch: Patch, positions: Formula | None = None) -> PatchApplication:
    """Replace the patch's faces by its polygons, and record that in the run as one application.

    `positions` gives the (n, 3) positions of the n new vertices, and is required if there are any.
    The polygons must be wound like each other and like the faces around them, which is not checked.

    A half-edge that runs from and to the same vertices as one of a replaced face keeps its darts,
    and so its neighbour. Any other is sewn to an open half-edge that runs against it: one of the
    polygons, of the neighbours that lost theirs, or of `patch.borders`. If there is none, it stays
    an open border, and so does a neighbour for which no polygon has one. Neither is an error.
    Where an edge beside a hidden face goes, that face is taken out and its two volumes become one.

    Raises CannotApply if the map would grow too large, if a position is not finite, or if a sewing
    rule does not fit. The map is then half done, until the step or `Run.attempt` rolls it back.
    """
    return run.record(_Stitcher(run, patch).apply(positions), patch.part)


class _Stitcher:
    def __init__(self, run: Run, patch: Patch) -> None:
        self.run, self.gmap, self.patch = run, run.gmap, patch
        self.starts = offsets(np.array([len(each.vertices) for each in patch.polygons], np.int32))
        self.gmap.require_room(2 * int(self.starts[-1]))
        if patch.seams:
            self.gmap.declare(SEAM)
        self.before, self.first_new = self.gmap.mark(), self.gmap.stores["position"].size
        self.numbers = list(chain.from_iterable(each.vertices for each in patch.polygons))
        """The vertex at which each of the polygons' half-edges starts, as the patch numbers it."""
        self.tails = patch.find_slots(self.numbers, self.first_new)
        self.following = find_next_in_cycles(self.starts)

    def apply(self, positions: Formula | None) -> PatchApplication:
        gmap, patch = self.gmap, self.patch
        if patch.vertices and positions is not None:
            self.run.compute("position", len(patch.vertices), positions)
        gmap.record(patch.replaced)
        inserted, parents = self._cut_edges()
        forward, has_fused = self._rebuild_faces()
        self._settle_embeddings(np.concatenate((forward, gmap.walk(forward, 0))))
        alive = gmap.walk(inserted, 0) != DELETED
        application = PatchApplication(
            gmap, self.before, patch, self.first_new, forward, inserted[alive], parents[alive]
        )
        application.has_fused = has_fused
        return application

    def _rewire(self, rule: str, *seeds: Indices) -> None:
        if len(seeds[0]):
            self.run.rewire(RULES[rule], *seeds)

    def _cut_edges(self) -> tuple[Indices, Indices]:
        """Return the darts that the cuts add, and for each an old dart of the same half-edge."""
        gmap, old_count = self.gmap, self.before.darts
        inserted, parents = NO_DARTS, NO_DARTS
        pending = [cut for cut in self.patch.cuts if cut[1]]
        while pending:  # Each round puts one more vertex on every edge.
            seeds = np.array([dart for dart, _ in pending], np.int32)
            found = match(gmap, RULES["insert"], seeds)
            new = engine.rewire(gmap, found).darts("n1")
            gmap.table[gmap.entry_row + 1 :, new] = gmap.table[gmap.entry_row + 1 :, found.hook]
            edges, firsts = found.group_places()
            slots = np.empty(len(firsts), np.int32)
            added = self.patch.find_slots([vertices[0] for _, vertices in pending], self.first_new)
            slots[edges[found.hook.searchsorted(seeds)]] = added
            gmap.slots("position")[new] = slots[edges]
            old = found.hook.copy()
            old[old >= old_count] = parents[old[old >= old_count] - old_count]
            inserted, parents = np.concatenate((inserted, new)), np.concatenate((parents, old))
            onward = zip(gmap.walk(seeds, 0, 1).tolist(), pending, strict=True)
            pending = [(dart, cut[1][1:]) for dart, cut in onward if len(cut[1]) > 1]
        return inserted, parents

    def _list_ends(self, darts: Indices) -> list[tuple[int, int]]:
        """Return the position slots of each half-edge's tail and head."""
        slots, heads = self.gmap.slots("position"), self.gmap.walk(darts, 0)
        return list(zip(slots[darts].tolist(), slots[heads].tolist(), strict=True))

    def _rebuild_faces(self) -> tuple[Indices, bool]:
        """Link the polygons. Return their half-edges, and whether volumes had to be fused."""
        gmap, following = self.gmap, self.following
        replaced = closure(gmap, FACE, self.patch.replaced)
        old = replaced[gmap.orientation[replaced] == 1]
        by_ends = dict(zip(self._list_ends(old), old.tolist(), strict=True))
        wanted = zip(self.tails.tolist(), self.tails[following].tolist(), strict=True)
        forward = np.array([by_ends.pop(ends, -1) for ends in wanted], np.int32)
        is_new = forward < 0
        dropped = old[~among(old, np.sort(forward))]
        beyond = gmap.walk(dropped, 2)
        if len(hidden := beyond[gmap.walk(beyond, 3) != beyond]):
            fuse(gmap, hidden, self._rewire)
        sewn = dropped[gmap.walk(dropped, 2) != dropped]
        bared = gmap.walk(sewn, 2, 0)
        self._rewire("unsew", list_sewn_edges(gmap, sewn))
        stays = ~is_new & ~is_new[following]  # for the corner at the head of each half-edge
        stays[stays] = gmap.walk(forward[stays], 0, 1) == forward[following[stays]]
        self._rewire("open_corner", old[~among(old, np.sort(forward[following[stays]]))])
        self._rewire("remove_loose_edge", dropped)
        if is_new.any():
            loose = match_empty(RULES["loose_edge"], int(is_new.sum()))
            forward[is_new] = engine.rewire(gmap, loose).darts("n1")
        backward = gmap.walk(forward, 0)
        gmap.slots("position")[forward] = self.tails
        gmap.slots("position")[backward] = self.tails[following]
        self._rewire("close_corner", backward[~stays], forward[following[~stays]])
        self._sew(np.concatenate((forward[is_new], bared[~among(bared, dropped)])), forward)
        return forward, len(hidden) > 0

    def _sew(self, fresh: Indices, forward: Indices) -> None:
        """Sew each new or bared half-edge to an open one that runs against it, if there is one."""
        gmap = self.gmap
        others = union([fresh, forward, self.patch.borders])
        others = others[(gmap.orientation[others] == 1) & (gmap.walk(others, 2) == others)]
        waiting = dict(zip(self._list_ends(others), others.tolist(), strict=True))
        pairs = []
        for dart, (tail, head) in zip(fresh.tolist(), self._list_ends(fresh), strict=True):
            if tail != head and waiting.get((tail, head)) == dart and (head, tail) in waiting:
                pairs.append((waiting.pop((tail, head)), waiting.pop((head, tail))))
        first, second = np.array(pairs, np.int32).reshape(-1, 2).T
        self._rewire("sew", first, gmap.walk(second, 0))

    def _settle_embeddings(self, darts: Indices) -> None:
        """Give the polygons their parents' values. The darts are all tails, and then all heads."""
        gmap, patch = self.gmap, self.patch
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
            edges = zip(self.numbers, np.array(self.numbers)[self.following].tolist(), strict=True)
            is_seam = np.tile([ends in patch.seams for ends in edges], 2)
            gmap.slots(SEAM.name)[darts[is_seam]] = gmap.stores[SEAM.name].allocate(1).start
        if patch.may_divide:
            self._note_pinched_vertices()

    def _note_pinched_vertices(self) -> None:
        """Note where several fans of faces are left with one position, so that they move as one."""
        gmap, store = self.gmap, self.gmap.stores["position"]
        is_touched = np.zeros(store.size, bool)
        is_touched[self.tails] = True
        is_touched[gmap.read(store.row, self.patch.replaced, self.before)] = True
        around = np.flatnonzero(is_touched[gmap.slots("position")] & (gmap.alpha[0] != DELETED))
        fans = np.sort(gmap.slots("position")[around[partition(gmap, VERTEX, around).firsts]])
        shared = fans[1:][fans[1:] == fans[:-1]]
        store.welded = distinct(np.append(store.welded, store.rank[shared]))
