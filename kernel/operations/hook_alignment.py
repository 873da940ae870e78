"""Choosing the darts at which the several hooks of a rule correspond to each other."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..base.arrays import Floats, Indices, Mask, unit
from ..base.errors import CannotApply
from ..geometry.tolerance import STRAIGHT_SINE, TIE_BREAK
from ..gmap.gmap import GMap
from ..gmap.isomorphism import find_isomorphisms, hash_darts
from ..gmap.measures import Measure, bind_normals, bind_points
from ..gmap.orbits import COMPONENT, Orbit, closure, read_local_links, split_orbits
from ..rules.index_tables import compile_rule
from ..rules.rule import Rule
from ..rules.run import Run
from .hook_partners import find_partners

_MOST_MAPPED = 2**22
"""How many darts are mapped in one go. Only a large and very symmetric orbit needs more."""


def align(run: Run, rule: Rule, targets: Sequence[Indices]) -> tuple[Indices, ...]:
    """Return for each hook an array of seeds, in which the darts at one index go together.

    Matches without a counterpart are refused. Open sheets may be turned over to fit, which changes
    the map. Raises CannotApply if the targets' matches cannot be paired at all.
    """
    gmap, form = run.gmap, compile_rule(rule)
    labels = [tuple(i for i in rule.left.labels[hook] if i is not None) for hook in rule.left.hooks]
    orbits = [tuple(sorted(label)) for label in labels]
    places = [
        split_orbits(gmap, orbit, closure(gmap, orbit, darts))
        for orbit, darts in zip(orbits, targets, strict=True)
    ]
    paired = [
        find_partners(run, (orbits[0], orbit), places[0], each)
        for orbit, each in zip(orbits[1:], places[1:], strict=True)
    ]
    rows = []
    for first, indices in zip(places[0], np.transpose(paired), strict=True):
        if indices.min() < 0:
            continue
        row = [int(first[0])]
        try:
            for (hook, (tied_to, parity)), index in zip(form.hook_parities, indices, strict=True):
                second = places[hook][index]
                find_dart = partial(_find_counterpart, run, labels[0], first, labels[hook], second)
                wanted = None if tied_to == hook else gmap.orientation[row[tied_to]] ^ parity
                may_turn = len(targets) == 2 and 0 in orbits[0]
                dart = find_dart(wanted, may_turn=may_turn)
                if wanted is not None and may_turn:
                    is_twisted = wanted != gmap.orientation[dart]
                    _turn_sheets(run, rule, first, second, is_twisted=is_twisted)
                    if gmap.orientation[row[tied_to]] ^ parity != gmap.orientation[dart]:
                        dart = find_dart(wanted, may_turn=False)
                row.append(dart)
            rows.append(row)
        except CannotApply as error:
            run.refuse(first, str(error))
    if not rows and not run.refusals:
        raise CannotApply("its targets have several matches, which cannot be paired")
    # A vertex that is split upstream has more corners, of which just one is meant.
    for orbit, each in zip(orbits, places, strict=True):
        if 0 in orbit and len(each) > (np.min(paired, axis=0) >= 0).sum():
            run.refuse(each[0][:0], "a match of one target has no partner in another")
    return tuple(np.array(rows, np.int32).reshape(-1, len(targets)).T)


def _find_counterpart(
    run: Run,
    label: Orbit,
    first: Indices,
    other: Orbit,
    second: Indices,
    orientation: int | None,
    *,
    may_turn: bool,
) -> int:
    """Return the image of `first[0]` under the orbits' isomorphism that moves darts least.

    It has the given orientation, unless `may_turn` and the other orientation is nearer. Raises
    CannotApply if there is no such isomorphism.
    """
    gmap = run.gmap
    unlike = CannotApply("its targets are not built alike, so their darts cannot be paired")
    if len(first) != len(second):
        raise unlike
    here, there = read_local_links(gmap, label, first), read_local_links(gmap, other, second)
    ours, theirs = hash_darts(here, len(first)), hash_darts(there, len(second))
    _, kinds, counts = np.unique(ours, return_index=True, return_counts=True)
    anchor = int(kinds[counts.argmin()])
    starts = np.flatnonzero(theirs == ours[anchor])
    if not len(starts):
        raise unlike
    favoured = np.ones(len(second), bool)
    if orientation is not None:
        flip = gmap.orientation[first[0]] ^ gmap.orientation[first[anchor]]
        favoured = gmap.orientation[second] == orientation ^ flip
    if not may_turn and not len(starts := starts[favoured[starts]]):
        raise CannotApply("its targets run in opposite directions")
    find_nearest = partial(_find_nearest, run, first, second)
    if len(starts) > (most := max(8, _MOST_MAPPED // len(first))):
        starts = starts[find_nearest(np.array([anchor]), starts[:, None], favoured[starts], most)]
    ways = find_isomorphisms(here, there, anchor, starts, len(first))
    if not len(ways):
        raise unlike
    if len(ways) > 1:
        ways = ways[find_nearest(np.arange(len(first)), ways, favoured[ways[:, anchor]], 1)]
    return int(second[ways[0, 0]])


def _turn_sheets(
    run: Run, rule: Rule, first: Indices, second: Indices, *, is_twisted: bool
) -> None:
    """Turn separate sheets over, so that what joins them is neither twisted nor inside out."""
    gmap = run.gmap
    both = [closure(gmap, COMPONENT, each) for each in (first, second)]
    if both[0][0] == both[1][0]:
        return
    sheets = [each for each in both if (gmap.walk(each, 2) == each).any()]
    if sheets and is_twisted:
        gmap.turn(sheets[-1])
    if len(sheets) == 2:
        # A face looks away from what grows on it, unless that is sewn on as another volume.
        hook = rule.left.hooks[0]
        way = 1 if rule.right.arcs.get((hook, 3), hook) == hook else -1
        normals = bind_normals(gmap, first)
        here, there = (bind_points(gmap, each) for each in (first, second))

        def first_looks_inward(_: object) -> bool:
            towards = unit(there().mean(axis=0) - here().mean(axis=0))
            return bool(way * normals().mean(axis=0) @ towards > STRAIGHT_SINE)

        if run.decide(first_looks_inward):
            gmap.turn(np.concatenate(both))


def _find_nearest(
    run: Run,
    first: Indices,
    second: Indices,
    ours: Indices,
    ways: Indices,
    favoured: Mask,
    count: int,
) -> Indices:
    """Return the indices of the `count` ways that map `first[ours]` to the nearest darts.

    A way is a row of indices into `second`. The orbits are compared as if they had one centre.
    """
    here, there = _bind_flags(run.gmap, first), _bind_flags(run.gmap, second)

    def ranked(_: object) -> Indices:
        wanted, offered = here()[ours], there()
        likeness = np.array([np.vdot(wanted, offered[way]) for way in ways])
        likeness += TIE_BREAK * np.vdot(wanted, wanted) * favoured
        return np.sort(np.argsort(-likeness, kind="stable")[:count])

    return run.decide(ranked)


def _bind_flags(gmap: GMap, darts: Indices) -> Measure:
    """Measure, from the orbit's centre, a point near each dart's vertex on its edge."""
    tails, heads = bind_points(gmap, darts), bind_points(gmap, gmap.walk(darts, 0))

    def flags() -> Floats:
        points = 0.75 * tails() + 0.25 * heads()
        return points - points.mean(axis=0)

    return flags
