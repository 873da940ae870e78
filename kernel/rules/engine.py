"""The one engine that applies every checked rule."""

from __future__ import annotations

import numpy as np

from ..gmap.gmap import DELETED, GMap
from .embedder import Embedder
from .match import Match
from .rule_application import RuleApplication
from .tape import Tape


def apply(gmap: GMap, found: Match, tape: Tape) -> RuleApplication:
    """Rewrite the map at a match that has no misfit and no overlap.

    Raises CannotApply if the map would grow too large or a value is not finite; the caller then
    rolls the map back.
    """
    form = found.form
    gmap.require_room(len(form.created) * found.rows)
    for embedding in form.rule.embeddings:
        gmap.declare(embedding)
    embedder = Embedder(gmap, found, tape)
    application = rewire(gmap, found)
    embedder.settle(application)
    application.after = gmap.mark()
    return application


def rewire(gmap: GMap, found: Match) -> RuleApplication:
    """Rewrite the links alone, at a match that has no misfit and no overlap.

    New darts point at slot 0 of each embedding, until the caller gives them their values.
    """
    form = found.form
    application = RuleApplication(gmap.mark(), found)
    if form.relinks or form.deleted or not form.created:  # A copy leaves its original alone.
        gmap.record(found.darts.ravel())
    _create(gmap, found)
    for node, dimension, far, slot in form.relinks:
        targets = application.darts(far).take(found.links[slot])
        gmap.table[dimension][found.get_darts(node)] = targets
    for deleted in form.deleted:
        gmap.table[0][found.darts[deleted]] = DELETED
    application.after = gmap.mark()
    return application


def _create(gmap: GMap, found: Match) -> None:
    """Add the created nodes' darts: all rows of the first node, then of the second, and so on."""
    form, rows = found.form, found.rows
    if not form.created:
        return
    first = gmap.allocate(len(form.created) * rows)
    block = gmap.table[:, first : gmap.size].reshape(len(gmap.table), -1, rows)
    np.add(
        found.links.take(form.created_slots, axis=0),
        form.created_targets * rows + first,
        out=block[: gmap.dimension + 1],
    )
    for dimension, created, preserved in form.created_to_preserved:
        block[dimension, created] = found.darts[preserved]
    if form.left:
        hooks = gmap.table[gmap.orientation_row].take(found.darts[: len(form.rule.left.hooks)])
        block[gmap.orientation_row] = hooks.take(form.created_hooks, axis=0) ^ form.created_parities
    else:
        block[gmap.orientation_row] = form.created_parities
