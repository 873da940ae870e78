"""Matching a rule's left side, at any number of places at once."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Indices, Mask
from ..gmap.gmap import GMap
from ..gmap.orbits import Partition, closure, find_components, read_local_links
from .index_tables import CompiledRule, compile_rule
from .rule import NodeLabel, Rule


class Match:
    """Where a rule's left side lies on the map, at one place or at many.

    A row is one dart of the first hook's orbits, with the darts of the other nodes that go with it.
    `darts[node, row]` is a dart. `links[slot, row]` is the row across the hook's link in that slot
    of its label; one more slot, the last, leads from each row to itself. A place is all rows of one
    orbit.
    """

    def __init__(self, form: CompiledRule, darts: Indices, links: Indices) -> None:
        self.form = form
        self.darts = darts
        self.links = links
        self.rows: int = darts.shape[1]
        self._partitions: dict[tuple[int, ...], Partition] = {}

    @property
    def hook(self) -> Indices:
        """The first hook's darts, which are sorted."""
        return self.darts[0]

    def get_darts(self, node: str) -> Indices:
        """Return a left node's dart for each row."""
        return self.darts[self.form.left_index[node]]

    def partition(self, slots: tuple[int, ...]) -> Partition:
        """Group the rows that the links in these slots join."""
        if slots not in self._partitions:
            self._partitions[slots] = find_components([self.links[k] for k in slots], self.rows)
        return self._partitions[slots]

    def group_places(self) -> Partition:
        """Group the rows by place."""
        return self.partition(tuple(range(len(self.links) - 1)))

    def spread(self, rows: Mask) -> Mask:
        """Widen a choice of rows to their whole places."""
        return self.group_places().fill(rows)

    def select(self, rows: Mask) -> Match:
        """Return the match of the chosen rows, which must be whole places."""
        renumbered = np.cumsum(rows, dtype=np.int32) - 1
        return Match(self.form, self.darts[:, rows], renumbered[self.links[:, rows]])


def match(gmap: GMap, rule: Rule, *seeds: Indices) -> Match:
    """Lay the left side on the map, without checking that it fits there or changing anything.

    There is one array of darts for each hook, and the darts at one index go together. A rule with
    no left side takes none, and is matched once.
    """
    form = compile_rule(rule)
    if not seeds:
        return match_empty(rule, 1)
    hook = closure(gmap, rule.hook_orbit, seeds[0])
    links = np.empty((len(rule.hook_orbit) + 1, len(hook)), np.int32)
    for slot, local in enumerate(read_local_links(gmap, rule.hook_orbit, hook)):
        links[slot] = local
    links[-1] = np.arange(len(hook), dtype=np.int32)
    darts = np.empty((len(form.left), len(hook)), np.int32)
    darts[0] = hook
    for index in range(1, len(seeds)):
        label = rule.left.labels[form.left[index]]
        darts[index] = _follow(gmap, links, label, hook.searchsorted(seeds[0]), seeds[index])
    for node, dimension, source in form.walks:
        darts[node] = gmap.table[dimension].take(darts[source])
    return Match(form, darts, links)


def match_empty(rule: Rule, count: int) -> Match:
    """Return the match that makes the right side of a rule with no left side so many times."""
    rows = np.arange(count, dtype=np.int32)
    return Match(compile_rule(rule), np.empty((0, count), np.int32), rows[None])


def _follow(gmap: GMap, links: Indices, label: NodeLabel, rows: Indices, seeds: Indices) -> Indices:
    """Return another hook's darts, by walking its orbits in step with the first hook's."""
    darts = np.full(links.shape[1], -1, np.int32)
    darts[rows] = seeds
    while len(rows):
        found = [rows[:0]]
        for slot, dimension in enumerate(label):
            near = rows[darts[links[slot, rows]] < 0]
            found.append(links[slot, near])
            darts[found[-1]] = gmap.table[dimension].take(darts[near])
        rows = np.concatenate(found)
    return darts


def mark_misfits(gmap: GMap, found: Match) -> Mask:
    """Return for each row whether the map lacks an arc of the left side there."""
    wrong = np.zeros(found.rows, bool)
    for node, dimension, other, slot in found.form.conditions:
        expected = found.darts[other].take(found.links[slot])
        wrong |= gmap.table[dimension].take(found.darts[node]) != expected
    return wrong


def find_overlaps(found: Match) -> tuple[Indices, Indices]:
    """Return pairs of rows that claim the same dart. A rule applies only where there is none."""
    if len(found.darts) < 2:
        return found.links[-1, :0], found.links[-1, :0]
    claimed = found.darts.ravel()
    order = claimed.argsort(kind="stable")
    twice = np.flatnonzero(claimed[order[1:]] == claimed[order[:-1]])
    return order[twice] % found.rows, order[twice + 1] % found.rows
