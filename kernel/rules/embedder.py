"""Giving each embedding orbit of an application its one value."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Groups, Indices, among, distinct
from ..expressions.tree import Expression
from ..gmap.embedding import Embedding
from ..gmap.gmap import DELETED, GMap, Store
from ..gmap.orbits import closure, partition
from .board import BoardEntry, derive_board
from .expression_analysis import compute_width, find_steady_slots
from .formulas import Formula, Values, bind
from .index_tables import CompiledRule
from .match import Match
from .rule_application import RuleApplication
from .tape import Tape


class _Computed(NamedTuple):
    """An orbit of the rule that has an expression."""

    entry: BoardEntry
    expression: Expression
    steady: bool
    """Whether one row of each orbit gives the value of all."""
    lacks_alpha: bool


class _EmbeddingPlan(NamedTuple):
    """How one rule gives its values to one embedding."""

    embedding: Embedding
    sources: Indices
    """For each created node, the left node whose value it takes unless it is given another."""
    gathered: list[BoardEntry]
    """Created orbits that grow from several orbits, and take the value of the first."""
    computed: list[_Computed]
    reshaped: list[BoardEntry]
    """Preserved orbits that may have been split or merged, and have no expression."""


@lru_cache(maxsize=1024)
def _plan_embeddings(form: CompiledRule, embeddings: tuple[Embedding, ...]) -> list[_EmbeddingPlan]:
    """Plan for all of a map's embeddings, also those of which the rule's file knows nothing."""
    rule, created, left = form.rule, form.created, form.left
    plans = []
    for embedding in embeddings:
        plan = _EmbeddingPlan(embedding, np.zeros(len(created), np.intp), [], [], [])
        expressions = rule.expressions.get(embedding.name, {})
        for entry in derive_board(rule, embedding.orbit).entries:
            expression = next((expressions[n] for n in entry.nodes if n in expressions), None)
            for node in entry.nodes if entry.preserved else ():
                if node in created:
                    plan.sources[created.index(node)] = left.index(entry.preserved[0])
            if expression is not None:
                steady = set(entry.slots) <= find_steady_slots(expression, rule)
                lacks_alpha = (compute_width(expression, rule), embedding.width) == (3, 4)
                plan.computed.append(_Computed(entry, expression, steady, lacks_alpha))
            elif entry.may_merge or (entry.may_split and embedding.name == "position"):
                plan.reshaped.append(entry)
            elif not entry.preserved and not set(entry.origin or ()) <= set(embedding.orbit):
                plan.gathered.append(entry)
        plans.append(plan)
    return plans


class Embedder:
    """Reads the map before a rewriting, and settles the embeddings after it.

    Orbits may share the slot of a value, except that each vertex has its own for its position:
    that slot is what tells the vertices of the mesh apart.
    """

    def __init__(self, gmap: GMap, found: Match, tape: Tape) -> None:
        self.gmap, self.found, self.tape = gmap, found, tape
        self.plans = _plan_embeddings(found.form, gmap.inherited)
        self.formulas = [[self._bind(each) for each in plan.computed] for plan in self.plans]

    def _bind(self, computed: _Computed) -> Formula:
        """Return the formula of one value for each orbit that the rule's own arcs make."""
        labels, firsts = self.found.partition(computed.entry.slots)
        if computed.steady:
            formula = bind(computed.expression, self.gmap, self.found, firsts)
        else:
            groups = Groups(labels, len(firsts))
            by_row = bind(computed.expression, self.gmap, self.found, groups.order)
            formula = _average(by_row, groups)
        return _add_alpha(formula) if computed.lacks_alpha else formula

    def settle(self, application: RuleApplication) -> None:
        """Give new orbits their inherited or computed values, and merged ones a single value."""
        gmap, found = self.gmap, self.found
        created = slice(application.before.darts, gmap.size)
        for plan, formulas in zip(self.plans, self.formulas, strict=True):
            store = gmap.stores[plan.embedding.name]
            slots = gmap.table[store.row]
            if found.form.left and len(plan.sources):
                slots[created] = slots.take(found.darts).take(plan.sources, axis=0).ravel()
            for entry in plan.gathered:
                labels, firsts = found.partition(entry.slots)
                inherited = slots.take(found.hook.take(firsts)).take(labels)
                for node in entry.nodes:
                    slots[application.get_slice(node)] = inherited
            if plan.reshaped:
                seeds = [found.get_darts(n) for entry in plan.reshaped for n in entry.preserved]
                keep_values(gmap, store, np.concatenate(seeds), self.tape)
            self._compute(application, store, list(zip(plan.computed, formulas, strict=True)))

    def _compute(
        self, application: RuleApplication, store: Store, work: list[tuple[_Computed, Formula]]
    ) -> None:
        seeds, parts = [], []
        for computed, formula in work:
            labels, firsts = self.found.partition(computed.entry.slots)
            if computed.entry.preserved:
                seeds.append(self.found.get_darts(computed.entry.preserved[0]).take(firsts))
                parts.append((formula, len(firsts)))
                continue
            slots = labels + self.tape.compute(store, len(firsts), formula).start
            for node in computed.entry.nodes:
                self.gmap.table[store.row][application.get_slice(node)] = slots
        if seeds:
            reshaped = any(c.entry.may_split or c.entry.may_merge for c, _ in work)
            formula = _concatenate(parts, store.embedding.width)
            assign(self.gmap, store, np.concatenate(seeds), formula, self.tape, reshaped=reshaped)


