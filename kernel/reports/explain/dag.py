"""The DAGs as they are shown, and the evaluation DAG in that form."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ...gmap.orbits import Orbit
from ...naming.lineage import Lineage, walk_levels
from ...rules.application import Role
from ...rules.board import Event

LevelEdit = Literal["", "added", "deleted"]
ArrowKind = Literal["trace", "origin", "folded"]


class Arrow(NamedTuple):
    source: Node
    kind: ArrowKind
    """A folded arrow stands for a way through levels that are not shown."""
    path: tuple[int, ...] = ()
    """The way from the orbit to its origin."""

    @property
    def label(self) -> str:
        return ".".join(f"@{dimension}" for dimension in self.path)


@dataclass(eq=False)
class Node:
    """What one step did to one orbit. A DAG is a list of these, each after its sources."""

    step: int
    orbit: Orbit
    event: Event
    subject: Lineage
    """The level of the evaluation DAG that this node answers, or whose orbit it follows."""
    arrows: list[Arrow] = field(default_factory=list)
    place: str = ""
    """The rule's node in an evaluation DAG, and a dart in a reevaluation DAG."""
    role: Role = ""
    edit: LevelEdit = ""
    """Whether the level was added to the history since the pick, or is gone from it."""
    count: int = 1
    """How many orbits it stands for: none where it is lost, and several for a bundle."""
    is_news: bool = False
    """Whether it changes what is found, in a way that the reference did not foresee."""


def list_causes(level: Lineage) -> list[tuple[Lineage, ArrowKind, str, tuple[int, ...]]]:
    """Return what a level comes from: the lineage, the kind of arrow, the node and the path."""
    found: dict[tuple[Lineage, ArrowKind], tuple[str, tuple[int, ...]]] = {}
    for trace in level.traces:
        found[trace, "trace"] = "", ()
    for node, path, origin in level.origins:
        if origin is not None:
            # A lineage keeps the way from the hook, and the paper writes the way to it.
            found.setdefault((origin, "origin"), (node, path[::-1]))
    return [(*key, *value) for key, value in found.items()]


def build_evaluation_dag(entity: Lineage) -> list[Node]:
    """Return a node for each level of a lineage, without the witnesses. Its own is the last."""
    nodes: dict[Lineage, Node] = {}
    for level in walk_levels([entity], lambda level: level.causes):
        arrows = [Arrow(nodes[cause], kind, path) for cause, kind, _, path in list_causes(level)]
        nodes[level] = Node(
            level.step, level.orbit, level.event, level, arrows, level.node, level.role
        )
    return list(nodes.values())
