"""The conditions on what a rule declares beside its two sides: successors, names and values."""

from __future__ import annotations

from collections.abc import Iterable

from ..base.errors import RuleError, suggest
from ..gmap.embedding import COLOR, Embedding
from .board import Event, derive_board
from .expression_analysis import compute_width
from .faults import BrokenCondition, make_range_error
from .rule import Rule


def check_declarations(rule: Rule) -> None:
    """Raise BrokenCondition for the first fault of a rule whose two sides are sound."""
    _check_names(rule)
    for embedding in rule.embeddings:
        _check_expressions(rule, embedding)
        if embedding.default is None and not rule.internal:
            _check_values(rule, embedding)


def _check_names(rule: Rule) -> None:
    for key, nodes in rule.list_successors().items():
        if nodes and not rule.left.hooks:
            raise BrokenCondition(f"{key} needs a hook to succeed; remove it", key)
        for node in nodes:
            _require_right_node(rule, node, key)
            _check_successor(rule, key, node)
    _check_spellings((each.name for each in rule.parameters), "parameters")
    _check_spellings({**rule.left.labels, **rule.right.labels}, "right")
    for parameter in rule.parameters:
        if parameter.name in rule.left.labels or parameter.name in rule.right.labels:
            fault = f"{parameter.name} is both a parameter and a node"
            raise BrokenCondition(f"{fault}; rename one", "parameters", parameter.name)
    names = [embedding.name for embedding in rule.embeddings]
    for name in rule.expressions:
        if name not in names:
            raise BrokenCondition(f"unknown embedding {name!r}{suggest(name, names)}", name)
    for embedding in rule.embeddings:
        for i in embedding.orbit:
            if i not in rule.dimensions:
                raise make_range_error(rule, f"embeddings: {embedding.name}", i, "dimension")


def _check_spellings(names: Iterable[str], key: str) -> None:
    """A listing does not tell letter cases apart."""
    spellings: dict[str, str] = {}
    for name in names:
        if (first := spellings.setdefault(name.lower(), name)) != name:
            raise BrokenCondition(f"{first} and {name} differ only in case; rename one", key, name)


def _check_successor(rule: Rule, key: str, node: str) -> None:
    """Later steps go on to a declared node, so it must be new and take another's place."""
    cell, orbit = ("edge", (0,)) if key == "edge_pieces" else ("face", (0, 1))
    hook = rule.left.hooks[0]
    own, former = (derive_board(rule, orbit).entry(each) for each in (node, hook))
    if key != "cap" and own is former:
        return
    if own is not None and own.preserved:
        fault = f"the {cell} of node {node} is not created, and is followed without it"
    elif not set(orbit) <= set(rule.hook_orbit):
        fault = f"the hook {hook} holds no whole {cell} for node {node} to take the place of"
    elif key != "cap" and former is not None and not former.may_split:
        fault = f"the {cell} of the hook {hook} is not split, so node {node} is no piece of it"
    elif key == "cap" and former is not None and (former.may_split or former.may_merge):
        fault = f"the face of the hook {hook} is split or merged, so node {node} cannot succeed it"
    else:
        return
    raise BrokenCondition(f"{key}: {fault}; remove {node} from {key}", key)


def _require_right_node(rule: Rule, node: str, *keys: str) -> None:
    if node not in rule.right.labels:
        known = ", ".join(list(rule.right.labels)[:12]) or "none"
        raise BrokenCondition(
            f"{'.'.join(keys)}: {node[:70]!r} is no node of the right side; its nodes are {known}",
            *keys,
        )


def _check_expressions(rule: Rule, embedding: Embedding) -> None:
    name = embedding.name
    expressions = rule.expressions.get(name, {})
    first_on_orbit: dict[str, str] = {}
    for node, expression in expressions.items():
        _require_right_node(rule, node, name, node)
        try:
            width = compute_width(expression, rule)
        except RuleError as error:
            raise BrokenCondition(f"{name}.{node}: {error}", name, node) from None
        if width != embedding.width and not (name == COLOR.name and width == 3):
            fault = f"{name}.{node} gives a value of width {width}"
            need = f"{name} has width {embedding.width}; give it that many numbers"
            raise BrokenCondition(f"embeddings: {fault}, but {need}", name, node)
        if node not in first_on_orbit:
            first_on_orbit.update(dict.fromkeys(rule.right.reach(node, embedding.orbit), node))
        elif expressions[first := first_on_orbit[node]] != expression:
            fault = f"nodes {first} and {node} share one {name}, but their expressions differ"
            raise BrokenCondition(f"embeddings: {fault}; remove one", name, node)


def _check_values(rule: Rule, embedding: Embedding) -> None:
    name = embedding.name
    expressions = rule.expressions.get(name, {})
    for entry in derive_board(rule, embedding.orbit).entries:
        is_created = entry.event is Event.CREATION
        if (is_created or entry.may_merge) and not any(node in expressions for node in entry.nodes):
            node = next(node for node in rule.right.labels if node in entry.nodes)
            orbit = ",".join(map(str, embedding.orbit))
            raise BrokenCondition(
                f"embeddings: the <{orbit}> orbit of node {node} "
                f"{'is created' if is_created else 'may merge several'}, and has no {name}; "
                f'add {name}.{node} = "..."',
                "right",
                node,
            )
