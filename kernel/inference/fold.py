"""Folding a joined map along its hook's orbit, into the two sides of a rule.

Each dart of the hook is a row. A node is a family of darts, one for each row, which the same path
leads to from each dart of the hook. Follow one link from all the darts of a node:

    They lead to                                              The node gets
    its own darts, permuted as by a link of the hook          an implicit arc, in that link's slot
    the darts of one node, row for row                        an explicit arc to that node
    darts that are in no node yet                             an explicit arc to a new node
    anything else                                             DoesNotFold

So a square that is cut into four triangles, folded along ⟨0,1⟩, has 8 rows, and its 24 darts make 3
nodes: the old border, and the outer and the inner ends of the new edges.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Indices
from ..base.errors import SpoliaError
from ..gmap.orbits import COMPONENT, Orbit
from ..rules.files.notation import MOST_NODES
from ..rules.rule import Pattern
from .joined_map import JoinedMap
from .shape import Shape


class DoesNotFold(SpoliaError):
    """The example does not repeat along this orbit."""


class Side:
    """One side of a rule while it is folded.

    `links[slot, row]` is the row across the hook's link in that slot. `families` holds each node's
    dart for each row, and `owners` the index of each dart's node, or -1.
    """

    def __init__(self, shape: Shape, title: str, orbit: Orbit, links: Indices) -> None:
        self.shape, self.title, self.orbit, self.links = shape, title, orbit, links
        self.families: dict[str, Indices] = {}
        self.labels: dict[str, list[int | None]] = {}
        self.arcs: dict[tuple[str, int], str] = {}
        self.hooks: list[str] = []
        self.owners = np.full(shape.size, -1, np.int32)
        self._names: list[str] = []

    def add(self, node: str, darts: Indices) -> None:
        if len(self._names) == MOST_NODES:
            raise DoesNotFold(f"the {self.title} would need more than {MOST_NODES} nodes")
        self.owners[darts] = len(self._names)
        self._names.append(node)
        self.families[node], self.labels[node] = darts, [None] * len(self.orbit)

    def find_node(self, darts: Indices) -> str | None:
        """Return the node that has just these darts, or None if no node has any.

        Raises DoesNotFold if a node has only some of them, or has them in other rows.
        """
        owner = self.owners[darts].max()
        if owner < 0:
            return None
        if (unlike := self.families[self._names[owner]] != darts).any():
            raise self.make_error(darts[unlike.argmax()])
        return self._names[owner]

    def make_error(self, dart: int) -> DoesNotFold:
        where = self.shape.format_point(dart)
        return DoesNotFold(f"the {self.title} is not the same at {where} as elsewhere")

    def has(self, node: str, dimension: int) -> bool:
        return dimension in self.labels[node] or (node, dimension) in self.arcs

    def follow(self, node: str, dimension: int) -> Indices | None:
        """Give a node its arc. If that leads to no known node, return the darts there instead."""
        darts = self.families[node]
        far = self.shape.alpha[dimension].take(darts)
        if (far != darts).any():
            fitting = np.flatnonzero((darts.take(self.links) == far).all(axis=1)).tolist()
            for slot in sorted(fitting, key=lambda slot: self.orbit[slot] != dimension):
                if self.labels[node][slot] is None:
                    self.labels[node][slot] = dimension
                    return None
        other = self.find_node(far)
        if other is None:
            return far
        self.arcs[node, dimension], self.arcs[other, dimension] = other, node
        return None

    def make_implicit(self, node: str, dimension: int, slot: int) -> None:
        """Read a loop as an implicit arc, in a slot whose links are all loops in the example."""
        if self.arcs.get((node, dimension)) == node and self.labels[node][slot] is None:
            del self.arcs[node, dimension]
            self.labels[node][slot] = dimension

    def build_pattern(self) -> Pattern:
        labels = {node: tuple(label) for node, label in self.labels.items()}
        return Pattern(labels, dict(self.arcs), tuple(self.hooks))


class Fold:
    """The two sides of a rule, found by a walk from the sorted darts of the hook.

    Nodes are named n0, n1… in the order of the walk, which depends on the links alone. Raises
    DoesNotFold if the rows do not all behave alike, or if the walk misses a change.
    """

    def __init__(self, joined: JoinedMap, orbit: Orbit, hook: Indices) -> None:
        self.joined, self.orbit, self.hook = joined, orbit, hook
        links = hook.searchsorted(joined.before.alpha[list(orbit)][:, hook])
        self.free_dimensions = [i for i in orbit if joined.before.free[i, hook].all()]
        """Those of the hook in which all its darts are free, so that the example shows nothing."""
        self.left = Side(joined.before, "before", orbit, links)
        self.right = Side(joined.after, "after", orbit, links)
        self.nodes: list[str] = []
        self._add_hook(hook)
        for node in self.nodes:
            if node not in self.left.families:
                for dimension in COMPONENT:
                    self._follow_right(node, dimension)
        if missed := joined.describe_missed(self.left.owners >= 0):
            raise DoesNotFold(f"{missed} lies apart from the rest")
        if (stray := (self.right.owners < 0) & (joined.sources < 0)).any():
            where = joined.after.format_point(int(stray.argmax()))
            raise DoesNotFold(f"the new part at {where} is not joined to what was there")
        self._complete_preserved()

    def _add_name(self) -> str:
        self.nodes.append(f"n{len(self.nodes)}")
        return self.nodes[-1]

    def _add_left(self, darts: Indices) -> str:
        node, later = self._add_name(), self.joined.pairs[darts]
        self.left.add(node, darts)
        if later.min() >= 0:
            self.right.add(node, later)
        elif later.max() >= 0:
            raise self.left.make_error(darts[later.argmin()])
        return node

    def _add_hook(self, darts: Indices) -> None:
        """Add a connected part of the left side: as little as holds the changes around a hook."""
        left, joined = self.left, self.joined
        queue = [self._add_left(darts)]
        left.hooks.append(queue[0])
        for dimension in self.orbit:
            left.follow(queue[0], dimension)
        for node in queue:
            darts = left.families[node]
            changed = np.flatnonzero((joined.relinked[:, darts] | joined.turned[darts]).any(axis=1))
            for i in COMPONENT:
                far = joined.before.alpha[i].take(darts)
                # A new link must close its cycles with the links that commute with it.
                is_needed = any(i == j or abs(i - j) > 1 for j in changed.tolist())
                leads_on = joined.rewired[far].all() and left.owners[far].max() < 0
                if (is_needed or leads_on) and not left.has(node, i):
                    if left.follow(node, i) is not None:
                        queue.append(self._add_left(far))
                        left.follow(node, i)
        for node in queue:
            for dimension in COMPONENT:
                if node in self.right.families and left.has(node, dimension):
                    self._follow_right(node, dimension)

    def _follow_right(self, node: str, dimension: int) -> None:
        if self.right.has(node, dimension) or (far := self.right.follow(node, dimension)) is None:
            return
        earlier = self.joined.sources[far]
        if earlier.max() < 0:
            self.right.add(self._add_name(), far)
        elif earlier.min() >= 0:
            self._add_hook(earlier)
        else:
            raise self.right.make_error(far[earlier.argmin()])
        self.right.follow(node, dimension)

    def _complete_preserved(self) -> None:
        """Give the left side each link that the walk has found only from the right."""
        for node, dimension in self.right.arcs:
            if node in self.left.families and not self.left.has(node, dimension):
                self.left.follow(node, dimension)
