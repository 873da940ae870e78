"""A rule as data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..expressions.tree import Expression
from ..gmap.embedding import COLOR, POSITION, Embedding
from .parameter import Parameter

NodeLabel = tuple[int | None, ...]
"""A node's implicit arcs, slot by slot. None stands for `_`."""


@dataclass(frozen=True, eq=False)
class Pattern:
    """One side of a rule. Nodes keep the order in which the text first names them."""

    labels: Mapping[str, NodeLabel]
    arcs: Mapping[tuple[str, int], str]
    """The far end of each explicit arc, from both ends: `n0-1-n1` gives (n0, 1) and (n1, 1)."""
    hooks: tuple[str, ...] = ()

    def reach(self, node: str, dimensions: tuple[int, ...]) -> dict[str, tuple[int, ...]]:
        """Return each node that explicit arcs of these dimensions reach, with a shortest path."""
        paths: dict[str, tuple[int, ...]] = {node: ()}
        queue = [node]
        for near in queue:
            for dimension in dimensions:
                far = self.arcs.get((near, dimension))
                if far is not None and far not in paths:
                    paths[far] = (*paths[near], dimension)
                    queue.append(far)
        return paths

    def list_orbits(self, dimensions: tuple[int, ...]) -> list[list[str]]:
        """Group the nodes that explicit arcs of these dimensions join. Hooks come first."""
        orbits, seen = [], set[str]()
        for node in (*self.hooks, *self.labels):
            if node not in seen:
                orbits.append(list(self.reach(node, dimensions)))
                seen.update(orbits[-1])
        return orbits


@dataclass(frozen=True, eq=False)
class Rule:
    """A rewriting rule. Those that `read_rules` returns have passed the checker."""

    name: str
    left: Pattern
    right: Pattern
    expressions: Mapping[str, Mapping[str, Expression]] = field(default_factory=dict)
    """By embedding, then by right node. They read the left nodes, before the rewriting."""
    parameters: tuple[Parameter, ...] = ()
    embeddings: tuple[Embedding, ...] = (POSITION, COLOR)
    dimension: int = 3
    cap: str | None = None
    """The right node whose face succeeds the hook's face."""
    face_pieces: tuple[str, ...] = ()
    """Created nodes whose faces are pieces of the hook's face."""
    edge_pieces: tuple[str, ...] = ()
    """Created nodes whose edges are pieces of the hook's edge."""
    internal: bool = False
    """Serves a script, and is no operation of its own."""
    description: str = ""
    group: str = ""

    @property
    def dimensions(self) -> tuple[int, ...]:
        return tuple(range(self.dimension + 1))

    @property
    def hook_orbit(self) -> tuple[int, ...]:
        """The first hook's label: the dimension that each slot of a label stands for."""
        if not self.left.hooks:
            return ()
        return tuple(i for i in self.left.labels[self.left.hooks[0]] if i is not None)

    def list_successors(self) -> dict[str, tuple[str, ...]]:
        """Return the nodes that take the place of the hook's cells, by their key in a rule file."""
        caps = (self.cap,) if self.cap else ()
        return {"cap": caps, "face_pieces": self.face_pieces, "edge_pieces": self.edge_pieces}
