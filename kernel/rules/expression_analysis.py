"""What can be known of an expression without a map: its width, and where it cannot vary."""

from __future__ import annotations

from collections.abc import Collection

from ..base.errors import RuleError, suggest
from ..expressions.functions import CONSTANTS, DIRECTIONS, FUNCTIONS, REDUCTIONS
from ..expressions.tree import Call, Collect, Expression, Item, Name, Number, Read, Vector, Walk
from ..gmap.embedding import Embedding
from .rule import Rule


def compute_width(expression: Expression, rule: Rule) -> int:
    """Return how many numbers the expression gives. Raise RuleError if it makes no sense."""
    match expression:
        case Number():
            return 1
        case Name(name):
            return _compute_name_width(name, rule)
        case Read(dart, embedding):
            _check_walk(dart, rule)
            return require_embedding(embedding, rule).width
        case Vector(items):
            if any(compute_width(item, rule) != 1 for item in items):
                raise RuleError("the items of a vector must be single numbers")
            return len(items)
        case Item(vector, axis):
            if compute_width(vector, rule) <= max(axis, 1):
                raise RuleError(f".{'xyz'[axis]} needs a vector with that component")
            return 1
        case Call():
            return _compute_call_width(expression, rule)
        case Collect(embedding):
            raise RuleError(f"a collection is no value; write middle({embedding}<…>(…))")
    raise RuleError("a dart is no value; read one from it, as in n0@0.position")


def require_embedding(name: str, rule: Rule) -> Embedding:
    """Return the rule's embedding of this name, or raise RuleError."""
    for embedding in rule.embeddings:
        if embedding.name == name:
            return embedding
    known = [embedding.name for embedding in rule.embeddings]
    raise RuleError(f"unknown embedding '{name}'{suggest(name, known)}")


def require_walk(argument: Expression) -> Walk:
    """Return the argument of a function such as `normal` as a walk, or raise RuleError."""
    if isinstance(argument, Name):
        return Walk(argument.name)
    if isinstance(argument, Walk):
        return argument
    raise RuleError("expected a node, such as n0 or n0@2")


def _compute_name_width(name: str, rule: Rule) -> int:
    widths = dict.fromkeys(CONSTANTS, 1) | {p.name: p.width for p in rule.parameters if p.width}
    if name in widths:
        return widths[name]
    if name in rule.left.labels:
        raise RuleError(f"a dart is no value; read one from it, as in {name}.position")
    raise RuleError(f"unknown parameter '{name}'{suggest(name, widths)}")


def _check_walk(dart: Walk, rule: Rule, orbit: tuple[int, ...] = ()) -> None:
    if dart.node not in rule.left.labels:
        hint = suggest(dart.node, rule.left.labels)
        raise RuleError(f"expressions read the left side, which has no node '{dart.node}'{hint}")
    for dimension in (*dart.path, *orbit):
        if dimension not in rule.dimensions:
            raise RuleError(f"there is no link {dimension} in dimension {rule.dimension}")


def _compute_call_width(call: Call, rule: Rule) -> int:
    name, arguments = call.function, call.arguments
    if name in FUNCTIONS:
        return FUNCTIONS[name].check_widths(name, [compute_width(each, rule) for each in arguments])
    if name not in REDUCTIONS and name not in DIRECTIONS:
        hint = suggest(name, [*FUNCTIONS, *REDUCTIONS, *DIRECTIONS])
        raise RuleError(f"unknown function '{name}'{hint}")
    if len(arguments) != 1:
        raise RuleError(f"{name} takes 1 argument(s), not {len(arguments)}")
    if name in DIRECTIONS:
        _check_walk(require_walk(arguments[0]), rule, (0, 1))
        return 1 if name == "area" else 3
    collection = arguments[0]
    if not isinstance(collection, Collect):
        raise RuleError(f"{name} takes a collection, such as position<0,1>(n0)")
    _check_walk(collection.dart, rule, collection.orbit)
    width = require_embedding(collection.embedding, rule).width
    return 1 if name == "count" else width


def find_steady_slots(expression: Expression, rule: Rule) -> set[int]:
    """Return the slots along whose implicit arcs the expression surely keeps its value."""
    slots = set(range(len(rule.hook_orbit)))
    match expression:
        case Read(dart, embedding):
            return _select_slots(dart, require_embedding(embedding, rule).orbit, rule)
        case Collect(embedding, orbit, dart):
            # A link that commutes with the whole orbit maps it onto one with the same values.
            cell = require_embedding(embedding, rule).orbit
            return _select_slots(dart, {*orbit, *(i for i in cell if _commutes(i, orbit))}, rule)
        case Call(function, (argument,)) if function in DIRECTIONS:
            return _select_slots(require_walk(argument), DIRECTIONS[function], rule)
        case Call(_, parts) | Vector(parts):
            return slots.intersection(*(find_steady_slots(part, rule) for part in parts))
        case Item(vector):
            return find_steady_slots(vector, rule)
    return slots


def _commutes(dimension: int, others: Collection[int]) -> bool:
    return all(abs(dimension - other) >= 2 for other in others)


def _select_slots(dart: Walk, links: Collection[int], rule: Rule) -> set[int]:
    label = rule.left.labels[dart.node]
    return {k for k, i in enumerate(label) if i in links and _commutes(i or 0, dart.path)}


def drop_terms(expression: Expression, unset: str) -> Expression:
    """Drop the terms of a sum that have the parameter `unset` as a factor."""

    def vanishes(term: Expression) -> bool:
        if isinstance(term, Call) and term.function == "*":
            return any(map(vanishes, term.arguments))
        return isinstance(term, Name) and term.name == unset

    if not (isinstance(expression, Call) and expression.function == "+"):
        return expression
    terms = [drop_terms(term, unset) for term in expression.arguments if not vanishes(term)]
    return terms[0] if len(terms) == 1 else Call("+", tuple(terms)) if terms else Number(0.0)
