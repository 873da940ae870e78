"""A step: one recorded operation, and what became of it in a replay."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ..naming.lineage import Lineage, Reference

Status = Literal["ok", "muted", "paused", "partial", "lost", "failed"]

Strategy = Literal["all", "original", "exact", "choice"]
STRATEGIES: tuple[Strategy, ...] = ("all", "original", "exact", "choice")

Target = tuple[Reference, ...]


@dataclass(frozen=True)
class Step:
    id: int
    operation: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    targets: tuple[Target, ...] = ()
    muted: bool = False
    label: str = ""
    strategy: Strategy = "all"
    """What to do where a reference has several matches."""
    choice: Target = ()
    """The matches to keep, under the strategy "choice"."""
    removed: bool = False
    """A removed step keeps its place, unseen, for as long as a reference tells of it."""

    @property
    def title(self) -> str:
        return f"step {self.id} ({self.label or self.operation})"

    def lineages(self) -> Iterator[Lineage]:
        for target in (*self.targets, self.choice):
            for reference in target:
                yield from reference


class StepReport(NamedTuple):
    status: Status
    matches: int = 0
    """How many places the step acted on; 1 for a creation."""
    message: str = ""
