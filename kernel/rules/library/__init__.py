"""The rules that ship with Spolia, read and checked from the rule files beside this module."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from ..expression_analysis import without_terms
from ..files.reader import read_rules
from ..rule import Rule

RULES: dict[str, Rule] = {
    rule.name: rule
    for path in sorted(Path(__file__).parent.glob("*.toml"))
    for rule in read_rules(path.read_text(encoding="utf-8"), path.name)
}


@lru_cache(maxsize=64)
def without(rule: Rule, unset: str) -> Rule:
    """Return the rule in which an unset parameter counts as zero."""
    expressions = {
        embedding: {node: without_terms(each, {unset}) for node, each in by_node.items()}
        for embedding, by_node in rule.expressions.items()
    }
    return replace(rule, expressions=expressions)
