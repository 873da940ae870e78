"""What one registration of Spolia has added for users' rules, and who listens to changes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .caches import Lifetime, memoize


@dataclass
class Registry:
    shipped_operators: frozenset[str] = frozenset()  # the names of Spolia's own operators
    rule_operators: dict[str, Any] = field(default_factory=dict)  # classes, by operator name
    running_rules: int = 0  # While an operator is under way, none can be unregistered.
    rule_listeners: list[Callable[..., None]] = field(default_factory=list)
    rebuild_listeners: list[Callable[[Any], None]] = field(default_factory=list)  # given the mesh

    def announce_rules(self, *, may_replace: bool = False) -> None:
        """Tell the listeners that there may be new rules.

        `may_replace` says that no operator can be in the middle of a redo.
        """
        for listener in self.rule_listeners:
            listener(may_replace=may_replace)


@memoize(Lifetime.UNTIL_UNREGISTER, size=1)
def find_registry() -> Registry:
    """Return the present registration's registry. While there is none, it is an empty one."""
    return Registry()
