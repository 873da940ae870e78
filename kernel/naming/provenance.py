"""Which step made each face, and what that face stands on."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..base.arrays import Indices
from ..gmap.gmap import DELETED, Mark
from ..gmap.orbits import FACE, closure
from .descent import Inheritance, mark_pieces
from .timeline import Timeline


class Provenance(NamedTuple):
    """A forest of surfaces. Number 0 is the ground, and each other comes after its support."""

    makers: Indices
    """The step that made each surface."""
    shapers: Indices
    """The step that made it, or that moved it from where its support was."""
    supports: Indices
    """The surface that each grew from."""
    surfaces: Indices
    """The surface of each face. The pieces of a face belong to its surface."""


def trace_provenance(timeline: Timeline, starts: Sequence[Mark], faces: Indices) -> Provenance:
    """Return where the faces of the present map come from, given one dart of each.

    `starts` holds the state of the map before each step of the timeline.
    """
    inheritance = Inheritance(timeline, np.dtype(np.int32))
    gmap, surfaces = timeline.gmap, inheritance.rows
    makers, shapers, supports = [0], [0], [0]

    def grow(beneath: Indices, step: int, *, is_moved: bool) -> Indices:
        olds, numbers = np.unique(beneath, return_inverse=True)
        first = len(makers)
        makers.extend([makers[old] for old in olds] if is_moved else [step] * len(olds))
        shapers.extend([step] * len(olds))
        supports.extend(olds.tolist())
        return first + numbers

    for span, (start, end) in zip(timeline.spans, pairwise([*starts, gmap.mark()]), strict=True):
        for _, descent in inheritance.walk(timeline, span.end):
            inherited, is_new = surfaces[descent.parents], ~mark_pieces(descent)
            inherited[is_new] = grow(inherited[is_new], span.step, is_moved=False)
            surfaces[descent.darts] = inherited
        # A step that gives new positions but makes no dart has moved the faces around them.
        if start.darts == end.darts and start.values[0] < end.values[0]:
            touched = gmap.journal_darts[start.entries : end.entries]
            moved = closure(gmap, FACE, touched[gmap.read(0, touched, end) != DELETED], end)
            surfaces[moved] = grow(surfaces[moved], span.step, is_moved=True)
    return Provenance(np.array(makers), np.array(shapers), np.array(supports), surfaces[faces])
