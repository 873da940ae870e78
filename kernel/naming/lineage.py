"""Evaluation DAGs: the history of an orbit, back to the orbits that it comes from.

A name is the lineage of a single dart. Equal lineages are one object, so names and DAGs share
their prefixes, and whatever is worked out for a prefix is worked out once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakValueDictionary

from ..gmap.orbits import Orbit
from ..rules.application import Role
from ..rules.board import Event


class Origin(NamedTuple):
    """A red arrow of the paper: an orbit is at `node`, where the hook lies in `lineage`."""

    node: str
    path: tuple[int, ...]
    """The links that lead from the node's darts to the orbit."""
    lineage: Lineage | None
    """None for a creation from nothing."""


@dataclass(slots=True, weakref_slot=True, eq=False)
class Lineage:
    """One level of an evaluation DAG: what one application did to one orbit.

    Levels are interned and compare by identity. Never make one directly, nor change one.
    """

    step: int
    part: str
    """Which application of a script it is, or "" for a step of one rule."""
    node: str
    """The rule's node or the patch's label that holds the dart, or "" if none does."""
    orbit: Orbit
    event: Event
    role: Role
    traces: tuple[Lineage, ...]
    """The same orbit before, or the parts of a merge: the paper's black arrows."""
    origins: tuple[Origin, ...]
    witnesses: tuple[Lineage, ...]
    """Darts of a split's piece that the rule did not match. They show which piece is meant."""

    @property
    def is_passing(self) -> bool:
        """Whether the level serves only to explain, so that resolution skips it."""
        return self.event in (Event.NOMODIF, Event.MODIFICATION) and not self.role

    def skip_passing(self) -> Lineage:
        """Return the latest level of this orbit that is not passing, which may be this one."""
        level = self
        while level.is_passing:
            level = level.traces[0]
        return level

    @property
    def causes(self) -> list[Lineage]:
        """The levels that its trace and origin arrows lead to."""
        return [*self.traces, *(o.lineage for o in self.origins if o.lineage is not None)]

    @property
    def parents(self) -> list[Lineage]:
        """Its causes and its witnesses: all that must be resolved before it."""
        return [*self.causes, *self.witnesses]

    def __repr__(self) -> str:
        return f"<{format_level(self)} {self.event.name} {self.orbit}>"


_KNOWN: WeakValueDictionary[tuple[object, ...], Lineage] = WeakValueDictionary()


def intern_level(
    step: int,
    part: str,
    node: str,
    orbit: Orbit,
    event: Event,
    role: Role = "",
    traces: tuple[Lineage, ...] = (),
    origins: tuple[Origin, ...] = (),
    witnesses: tuple[Lineage, ...] = (),
) -> Lineage:
    """Return the one level that has these fields, and make it if there is none yet."""
    # The key holds ids, not parents, so that freeing a long chain does not recurse.
    arrows = (
        tuple(map(id, traces)),
        tuple([(origin.node, origin.path, id(origin.lineage)) for origin in origins]),
        tuple(map(id, witnesses)),
    )
    key = (step, part, node, orbit, event.name, role, arrows)
    known = _KNOWN.get(key)
    if known is None:
        known = Lineage(step, part, node, orbit, event, role, traces, origins, witnesses)
        _KNOWN[key] = known
    return known


class Reference(NamedTuple):
    """What a step stores about one picked entity. Reevaluation never rewrites it."""

    entity: Lineage
    name: Lineage
    """The lineage of the dart that was recorded."""


def walk_levels(
    roots: Iterable[Lineage],
    parents: Callable[[Lineage], list[Lineage]] = lambda level: level.parents,
    seen: set[Lineage] | None = None,
) -> Iterator[Lineage]:
    """Yield every level of these DAGs once, each after its `parents`.

    The levels in `seen` are left out, with all that only they lead to. The others are added to it.
    """
    seen = set() if seen is None else seen
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        level, expanded = stack.pop()
        if expanded:
            yield level
        elif level not in seen:
            seen.add(level)
            stack.append((level, True))
            stack += [(parent, False) for parent in reversed(parents(level))]


def format_level(level: Lineage) -> str:
    """Return `2n6`, `1.top` for a script's label, or `2.level3.n1` within a part of a script."""
    if not level.part and level.node[:1].isalpha() and level.node[1:].isdecimal():
        return f"{level.step}{level.node}"
    return ".".join([str(level.step), *filter(None, [level.part]), level.node])


def find_prefix(name: Lineage) -> Lineage | None:
    """Return a name without its last level, or None if it has just one."""
    return next(iter(name.causes), None)


def list_last_levels(name: Lineage, count: int | None = None) -> list[Lineage]:
    """Return the last levels of a name, or all, oldest first."""
    levels: list[Lineage] = []
    level: Lineage | None = name
    while level is not None and len(levels) != count:
        levels.append(level)
        level = find_prefix(level)
    return levels[::-1]


def format_name(name: Lineage) -> str:
    """Return a name as the paper writes it: `[1n5;2n6;3n0]`."""
    return "[" + ";".join(map(format_level, list_last_levels(name))) + "]"
