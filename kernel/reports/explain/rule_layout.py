"""Placing the nodes of a rule's side, so that distances on the page follow those in the graph."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...geometry.polygon import cross_2d
from ...geometry.tolerance import NEGLIGIBLE
from ...rules.rule import Pattern

_ROUNDS = 120
_STARTS = 12
_MOST_TO_SPREAD = 200


def place_nodes(pattern: Pattern, dimensions: tuple[int, ...]) -> Floats:
    """Return (n, 2) points for the nodes, no two nearer than 1, whose least x and y are 0.

    Of several layouts by stress majorization, the clearest is taken. It is the same each time.
    """
    nodes = list(pattern.labels)
    if len(nodes) < 3 or len(nodes) > _MOST_TO_SPREAD:
        across = int(np.ceil(np.sqrt(len(nodes)))) or 1
        return np.column_stack(np.divmod(np.arange(len(nodes)), across)[::-1]).astype(float)
    reached = [pattern.reach(node, dimensions) for node in nodes]
    hops = np.array([[len(each[n]) if n in each else -1 for n in nodes] for each in reached], float)
    hops[hops < 0] = hops.max() / 2 + 1.5
    arcs = np.argwhere(np.triu(hops == 1))
    chance = np.random.RandomState(0)
    starts = [_flatten(hops) + chance.normal(0, 0.05, (len(nodes), 2))]
    starts += [chance.normal(size=(len(nodes), 2)) for _ in range(_STARTS * (len(nodes) <= 60))]
    points = max((_spread(_relax(each, hops)) for each in starts), key=lambda p: _score(p, arcs))
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False)[2].T
    if np.ptp(points[:, 1]) < 0.3:  # A chain straightens only slowly.
        points[:, 0], points[:, 1] = points[:, 0].argsort().argsort() - len(nodes) / 2, 0
    points *= np.where(points[0] > 0, -1, 1)  # The first node, mostly the hook, is at the top left.
    return points - points.min(axis=0)


def _measure_gaps(points: Floats) -> tuple[Floats, Floats]:
    """Return the (n, n, 2) offsets between points, and their lengths, with 1 on the diagonal."""
    offsets = points[:, None] - points
    return offsets, np.maximum(np.linalg.norm(offsets, axis=2), NEGLIGIBLE) + np.eye(len(points))


def _flatten(hops: Floats) -> Floats:
    """Classical scaling: the plane that keeps the distances best."""
    centring = np.eye(len(hops)) - 1 / len(hops)
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    return vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))


def _relax(points: Floats, hops: Floats) -> Floats:
    """Move each node to where the others, the near ones most, would have it."""
    weights = (1 - np.eye(len(hops))) / np.maximum(hops, 1) ** 2
    for _ in range(_ROUNDS):
        offsets, gaps = _measure_gaps(points)
        wanted = points + offsets * (hops / gaps)[..., None]
        moved = (weights[..., None] * wanted).sum(axis=1) / weights.sum(axis=1)[:, None]
        points = (points + 3 * moved) / 4
    return points


def _spread(points: Floats) -> Floats:
    for _ in range(_ROUNDS // 4):
        offsets, gaps = _measure_gaps(points)
        points = points + (offsets * np.maximum(0.85 / gaps - 1, 0)[..., None]).sum(axis=1) / 3
    return points / _measure_gaps(points)[1][np.triu_indices(len(points), 1)].min()


def _score(points: Floats, arcs: Floats) -> float:
    """Return minus a penalty for crossings, for arcs that graze a node, and for size."""
    tails, heads = points[arcs[:, 0]], points[arcs[:, 1]]
    along, spokes = (heads - tails)[:, None], points - tails[:, None]
    squares = (along**2).sum(axis=2)
    share = (spokes * along).sum(axis=2) / squares
    aside = cross_2d(along, spokes) / np.sqrt(squares)
    grazes = (np.abs(aside) < 0.4) & (share > 0.05) & (share < 0.95)
    parted = aside[:, arcs[:, 0]] * aside[:, arcs[:, 1]] < -NEGLIGIBLE
    return -float(4 * grazes.sum() + (parted & parted.T).sum() / 2 + points.std(axis=0).sum())
