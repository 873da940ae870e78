"""Holds a rule's boards against what really happens to orbits, found with scipy's graph search."""

from itertools import combinations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from spolia.kernel.base.errors import CannotApply
from spolia.kernel.gmap.validator import validate
from spolia.kernel.rules import engine
from spolia.kernel.rules.board import Event, derive_board
from spolia.kernel.rules.match import find_overlaps, mark_misfits, match
from spolia.kernel.rules.tape import Tape, as_values


def orbit_labels(alpha, orbit):
    alive = np.flatnonzero(alpha[0] >= 0)
    ends = np.concatenate([alive, *(alpha[i, alive] for i in orbit)])
    graph = coo_matrix(
        (np.ones(len(ends)), (np.tile(alive, len(orbit) + 1), ends)), shape=(alpha.shape[1],) * 2
    )
    return connected_components(graph, directed=False)[1]


def apply_and_compare(gmap, rule, *seeds):
    """Apply a rule if it fits, check the map and every board, and undo. Return the events seen."""
    found = match(gmap, rule, *(np.array([seed], np.int32) for seed in seeds))
    if mark_misfits(gmap, found).any() or len(find_overlaps(found)[0]):
        return set()
    before, mark = gmap.alpha.copy(), gmap.mark()
    values = as_values({each.name: each.default for each in rule.parameters})
    try:
        with np.errstate(all="ignore"):
            application = engine.apply(gmap, found, Tape(values))
    except CannotApply:  # a position that is not finite
        gmap.roll_back(mark)
        return set()
    validate(gmap, oriented=False)
    after, seen = gmap.alpha.copy(), set()
    gmap.roll_back(mark)
    for size in range(rule.dimension + 2):
        for orbit in combinations(rule.dimensions, size):
            seen |= _compare(application, orbit, before, after)
    return seen


def _compare(application, orbit, before, after):
    rule, count = application.rule, before.shape[1]
    events = derive_board(rule, orbit)
    old, new = orbit_labels(before, orbit), orbit_labels(after, orbit)
    kept = np.flatnonzero((before[0] >= 0) & (after[0, :count] >= 0))
    pairs = np.unique(np.column_stack((old[kept], new[kept])), axis=0)
    pieces = np.bincount(pairs[:, 0], minlength=count)
    parts = np.bincount(pairs[:, 1], minlength=after.shape[1])
    split, merged, seen = set(), set(), {Event.NOMODIF}
    for node in rule.right.labels:
        darts, entry = application.darts(node), events.entry(node)
        where = rule.name, orbit, node
        assert ((parts[new[darts]] == 0) == (entry.event is Event.CREATION)).all(), where
        seen.add(entry.event if entry.event is Event.CREATION else Event.NOMODIF)
        if entry.event is Event.CREATION and rule.left.hooks:
            origins = orbit_labels(before, entry.origin)[application.matched[0]]
            assert len({*zip(origins, new[darts], strict=True)}) == len({*origins}), where
            assert len({*origins}) == len({*new[darts]}), where
        if entry.event is Event.NOMODIF:
            assert (before[list(orbit)][:, darts] == after[list(orbit)][:, darts]).all(), where
        if node in rule.left.labels:
            split |= {*old[darts]} if entry.may_split else set()
            merged |= {*new[darts]} if entry.may_merge else set()
    assert {*np.flatnonzero(pieces > 1)} <= split, (rule.name, orbit)
    assert {*np.flatnonzero(parts > 1)} <= merged, (rule.name, orbit)
    deleted = [e.nodes[0] for e in events.entries if e.event is Event.DELETION]
    gone = {*old[before[0] >= 0]} - {*old[kept]}
    assert gone == {label for node in deleted for label in old[application.darts(node)]} - {
        *old[kept]
    }, (rule.name, orbit)
    happened = {Event.SPLIT: pieces.max() > 1, Event.MERGE: parts.max() > 1, Event.DELETION: gone}
    return seen | {event for event, did in happened.items() if did}
