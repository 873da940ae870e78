"""The text of an inferred rule."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterable

from ..rules.parameter import Parameter
from ..rules.rule import Pattern, Rule
from .folded_rule import Fit

_WIDTH = 96


def format_rule(rule: Rule, fit: Fit) -> str:
    """Return a rule file that holds this one rule, with the comments of the fit at its head."""
    lines = [f"# {line}" for each in fit.comments for line in textwrap.wrap(each, _WIDTH)]
    lines += ["[[rule]]", f'name = "{rule.name}"', 'description = "Learned from an example"']
    lines += [f"left = {format_pattern(rule.left)}", f"right = {format_pattern(rule.right)}"]
    lines += [f"{key} = {_quote(nodes)}" for key, nodes in rule.list_successors().items() if nodes]
    lines += map(_format_parameter, fit.parameters)
    for embedding, by_node in fit.expressions.items():
        lines += [f"{embedding}.{node} = {json.dumps(text)}" for node, text in by_node.items()]
    return "\n".join(lines) + "\n"


def format_pattern(pattern: Pattern) -> str:
    """Return one side as a TOML string. Its nodes must be named n0, n1 and so on."""
    nodes = [
        f"{node}<{','.join('_' if i is None else str(i) for i in label)}>"
        + "*" * (node in pattern.hooks)
        for node, label in pattern.labels.items()
    ]
    arcs = sorted((i, int(near[1:]), int(far[1:])) for (near, i), far in pattern.arcs.items())
    return _quote([*nodes, *(f"n{near}-{i}-n{far}" for i, near, far in arcs if near <= far)])


def _quote(words: Iterable[str]) -> str:
    text = " ".join(words)
    if len(text) <= _WIDTH - 10:
        return f'"{text}"'
    return '"""\n' + textwrap.fill(text, _WIDTH, break_on_hyphens=False) + '"""'


def _format_parameter(parameter: Parameter) -> str:
    keys = {
        "default": parameter.default,
        "kind": None if parameter.kind in ("float", "vector") else parameter.kind,
        "unit": parameter.unit or None,
        "description": parameter.description,
    }
    given = (f"{key} = {json.dumps(value)}" for key, value in keys.items() if value is not None)
    return f"parameters.{parameter.name} = {{ {', '.join(given)} }}"