def _average(formula: Formula, groups: Groups) -> Formula:
    """Return the formula of each group's mean, given one whose rows are in the groups' order."""

    def mean(values: Values) -> Floats:
        rows = formula(values)
        return rows if rows.ndim == 1 else groups.mean(rows)

    return mean


def _add_alpha(formula: Formula) -> Formula:
    def with_alpha(values: Values) -> Floats:
        rgb = formula(values)
        return np.concatenate((rgb, np.ones((*rgb.shape[:-1], 1))), axis=-1)

    return with_alpha


def _concatenate(parts: list[tuple[Formula, int]], width: int) -> Formula:
    if len(parts) == 1:
        return parts[0][0]
    return lambda values: np.concatenate(
        [np.broadcast_to(formula(values), (count, width)) for formula, count in parts]
    )


def assign(
    gmap: GMap,
    store: Store,
    seeds: Indices,
    formula: Formula,
    tape: Tape,
    *,
    reshaped: bool = False,
) -> None:
    """Give the orbit of each seed a new slot, with the mean of the formula's rows for its seeds.

    `reshaped` says that orbits were just split or merged, so that their old slots do not tell them
    apart. Otherwise vertices that share a slot move as one. Raises CannotApply if a value is not
    finite.
    """
    darts = closure(gmap, store.embedding.orbit, seeds)
    slots = gmap.table[store.row]
    if reshaped or store.embedding.name != "position":
        labels, firsts = partition(gmap, store.embedding.orbit, darts)
        old = slots.take(darts.take(firsts))
    else:
        old = distinct(slots.take(darts))
        if among(store.rank.take(old), store.welded).any():
            alive = gmap.alpha[0] != DELETED
            darts = np.flatnonzero(among(slots[: gmap.size], old) & alive).astype(np.int32)
        labels = old.searchsorted(slots.take(darts))
    groups = Groups(labels.take(darts.searchsorted(seeds)), len(old))

    def ordered(values: Values) -> Floats:
        rows = formula(values)
        return rows if rows.ndim == 1 else rows.take(groups.order, axis=0)

    new = tape.compute(store, len(old), _average(ordered, groups))
    if not reshaped:
        store.rank[new] = store.rank.take(old)
    gmap.record(darts)
    slots[darts] = labels + new.start


def keep_values(gmap: GMap, store: Store, seeds: Indices, tape: Tape) -> None:
    """After splits and merges, give each orbit of the seeds the value of its oldest dart.

    Vertices that would then share a position slot get copies of it.
    """
    darts = closure(gmap, store.embedding.orbit, seeds)
    labels, firsts = partition(gmap, store.embedding.orbit, darts)
    slots = gmap.table[store.row]
    kept = slots.take(darts.take(firsts))
    if store.embedding.name == "position":
        repeated = np.ones(len(kept), bool)
        repeated[np.unique(kept, return_index=True)[1]] = False
        if repeated.any():
            originals = kept[repeated]
            copies = tape.compute(store, len(originals), lambda _: store.array.take(originals, 0))
            kept[repeated] = np.arange(copies.start, copies.stop)
    changed = slots.take(darts) != kept.take(labels)
    gmap.record(darts[changed])
    slots[darts[changed]] = kept.take(labels[changed])
