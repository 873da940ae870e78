"""The text of an inferred rule."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterable

from ..rules.parameter import Parameter
from ..rules.rule import Pattern, Rule
from .folded_rule import Fitted

_WIDTH = 96


def rule_text(rule: Rule, fitted: Fitted) -> str:
    lines = [f"# {line}" for each in fitted.comments for line in textwrap.wrap(each, _WIDTH)]
    lines += ["[[rule]]", f'name = "{rule.name}"', 'description = "Learned from an example"']
    lines += [f"left = {pattern_text(rule.left)}", f"right = {pattern_text(rule.right)}"]
    declared = {
        "cap": [rule.cap] if rule.cap else [],
        "face_pieces": rule.face_pieces,
        "edge_pieces": rule.edge_pieces,
    }
    lines += [f"{key} = {_quoted(nodes)}" for key, nodes in declared.items() if nodes]
    lines += map(_parameter, fitted.parameters)
    for embedding, by_node in fitted.expressions.items():
        lines += [f"{embedding}.{node} = {json.dumps(text)}" for node, text in by_node.items()]
    return "\n".join(lines) + "\n"


def pattern_text(pattern: Pattern) -> str:
    nodes = [
        f"{node}<{','.join('_' if i is None else str(i) for i in label)}>"
        + "*" * (node in pattern.hooks)
        for node, label in pattern.labels.items()
    ]
    arcs = sorted((i, int(near[1:]), int(far[1:])) for (near, i), far in pattern.arcs.items())
    return _quoted([*nodes, *(f"n{near}-{i}-n{far}" for i, near, far in arcs if near <= far)])


def _quoted(words: Iterable[str]) -> str:
    text = " ".join(words)
    if len(text) <= _WIDTH - 10:
        return f'"{text}"'
    return '"""\n' + textwrap.fill(text, _WIDTH, break_on_hyphens=False) + '"""'


def _parameter(parameter: Parameter) -> str:
    keys = {
        "default": parameter.default,
        "kind": None if parameter.kind in ("float", "vector") else parameter.kind,
        "min": parameter.minimum,
        "max": parameter.maximum,
        "unit": parameter.unit or None,
        "description": parameter.description or None,
    }
    given = (f"{key} = {json.dumps(value)}" for key, value in keys.items() if value is not None)
    return f"parameters.{parameter.name} = {{ {', '.join(given)} }}"
