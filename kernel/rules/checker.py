"""The conditions under which no application of a rule can break a G-map.

They rely on the engine for one thing: a match gives each pair (dart of the hook's orbit, left
node) a dart of its own, and every arc of the left side, implicit or explicit, holds on it.
"""

from __future__ import annotations

from .declarations import check_declarations
from .faults import BrokenCondition, make_range_error
from .rule import Pattern, Rule

Link = str | int | None
"""An explicit arc's far node, an implicit arc's slot, or None for a link out of the pattern."""


def check_rule(rule: Rule) -> None:
    """Raise BrokenCondition for the first fault: its condition, its node and a mend.

    docs/rules.md lists the conditions. Neither geometry is checked, nor that the result is a mesh.
    """
    _check_hooks(rule)
    for side, pattern in (("left", rule.left), ("right", rule.right)):
        for node in pattern.labels:
            _check_node(rule, side, pattern, node)
    _check_incident_arcs(rule)
    _check_cycles(rule)
    check_declarations(rule)


def _check_hooks(rule: Rule) -> None:
    left = rule.left
    if not left.labels and not rule.right.labels:
        raise BrokenCondition("shape: both sides are empty; give the rule a node", "right")
    if rule.right.hooks:
        raise BrokenCondition(
            f"shape: node {rule.right.hooks[0]} is a hook on the right side; remove its *", "right"
        )
    hook_of: dict[str, str] = {}
    for hook in left.hooks:
        if None in left.labels[hook]:
            fault = f"the hook {hook} has _ in its label"
            mend = "fill the slot, or make a node without _ the hook"
            raise BrokenCondition(f"shape: {fault}; {mend}", "left", hook)
        if hook in hook_of:
            raise BrokenCondition(
                f"shape: the hooks {hook_of[hook]} and {hook} are connected; remove one *", "left"
            )
        hook_of.update(dict.fromkeys(left.reach(hook, rule.dimensions), hook))
    for node in left.labels:
        if node not in hook_of:
            fault = f"left node {node} is connected to no hook"
            mend = "mark it with *, or join it to a hook by an arc"
            raise BrokenCondition(f"shape: {fault}; {mend}", "left", node)


def _check_node(rule: Rule, side: str, pattern: Pattern, node: str) -> None:
    label, length = pattern.labels[node], len(rule.hook_orbit)
    fault = f"shape: {side} node {node}"
    if len(label) != length:
        if rule.left.hooks:
            example = f"{node}<{','.join('_' * length)}>"
            cause = f"the hook {rule.left.hooks[0]} has {length}; fill it in as {example}"
        else:
            cause = "a rule with no left side has empty labels; use explicit arcs"
        raise BrokenCondition(
            f"{fault} has a label of length {len(label)}, but {cause}", side, node
        )
    for i in label:
        if i is not None and i not in rule.dimensions:
            raise make_range_error(rule, fault, i, side, node)
        if i is not None and (label.count(i) > 1 or (node, i) in pattern.arcs):
            mend = f"put _ in its label, or remove the {i}-arc"
            raise BrokenCondition(f"{fault} has dimension {i} twice; {mend}", side, node)


def _find_link(pattern: Pattern, node: str, i: int) -> Link:
    label = pattern.labels[node]
    return label.index(i) if i in label else pattern.arcs.get((node, i))


def _check_incident_arcs(rule: Rule) -> None:
    sides = (("left", rule.left, rule.right), ("right", rule.right, rule.left))
    for side, pattern, _ in sides:
        for node, i in pattern.arcs:
            if i not in rule.dimensions:
                raise make_range_error(rule, f"shape: {side} node {node}", i, side, node)
    for side, pattern, other in sides:
        for node in pattern.labels:
            for i in rule.dimensions:
                if _find_link(pattern, node, i) is not None:
                    continue
                if node not in other.labels:
                    role = "deleted" if side == "left" else "created"
                    fault = f"{role} node {node} lacks dimension {i}"
                elif _find_link(other, node, i) is not None:
                    fault = f"preserved node {node} lacks dimension {i} on the {side} side only"
                else:
                    continue
                mend = f"put {i} in its label, or add a {i}-arc such as the loop {node}-{i}-{node}"
                raise BrokenCondition(f"incident arcs: {fault}; {mend}", side, node)


