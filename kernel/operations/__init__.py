"""The operations that ship with Spolia: those of the rule files, and the scripts in each family."""

from __future__ import annotations

from importlib import import_module
from pkgutil import walk_packages

from ..rules.library import RULES
from .operation import Operation, from_rule


def _find_scripts() -> dict[str, Operation]:
    """Import each module of this package, so that a new operation needs no entry in a list."""
    modules = (import_module(each.name) for each in walk_packages(__path__, f"{__name__}."))
    values = (value for module in modules for value in vars(module).values())
    return {value.name: value for value in values if isinstance(value, Operation)}


# A script takes the place of the rule of its name, which it applies with further checks.
OPERATIONS: dict[str, Operation] = {
    rule.name: from_rule(rule) for rule in RULES.values() if not rule.internal
} | _find_scripts()
