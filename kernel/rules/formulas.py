"""Evaluating expressions on arrays.

Binding walks the map once and leaves a formula over value slots. The formula can then be run
again with other parameters and other earlier values, without the map.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any

import numpy as np

from ..base.arrays import Floats, Groups, Indices, cross, length, unit
from ..expressions.functions import CONSTANTS, DIRECTIONS, FUNCTIONS, REDUCTIONS
from ..expressions.tree import Call, Collect, Expression, Item, Name, Number, Read, Vector, Walk
from ..gmap.gmap import GMap
from ..gmap.measures import Measure, bind_areas, bind_lone_normal, bind_mitres, bind_points
from ..gmap.orbits import Orbit, Partition, closure, partition
from .expression_analysis import require_walk
from .match import Match
from .rule import Rule

Values = Mapping[str, Any]
"""A step's parameters. Numbers and vectors are float arrays of one axis."""

Formula = Callable[[Values], Floats]
"""Gives an (n, width) array of values, or a (width,) array that stands for all n."""

_Binder = Callable[["_MatchRows"], Formula]


def bind(expression: Expression, gmap: GMap, found: Match, rows: Indices | None = None) -> Formula:
    """Return the formula of a checked expression, with a value for each of some rows of a match.

    Without `rows`, it is for all. Bind before the rewriting, since expressions read the left side.
    """
    return _prepare(expression, found.form.rule)(_MatchRows(gmap, found, rows))


@lru_cache(maxsize=4096)
def _prepare(expression: Expression, rule: Rule) -> _Binder:
    """Take an expression apart once, so that binding it only walks the map."""
    match expression:
        case Call(function, (Collect() as collection,)) if function in REDUCTIONS:
            return lambda rows: rows.reduce(function, collection)
        case Call(function, (argument,)) if function in DIRECTIONS:
            binder, walk = _MEASURES[function], require_walk(argument)
            return lambda rows: _make_formula(binder(rows.gmap, rows.walk(walk)))
        case Call(function, arguments):
            return _combine(FUNCTIONS[function].compute, arguments, rule)
        case Read(dart, embedding):
            return lambda rows: rows.read(dart, embedding)
        case Name(name) if any(each.name == name for each in rule.parameters):
            return lambda _: itemgetter(name)
        case Name(name):
            return _prepare(Number(CONSTANTS[name]), rule)
        case Number(value):
            constant = np.array([value], float)
            return lambda _: lambda _: constant
        case Vector(items):
            return _combine(_stack, items, rule)
        case Item(vector, axis):
            return _combine(lambda whole: whole[..., axis : axis + 1], [vector], rule)
    raise AssertionError(f"the checker lets no such expression through: {expression}")


def _combine(
    compute: Callable[..., Floats], arguments: Sequence[Expression], rule: Rule
) -> _Binder:
    parts = [_prepare(argument, rule) for argument in arguments]
    return lambda rows: _call(compute, [part(rows) for part in parts])


def _bind_outward(gmap: GMap, darts: Indices) -> Measure:
    tails = np.where(gmap.table[gmap.orientation_row].take(darts) == 1, darts, gmap.walk(darts, 0))
    areas, ends = bind_areas(gmap, darts), bind_points(gmap, np.array([tails, gmap.walk(tails, 0)]))

    def measure() -> Floats:
        tail, head = ends()
        return unit(cross(head - tail, areas()))

    return measure


def _bind_area(gmap: GMap, darts: Indices) -> Measure:
    areas = bind_areas(gmap, darts)
    return lambda: length(areas()) / 2


_MEASURES: dict[str, Callable[[GMap, Indices], Measure]] = {
    "normal": bind_lone_normal,
    "mitre": bind_mitres,
    "outward": _bind_outward,
    "area": _bind_area,
}


def _make_formula(measure: Callable[[], Floats]) -> Formula:
    return lambda _: measure()


class _MatchRows:
    """Some rows of a match, on which the parts of an expression are bound."""

    def __init__(self, gmap: GMap, found: Match, rows: Indices | None) -> None:
        self.gmap, self.found, self.rows = gmap, found, rows

    def read(self, dart: Walk, embedding: str) -> Formula:
        store = self.gmap.stores[embedding]
        slots = self.gmap.table[store.row].take(self.walk(dart))
        return lambda _: store.array.take(slots, axis=0)

    def walk(self, dart: Walk) -> Indices:
        darts = self.found.get_darts(dart.node)
        return self.gmap.walk(darts if self.rows is None else darts.take(self.rows), *dart.path)

    def _find_orbits(
        self, dart: Walk, orbit: Orbit, cell: Orbit
    ) -> tuple[Indices, Indices, Partition, Partition]:
        """Return the orbits' darts, where the asked darts are in them, and both partitions."""
        label = self.found.form.rule.left.labels[dart.node]
        if not dart.path and set(orbit) <= set(label):
            # The match holds these orbits whole, and may have told them apart already.
            slots = (tuple(sorted(map(label.index, each))) for each in (orbit, cell))
            whole, part = map(self.found.partition, slots)
            asked = self.found.links[-1] if self.rows is None else self.rows
            return self.found.get_darts(dart.node), asked, whole, part
        seeds = self.walk(dart)
        darts = closure(self.gmap, orbit, seeds)
        whole, part = (partition(self.gmap, each, darts) for each in (orbit, cell))
        return darts, darts.searchsorted(seeds), whole, part

    def reduce(self, function: str, collection: Collect) -> Formula:
        """Return the formula of `middle`, `sum` or `count` over a collection."""
        store = self.gmap.stores[collection.embedding]
        cell = tuple(i for i in collection.orbit if i in store.embedding.orbit)
        darts, asked, whole, part = self._find_orbits(collection.dart, collection.orbit, cell)
        groups = Groups(whole.labels.take(part.firsts), len(whole.firsts))
        owners = whole.labels.take(asked)
        if function == "count":
            counts = groups.sizes.take(owners)[:, None].astype(float)
            return lambda _: counts
        slots = self.gmap.table[store.row].take(darts.take(part.firsts.take(groups.order)))
        reduce = groups.mean if function == "middle" else groups.sum
        return lambda _: reduce(store.array.take(slots, axis=0)).take(owners, axis=0)


def _stack(*items: Floats) -> Floats:
    return np.concatenate(np.broadcast_arrays(*items), axis=-1)


def _call(compute: Callable[..., Floats], arguments: list[Formula]) -> Formula:
    if len(arguments) == 2:
        first, second = arguments
        return lambda values: compute(first(values), second(values))
    return lambda values: compute(*[argument(values) for argument in arguments])
