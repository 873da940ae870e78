"""Laying the hooks of a rule on their targets so that they correspond."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Indices
from ..errors import CannotApply
from ..gmap.geometry import Measure, bind_points
from ..gmap.gmap import GMap
from ..gmap.orbits import Orbit, closure, components, local_links, split_orbits
from ..rules.compiled import compiled
from ..rules.rule import Rule
from .pairing import partners
from .run import Run

_MOST_LAID = 2**22
"""How many darts are laid in one go. Only a large orbit that is alike all over needs more."""
_REFINEMENTS = 12
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def align(run: Run, rule: Rule, targets: Sequence[Indices]) -> tuple[Indices, ...]:
    """Return for each hook a dart of each place. Matches that have no counterpart are refused."""
    gmap, form = run.gmap, compiled(rule)
    labels = [tuple(i for i in rule.left.labels[hook] if i is not None) for hook in rule.left.hooks]
    orbits = [tuple(sorted(label)) for label in labels]
    places = [
        split_orbits(gmap, orbit, closure(gmap, orbit, darts))
        for orbit, darts in zip(orbits, targets, strict=True)
    ]
    paired = [
        partners(run, (orbits[0], orbit), places[0], each)
        for orbit, each in zip(orbits[1:], places[1:], strict=True)
    ]
    rows = []
    for first, indices in zip(places[0], np.transpose(paired), strict=True):
        if indices.min() < 0:
            continue
        row = [int(first[0])]
        try:
            for (hook, (tied_to, parity)), index in zip(form.hook_sides, indices, strict=True):
                side = None if tied_to == hook else gmap.side[row[tied_to]] ^ parity
                row.append(_facing(run, labels[0], first, labels[hook], places[hook][index], side))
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


def _facing(
    run: Run, label: Orbit, first: Indices, other: Orbit, second: Indices, side: int | None
) -> int:
    """Return the dart for `first[0]`, of the way to lay one orbit on another that is nearest."""
    gmap = run.gmap
    unlike = CannotApply("its targets are not built alike, so their darts cannot be paired")
    if len(first) != len(second):
        raise unlike
    here, there = local_links(gmap, label, first), local_links(gmap, other, second)
    ours, theirs = _signatures(here, len(first)), _signatures(there, len(second))
    _, kinds, counts = np.unique(ours, return_index=True, return_counts=True)
    anchor = int(kinds[counts.argmin()])
    starts = np.flatnonzero(theirs == ours[anchor])
    if not len(starts):
        raise unlike
    if side is not None:
        wanted = side ^ gmap.side[first[0]] ^ gmap.side[first[anchor]]
        if not len(starts := starts[gmap.side[second[starts]] == wanted]):
            raise CannotApply("its targets run in opposite directions")
    if len(starts) > (most := max(8, _MOST_LAID // len(first))):
        starts = starts[_nearest(run, first, second, np.array([anchor]), starts[:, None], most)]
    ways = _laid(here, there, anchor, starts, len(first))
    if not len(ways):
        raise unlike
    best = _nearest(run, first, second, np.arange(len(first)), ways, 1)[0] if len(ways) > 1 else 0
    return int(second[ways[best, 0]])


def _signatures(links: Sequence[Indices], size: int) -> Indices:
    """Return a number for each dart, which is equal for darts whose surroundings are alike."""
    items = np.arange(size)
    marks = np.ones(size, np.uint64)
    for slot, link in enumerate(links):
        marks = marks * _MIXER + (link == items).astype(np.uint64)
        for other in links[:slot]:
            labels = components([link, other], size).labels
            marks = marks * _MIXER + np.bincount(labels).astype(np.uint64)[labels]
    for _ in range(_REFINEMENTS):
        for link in links:
            marks = (marks ^ marks >> np.uint64(29)) * _MIXER + marks.take(link)
    return marks


def _laid(
    here: Sequence[Indices], there: Sequence[Indices], anchor: int, starts: Indices, size: int
) -> Indices:
    """Walk both orbits in step, from the anchor and each start. Return the walks that fit."""
    ways = np.full((len(starts), size), -1, np.int32)
    ways[:, anchor] = starts
    front = np.array([anchor])
    while len(front):
        found = [front[:0]]
        for ours, theirs in zip(here, there, strict=True):
            near = front[ways[0, ours[front]] < 0]
            found.append(ours[near])
            ways[:, found[-1]] = theirs.take(ways[:, near])
        front = np.concatenate(found)
    for ours, theirs in zip(here, there, strict=True):
        ways = ways[(ways[:, ours] == theirs.take(ways)).all(axis=1)]
    return ways


def _nearest(
    run: Run, first: Indices, second: Indices, ours: Indices, ways: Indices, count: int
) -> Indices:
    """Return the ways that bring darts nearest to `ours`, once the orbits have one centre."""
    here, there = _bind_flags(run.gmap, first), _bind_flags(run.gmap, second)

    def ranked(_: object) -> Indices:
        wanted, offered = here()[ours], there()
        likeness = [np.vdot(wanted, offered[way]) for way in ways]
        return np.sort(np.argsort(np.negative(likeness), kind="stable")[:count])

    return run.decide(ranked)


def _bind_flags(gmap: GMap, darts: Indices) -> Measure:
    """Measure, from the orbit's centre, a point near each dart's vertex on its edge."""
    tails, heads = bind_points(gmap, darts), bind_points(gmap, gmap.walk(darts, 0))

    def flags() -> Floats:
        points = 0.75 * tails() + 0.25 * heads()
        return points - points.mean(axis=0)

    return flags
