"""The operations: rule files, and scripts of rules."""

from __future__ import annotations

from . import (
    building,
    carving,
    collapsing,
    creation,
    cutting,
    editing,
    extrusion,
    handmade,
    placing,
    refining,
    solids,
)
from .library import RULES
from .operation import Operation, from_rule

_SCRIPTS = (
    creation,
    solids,
    extrusion,
    carving,
    cutting,
    collapsing,
    editing,
    building,
    placing,
    refining,
    handmade,
)

OPERATIONS: dict[str, Operation] = {
    rule.name: from_rule(rule) for rule in RULES.values() if not rule.internal
} | {
    each.name: each
    for module in _SCRIPTS
    for each in vars(module).values()
    if isinstance(each, Operation)
}
