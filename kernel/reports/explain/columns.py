"""Placing the nodes of one DAG across its rows, with a lane for each arrow that passes a row."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations
from statistics import fmean

from .dag import Node

RowItem = tuple[Node, int]
"""A node in its own row, or the lane that its arrows take through a later one."""

_MOST_WIDE_ITEMS = 8
_NARROW = 0.15


def place_columns(rows: list[list[Node]]) -> dict[RowItem, float]:
    """Return the middle of each item, in node widths, from 0 on.

    Rows are ordered by the barycentre heuristic of layered graph drawing, so that few arrows cross.
    """
    return min((_arrange(rows, way) for way in (1, -1)), key=lambda found: found[0])[1]


def _arrange(rows: list[list[Node]], way: int) -> tuple[int, dict[RowItem, float]]:
    """Return the number of crossings and the places, with each node's sources taken one way."""
    row_of = {node: index for index, row in enumerate(rows) for node in row}
    ups: dict[RowItem, list[RowItem]] = defaultdict(list)
    downs: dict[RowItem, list[RowItem]] = defaultdict(list)
    items: list[list[RowItem]] = [[] for _ in rows]
    for index in reversed(range(len(rows))):
        own = [(node, index) for node in rows[index]]
        items[index] = list(dict.fromkeys([*items[index], *own]))
        for item in items[index]:
            node = item[0]
            sources = [a.source for a in node.arrows[::way]] if row_of[node] == index else [node]
            for source in sources:
                ups[item].append((source, index - 1))
                downs[source, index - 1].append(item)
                items[index - 1].append((source, index - 1))

    places: dict[RowItem, float] = {}

    def place_row(index: int, neighbours: dict[RowItem, list[RowItem]]) -> None:
        row = items[index]
        wishes = {
            item: fmean([places[n] for n in neighbours[item]] or [places.get(item, 0)])
            for item in row
        }
        row.sort(key=wishes.__getitem__)
        lane = 1 if len(row) <= _MOST_WIDE_ITEMS else _NARROW
        widths = [1 if row_of[node] == index else lane for node, _ in row]
        places.update(zip(row, _spread([wishes[item] for item in row], widths), strict=True))

    for index in reversed(range(len(rows))):
        place_row(index, downs)
    # The fullest row has the least freedom, so the others line up with it.
    fullest = max(range(len(rows)), key=lambda index: (len(items[index]), index))
    for index in range(fullest + 1, len(rows)):
        place_row(index, ups)
    least = min(places.values(), default=0)
    crossings = sum(
        (places[a] - places[b]) * (places[above_a] - places[above_b]) < 0
        for row in items
        for (a, above_a), (b, above_b) in combinations([(s, up) for s in row for up in ups[s]], 2)
    )
    return crossings, {item: place - least for item, place in places.items()}


def _spread(wishes: list[float], widths: list[float]) -> list[float]:
    """Return places in this order, without overlap, as near as can be to the wishes."""
    offsets, used = [], 0.0
    for width in widths:
        offsets.append(used + width / 2)
        used += width
    blocks: list[list[float]] = []
    for wish, offset in zip(wishes, offsets, strict=True):
        blocks.append([wish - offset])
        while len(blocks) > 1 and fmean(blocks[-2]) > fmean(blocks[-1]):
            blocks[-2:] = [blocks[-2] + blocks[-1]]
    shifts = [fmean(block) for block in blocks for _ in block]
    return [shift + offset for shift, offset in zip(shifts, offsets, strict=True)]
