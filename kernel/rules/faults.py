"""The faults that the checker finds."""

from __future__ import annotations

from ..base.errors import RuleError
from .rule import Rule


class BrokenCondition(RuleError):
    """`keys` says where in the rule's table the fault lies, such as ("position", "n2")."""

    def __init__(self, message: str, *keys: str) -> None:
        super().__init__(message)
        self.keys = keys


def make_range_error(rule: Rule, subject: str, i: int, *keys: str) -> BrokenCondition:
    """Return the error for a dimension `i` that the rule does not have."""
    return BrokenCondition(
        f"{subject} uses dimension {i}, but the rule has 0 to {rule.dimension}; "
        "use one of those, or set dimension",
        *keys,
    )