def _walk(pattern: Pattern, node: str, i: int, j: int) -> tuple[str, tuple[int, ...]] | None:
    """Follow i, j, i, j. Return the end and the slots crossed, or None if it leaves the pattern."""
    slots: list[int] = []
    for dimension in (i, j, i, j):
        link = _find_link(pattern, node, dimension)
        if link is None:
            return None
        if isinstance(link, str):
            node = link
        elif slots[-1:] == [link]:
            slots.pop()  # Crossing one slot twice comes back.
        else:
            slots.append(link)
    return node, tuple(slots)


def _collect_closed_words(rule: Rule, pairs: list[tuple[int, int]]) -> set[tuple[int, ...]]:
    """Return sequences of slots that bring every dart of a matched hook's orbit back to itself.

    The map is valid, so each ijij walk inside the left side is one of them.
    """
    words: set[tuple[int, ...]] = {()}
    for node in rule.left.labels:
        for i, j in pairs:
            if (walk := _walk(rule.left, node, i, j)) is None:
                continue
            end, word = walk
            if end != node:
                fault = f"from left node {node}, the path {i}{j}{i}{j} ends at {end}"
                mend = f"make it come back to {node}"
                raise BrokenCondition(f"cycles: {fault}, so no G-map matches; {mend}", "left", node)
            for turn in range(len(word)):
                turned = word[turn:] + word[:turn]
                words.update((turned, turned[::-1]))
    return words


def _check_cycles(rule: Rule) -> None:
    # A closed cycle is a whole <i,j> orbit. So any other orbit holds only darts whose
    # i and j links are unchanged, and is an orbit of the map as it was.
    left, right = rule.left, rule.right
    pairs = [(i, j) for i in rule.dimensions for j in rule.dimensions[i + 2 :]]
    closed = _collect_closed_words(rule, pairs)
    for node in right.labels:
        for i, j in pairs:
            walk = _walk(right, node, i, j)
            if walk is not None and walk[0] == node and walk[1] in closed:
                continue
            is_preserved = node in left.labels
            kept = (_find_link(left, node, k) == _find_link(right, node, k) for k in (i, j))
            if is_preserved and all(kept):
                continue
            role = "preserved" if is_preserved else "created"
            fault = f"{role} node {node} is on no {i}{j}{i}{j} cycle"
            raise BrokenCondition(f"cycles: {fault}: {_explain(rule, node, i, j)}", "right", node)


def _explain(rule: Rule, node: str, i: int, j: int) -> str:
    """Say why the ijij path from a right node is no cycle, and how to mend it."""
    walk = _walk(rule.right, node, i, j)
    if walk is None:
        return (
            f"its {i} or {j} link is new, and the path leaves the pattern; "
            f"match both {i} and {j} on the left, or leave those links as they were"
        )
    end, word = walk
    if end != node:
        return f"the path ends at {end}; add or change {i}- and {j}-arcs so that it comes back"
    if len(word) == 4:
        first, second = (rule.hook_orbit[slot] for slot in word[:2])
        return (
            f"its {i} and {j} stand in the slots of the hook's {first} and {second}, "
            "which differ by less than 2; move one to another slot"
        )
    implicit, explicit = (i, j) if i in rule.right.labels[node] else (j, i)
    if implicit in rule.right.labels[node]:
        far = rule.right.arcs[node, explicit]
        return f"it has {implicit} in a slot where {far} has not; put {implicit} in the same slot"
    return f"the path crosses an implicit arc one way; label its {i}- and {j}-neighbours alike"
