"""A step: one recorded operation, and what became of it in a replay."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, NoReturn, get_args

from ..base.errors import SpoliaError
from ..naming.lineage import Lineage, Reference
from .dates import Annotation

Status = Literal["ok", "muted", "paused", "partial", "lost", "failed"]
TROUBLED: tuple[Status, ...] = ("partial", "lost", "failed")
"""The statuses of steps that were meant to apply, and did not, or not wholly."""

Strategy = Literal["all", "original", "exact", "choice"]
STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)

Target = tuple[Reference, ...]


class Parameters(dict[str, Any]):
    """A step's values. Histories share their steps, so these cannot change."""

    __slots__ = ()

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise SpoliaError("a step's parameters are read-only; change them with `Model.set`")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Parameters, (dict(self),)


@dataclass(frozen=True)
class Step:
    """One operation with its values and its targets. An edit makes a new step with the same id."""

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
    """A removed step keeps its place, unseen, for as long as a reference mentions it."""
    expressions: Mapping[str, Any] = field(default_factory=dict)
    """The parameters that follow from variables. `parameters` holds what they come to."""
    annotation: Annotation = Annotation()

    def __post_init__(self) -> None:
        if not isinstance(self.parameters, Parameters):
            object.__setattr__(self, "parameters", Parameters(self.parameters))
        if not isinstance(self.expressions, Parameters):
            object.__setattr__(self, "expressions", Parameters(self.expressions))

    @property
    def title(self) -> str:
        return f"step {self.id} ({self.label or self.operation})"

    def lineages(self) -> Iterator[Lineage]:
        """Yield the entity and the name of each reference, those of the choice included."""
        for target in (*self.targets, self.choice):
            for reference in target:
                yield from reference


class StepReport(NamedTuple):
    status: Status
    matches: int = 0
    """How many places the step acted on; 1 for a creation."""
    message: str = ""
