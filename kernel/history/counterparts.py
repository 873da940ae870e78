"""Which part of a newly picked target corresponds to which part of the old one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Indices, among, cross, length, unit
from ..gmap.geometry import bind_areas, bind_points
from ..gmap.gmap import GMap
from ..gmap.orbits import Orbit, closure, split_orbits
from ..naming.evaluation import refer
from ..naming.lineage import Lineage, ancestry
from ..naming.reevaluation import resolve
from ..naming.timeline import Timeline

_MOST_CANDIDATES = 256
"""Of a lost target only names are left, and comparing names is slow."""


def counterparts(
    timeline: Timeline, parts: Sequence[Lineage], old: Indices, new: Indices
) -> dict[Lineage, Lineage]:
    """Pair orbits that meet the old target's darts with orbits that meet the new one's.

    They are paired by where they lie in their targets. If the old target is gone, and has no
    darts, they are paired by the likeness of their histories. Some may be left without a pair.
    """
    paired = {}
    for orbit in sorted({part.orbit for part in parts}):
        alike: dict[object, list[Lineage]] = {}
        for part in parts:
            if part.orbit == orbit:
                alike.setdefault(essence(part), []).append(part)
        wanted = [each[0] for each in alike.values()]
        offered = _meeting(timeline.gmap, orbit, new)
        if len(old):
            costs = _distances(timeline, wanted, offered, old, new)
        else:
            offered = offered[:_MOST_CANDIDATES]
            named = [refer(timeline, orbit, int(darts[0])).entity for darts in offered]
            costs = -np.array([[likeness(a, b) for b in named] for a in wanted], float)
        for row, column in cheapest_pairs(costs):
            counterpart = refer(timeline, orbit, int(offered[column][0])).entity
            paired.update(dict.fromkeys(alike[essence(wanted[row])], counterpart))
    return paired


def essence(level: Lineage) -> object:
    """Return what the lineages of one orbit share, whichever dart they were told from."""
    return frozenset(
        (each.step, each.part, each.orbit, tuple(origin[:2] for origin in each.origins))
        for each in ancestry([level], lambda each: each.causes)
        if not each.is_passing
    )


def likeness(first: Lineage, second: Lineage) -> float:
    """Score two lineages by the nodes that made them, then by the ancestors that they share."""
    made = [[each for each in ancestry([one]) if not each.is_passing] for one in (first, second)]
    nodes = [[origin.node for origin in levels[-1].origins] for levels in made]
    roots = [{(each.step, each.origins[:1]) for each in levels} for levels in made]
    return (nodes[0] == nodes[1]) + len(roots[0] & roots[1]) / len(roots[0] | roots[1])


def cheapest_pairs(costs: Floats) -> list[tuple[int, int]]:
    """Pair rows with columns, the cheapest first, using each once."""
    pairs: dict[int, int] = {}
    taken = set()
    for place in np.argsort(costs.round(9), axis=None, kind="stable").tolist():
        row, column = divmod(place, costs.shape[1])
        if row not in pairs and column not in taken:
            pairs[row] = column
            taken.add(column)
            if len(pairs) == min(costs.shape):
                break
    return list(pairs.items())


def _meeting(gmap: GMap, orbit: Orbit, darts: Indices) -> list[Indices]:
    """Return, for each orbit that meets sorted darts, those of them that it holds."""
    orbits = split_orbits(gmap, orbit, closure(gmap, orbit, darts))
    return [each[among(each, darts)] for each in orbits]


def _distances(
    timeline: Timeline, wanted: list[Lineage], offered: list[Indices], old: Indices, new: Indices
) -> Floats:
    gmap = timeline.gmap
    found = [darts[among(darts, old)] for darts in (resolve(timeline, w).darts for w in wanted)]
    before, after = _places(gmap, found, old), _places(gmap, offered, new)
    return length(before[:, None] - after[None])[..., 0]


def _places(gmap: GMap, parts: list[Indices], target: Indices) -> Floats:
    """Return where each part lies, seen from outside the target with Z upward, and its side."""
    corners = bind_points(gmap, np.array([target, gmap.walk(target, 0), gmap.walk(target, 1, 0)]))()
    points = np.tensordot((0.7, 0.25, 0.05), corners - corners[0].mean(axis=0), 1)
    normal = unit(unit(bind_areas(gmap, target)()).sum(axis=0).round(9))
    normal = normal if normal.any() else np.array([0.0, 0.0, 1.0])
    right = unit(cross(np.eye(3)[2 if abs(normal[2]) < 0.99 else 1], normal))
    local = points @ np.array([right, cross(normal, right), normal]).T
    spans = np.abs(local).max(axis=0)
    local /= np.maximum(spans, 1e-3 * spans.max() + 1e-300)
    local = np.column_stack((local, 10.0 * gmap.side[target]))
    return np.array([local[target.searchsorted(part)].mean(axis=0) for part in parts])
