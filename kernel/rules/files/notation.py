"""The text of one side of a rule: `n0<0,_,3>* n1<_,2,3> n0-1-n1`."""

from __future__ import annotations

import re

from ...base.errors import RuleError
from ...base.text import fold_punctuation
from ..rule import NodeLabel, Pattern

MOST_NODES = 10_000

_NODE = r"[A-Za-z][A-Za-z0-9_]{0,63}"
_ARC = re.compile(rf"({_NODE})\s*-\s*([0-9]{{1,2}})\s*-\s*({_NODE})(?:\s+|\Z)")
_DECLARATION = re.compile(rf"({_NODE})(?:\s*<([^<>]*)>)?(\s*\*)?(?:\s+|\Z)(?![-<*])")
_SLOT = re.compile(r"_|[0-9]{1,2}")


def parse_pattern(text: str) -> Pattern:
    """Parse nodes and arcs, or raise RuleError. A node without `<>` has the empty label."""
    text = fold_punctuation(text).strip()
    labels: dict[str, NodeLabel] = {}
    arcs: dict[tuple[str, int], str] = {}
    hooks: list[str] = []
    declared: set[str] = set()
    at = 0
    while at < len(text):
        if match := _ARC.match(text, at):
            _add_arc(arcs, match[1], int(match[2]), match[3])
            labels.setdefault(match[1], ())
            labels.setdefault(match[3], ())
        elif match := _DECLARATION.match(text, at):
            node = match[1]
            if node in declared:
                raise RuleError(f"node {node} is declared twice; remove or rename one")
            declared.add(node)
            labels[node] = _parse_label(node, match[2] or "")
            if match[3]:
                hooks.append(node)
        else:
            found = " ".join(text[at : at + 30].split())
            raise RuleError(
                f"cannot read {found!r}; write a node as n0<0,_,3>, a hook as n0<0,1>*, "
                "an arc as n0-1-n1, and put spaces between them"
            )
        if len(labels) > MOST_NODES:
            raise RuleError(f"a side of a rule may have at most {MOST_NODES} nodes")
        at = match.end()
    return Pattern(labels, arcs, tuple(hooks))


def _parse_label(node: str, text: str) -> NodeLabel:
    slots = [slot.strip() for slot in text.split(",")] if text.strip() else []
    for slot in slots:
        if not _SLOT.fullmatch(slot):
            raise RuleError(
                f"node {node} has {slot[:20]!r} in its label; "
                "write dimensions or _, with commas between them"
            )
    return tuple(None if slot == "_" else int(slot) for slot in slots)


def _add_arc(arcs: dict[tuple[str, int], str], near: str, dimension: int, far: str) -> None:
    arc = f"{near}-{dimension}-{far}"
    if arcs.get((near, dimension)) == far:
        raise RuleError(f"the arc {arc} is given twice; remove one")
    for node in (near, far):
        if (node, dimension) in arcs:
            other = f"{node}-{dimension}-{arcs[node, dimension]}"
            raise RuleError(f"node {node} has two {dimension}-arcs, {other} and {arc}; remove one")
    arcs[near, dimension] = far
    arcs[far, dimension] = near
