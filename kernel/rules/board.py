"""Boards: what a rule does to the orbits of one type, derived from its text alone.

They are those of Gaide and others, 2024. docs/naming.md tells how names use them.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

from ..gmap.orbits import Orbit
from .rule import Pattern, Rule


class Event(Enum):
    CREATION = "creation"
    DELETION = "deletion"
    SPLIT = "split"
    MERGE = "merge"
    MODIFICATION = "modification"
    NOMODIF = "no modification"


@dataclass(frozen=True)
class BoardEntry:
    """One orbit of the rule: on the left for a deletion, else on the right.

    Where the rule matches only part of an orbit, a split or a merge may not come about.
    """

    nodes: tuple[str, ...]
    preserved: tuple[str, ...]
    event: Event
    slots: tuple[int, ...]
    """The slots of the labels whose implicit arcs stay within the orbit."""
    origin: Orbit | None = None
    """The orbit type, on the hook, of which each gives one such orbit."""
    path: tuple[int, ...] = ()
    """The way to the hook on the left, where the orbit has only other preserved nodes."""
    may_split: bool = False
    may_merge: bool = False

    def format_origin(self) -> str:
        """Return the origin with its path, such as `@0.⟨1,3⟩`, or nothing if there is none."""
        if self.origin is None:
            return ""
        return "".join(f"@{dimension}." for dimension in self.path) + format_orbit(self.origin)


class Board:
    """The entries of one rule for one orbit type."""

    def __init__(self, rule: Rule, orbit: Orbit) -> None:
        before = _find_orbits(rule.left, orbit)
        after = _find_orbits(rule.right, orbit)
        entries = [_derive_entry(rule, orbit, each, before, after) for each in _list_once(after)]
        self._by_node = {node: entry for entry in entries for node in entry.nodes}
        for nodes, slots in _list_once(before):
            if not any(node in rule.right.labels for node in nodes):
                entries.append(BoardEntry(nodes, (), Event.DELETION, slots))
        self.entries = tuple(entries)
        self.may_reshape = any(entry.may_split or entry.may_merge for entry in entries)

    def entry(self, node: str) -> BoardEntry | None:
        """Return the entry of a node on the right, or None for any other node."""
        return self._by_node.get(node)


@lru_cache(maxsize=4096)
def derive_board(rule: Rule, orbit: Orbit) -> Board:
    """Return the board of a checked rule for one orbit type. It is derived once, and shared."""
    return Board(rule, orbit)


def format_orbit(orbit: Orbit) -> str:
    """Return an orbit type as the papers write it, such as `⟨0,1,3⟩`."""
    return "⟨" + ",".join(map(str, orbit)) + "⟩"


_RuleOrbit = tuple[tuple[str, ...], tuple[int, ...]]
"""Nodes that explicit arcs join, and the slots in which any of them has an implicit arc."""
_ByNode = dict[str, _RuleOrbit]


def _find_orbits(pattern: Pattern, orbit: Orbit) -> _ByNode:
    found: _ByNode = {}
    for node in pattern.labels:
        if node not in found:
            nodes = tuple(pattern.reach(node, orbit))
            slots = {k for n in nodes for k, i in enumerate(pattern.labels[n]) if i in orbit}
            found.update(dict.fromkeys(nodes, (nodes, tuple(sorted(slots)))))
    return found


def _list_once(orbits: _ByNode) -> list[_RuleOrbit]:
    return list({nodes[0]: (nodes, slots) for nodes, slots in orbits.values()}.values())


def _stays_joined(joined: _RuleOrbit, other_side: _ByNode) -> bool:
    """Whether the preserved darts that one side joins are surely joined on the other side."""
    there = [other_side[node] for node in joined[0] if node in other_side]
    return all(each is there[0] and set(joined[1]) <= set(each[1]) for each in there)


def _list_arcs(pattern: Pattern, node: str, orbit: Orbit) -> list[object]:
    """Return a node's implicit and explicit arcs within an orbit type, to compare two sides."""
    implicit = [i if i in orbit else None for i in pattern.labels[node]]
    return [implicit, [pattern.arcs.get((node, i)) for i in orbit]]


def _derive_entry(
    rule: Rule, orbit: Orbit, right: _RuleOrbit, before: _ByNode, after: _ByNode
) -> BoardEntry:
    nodes, slots = right
    preserved = tuple(node for node in nodes if node in before)
    hooks = rule.left.hooks
    origin = tuple(sorted(rule.hook_orbit[k] for k in slots)) if hooks else None
    if not preserved:
        return BoardEntry(nodes, (), Event.CREATION, slots, origin)
    may_split = not all(_stays_joined(before[node], after) for node in preserved)
    may_merge = not _stays_joined(right, before)
    if may_split or may_merge:
        path: tuple[int, ...] = ()
        if hooks[0] not in preserved:
            path = rule.left.reach(preserved[0], rule.dimensions).get(hooks[0], ())
        event = Event.SPLIT if may_split else Event.MERGE
        return BoardEntry(nodes, preserved, event, slots, origin, path, may_split, may_merge)
    same = preserved == nodes and all(
        _list_arcs(rule.left, node, orbit) == _list_arcs(rule.right, node, orbit) for node in nodes
    )
    return BoardEntry(nodes, preserved, Event.NOMODIF if same else Event.MODIFICATION, slots)
