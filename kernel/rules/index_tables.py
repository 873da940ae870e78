"""A rule turned into index tables, once, so that applying it takes a few array operations."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from .rule import Pattern, Rule

SAME_ROW = -1
"""The slot of an explicit arc: the last one of a match's links, which keeps the row."""


class CompiledRule:
    """A checked rule as tables of node numbers.

    `left` lists the nodes on the left, the hooks first, and `created` those on the right alone. A
    node's number is its index in its list.
    """

    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        left, right = rule.left, rule.right
        self.left = [*left.hooks, *(node for node in left.labels if node not in left.hooks)]
        self.created = [node for node in right.labels if node not in left.labels]
        self.left_index = {node: index for index, node in enumerate(self.left)}
        self.created_index = {node: index for index, node in enumerate(self.created)}
        self.deleted = [self.left_index[node] for node in self.left if node not in right.labels]
        self._compile_left()
        self._compile_right()
        self._compile_orientations()
        self.no_mesh = self._explain_no_mesh()
        """Why every application would leave a G-map that is no mesh, if it would."""
        self.closing_slots = [
            slot
            for slot, dimension in enumerate(rule.hook_orbit)
            if dimension > 1 and any(label[slot] in (0, 1) for label in right.labels.values())
        ]
        """Where a border of the hook's orbit would become a gap in an edge or a face."""

    def _compile_left(self) -> None:
        left, index = self.rule.left, self.left_index
        self.walks: list[tuple[int, int, int]] = []
        """(node, dimension, the node found before it)"""
        self.conditions: list[tuple[int, int, int, int]] = []
        """(node, dimension, node at the far end, slot)"""
        for hook in left.hooks:
            for node, path in left.reach(hook, self.rule.dimensions).items():
                if path:
                    self.walks.append((index[node], path[-1], index[left.arcs[node, path[-1]]]))
        walked = {(node, i) for node, i, _ in self.walks} | {(n, i) for _, i, n in self.walks}
        for node in self.left:
            for dimension, (far, slot) in _collect_links(left, node, self.rule).items():
                given = node == self.left[0] and slot != SAME_ROW
                if not given and (index[node], dimension) not in walked:
                    self.conditions.append((index[node], dimension, index[far], slot))

    def _compile_right(self) -> None:
        rule = self.rule
        shape = (len(rule.dimensions), len(self.created))
        self.created_slots = np.full(shape, SAME_ROW, np.intp)
        self.created_targets = np.zeros((*shape, 1), np.int32)
        self.created_to_preserved: list[tuple[int, int, int]] = []
        """(dimension, created node, left node)"""
        self.relinks: list[tuple[str, int, str, int]] = []
        """(preserved node, dimension, node at the far end, slot)"""
        for node in rule.right.labels:
            links = _collect_links(rule.right, node, rule)
            if node in self.left_index:
                before = _collect_links(rule.left, node, rule)
                self.relinks += [(node, i, *to) for i, to in links.items() if before.get(i) != to]
                continue
            created = self.created_index[node]
            for dimension, (far, slot) in links.items():
                self.created_slots[dimension, created] = slot
                if far in self.created_index:
                    self.created_targets[dimension, created] = self.created_index[far]
                else:
                    self.created_to_preserved.append((dimension, created, self.left_index[far]))

    def _compile_orientations(self) -> None:
        """Find each node's orientation relative to a hook's: it differs across every arc."""
        left, right = self.rule.left, self.rule.right
        neighbours: dict[str, list[str]] = {node: [] for node in (*self.left, *self.created)}
        for (node, _), far in (*left.arcs.items(), *right.arcs.items()):
            if far != node:
                neighbours[node].append(far)
        self.parities: dict[str, tuple[int, int]] = {}
        """For each node, the hook that it is tied to, and 1 if their orientations differ."""
        for root in neighbours:
            if root not in self.parities:
                self.parities[root] = (self.left_index.get(root, 0), 0)
                queue = [root]
                for node in queue:
                    hook, parity = self.parities[node]
                    found = [far for far in neighbours[node] if far not in self.parities]
                    self.parities.update(dict.fromkeys(found, (hook, 1 - parity)))
                    queue += found
        self.hook_parities = [(k, self.parities[hook]) for k, hook in enumerate(left.hooks) if k]
        """For each hook but the first, its number and its entry of `parities`."""
        self.created_hooks = np.array([self.parities[node][0] for node in self.created], np.intp)
        parities = [self.parities[node][1] for node in self.created]
        self.created_parities = np.array(parities, np.int32)[:, None]

    def _explain_no_mesh(self) -> str:
        left, right = self.rule.left, self.rule.right
        for (node, i), far in right.arcs.items():
            if far == node and i < 2:
                return f"the loop {node}-{i}-{node} leaves a face open; join {node} to another node"
        for (node, i), far in (*right.arcs.items(), *left.arcs.items()):
            if far != node and self.parities[far] == self.parities[node]:
                return (
                    f"the arc {node}-{i}-{far} closes a cycle of an odd number of arcs, which "
                    "twists the surface; join other nodes, or add one to the cycle"
                )
        return ""


def _collect_links(pattern: Pattern, node: str, rule: Rule) -> dict[int, tuple[str, int]]:
    """Return the far node and the slot of each link that the pattern gives a node."""
    links = {i: (node, slot) for slot, i in enumerate(pattern.labels[node]) if i is not None}
    for dimension in rule.dimensions:
        if (node, dimension) in pattern.arcs:
            links[dimension] = (pattern.arcs[node, dimension], SAME_ROW)
    return links


@lru_cache(maxsize=1024)
def compile_rule(rule: Rule) -> CompiledRule:
    """Return the tables of a checked rule. They are made once, and shared."""
    return CompiledRule(rule)
