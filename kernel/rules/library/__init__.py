"""The rules that ship with Spolia, read and checked from the rule files beside this module.

They are written as docs/rules.md says, and each becomes an operation, unless a script of its name
takes its place. They may also have `internal = true`, which a user's rule may not. Such a rule only
serves scripts and is no operation. It needs no expression for the vertices that it creates or
merges, since the script may give them their positions.

The reader and the checker also take `dimension`, from 1 to 15. A model's map has dimension 3, which
is the default, so no rule here sets it, and only `spolia check` and the engine take another.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from ..expression_analysis import drop_terms
from ..files.reader import read_rules
from ..rule import Rule

RULES: dict[str, Rule] = {
    rule.name: rule
    for path in sorted(Path(__file__).parent.glob("*.toml"))
    for rule in read_rules(path.read_text(encoding="utf-8"), path.name)
}


@lru_cache(maxsize=64)
def omit_terms(rule: Rule, unset: str) -> Rule:
    """Return the rule without the terms of its sums that have a parameter as a factor.

    That spares computing what would be multiplied by zero. Only an expression's outermost sum
    counts.
    """
    expressions = {
        embedding: {node: drop_terms(each, unset) for node, each in by_node.items()}
        for embedding, by_node in rule.expressions.items()
    }
    return replace(rule, expressions=expressions)
