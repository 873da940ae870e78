"""Placing the nodes of one DAG across its rows, with a lane for each arrow that passes a row."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations
from statistics import fmean

from .dag import Node

Slot = tuple[Node, int]
"""A node in its own row, or the lane that its arrows take through a later one."""

_MOST_WIDE_SLOTS = 8
_NARROW = 0.15


def place_columns(rows: list[list[Node]]) -> dict[Slot, float]:
    """Return the middle of each slot, in node widths, from 0 on. Arrows cross little."""
    return min((_arrange(rows, way) for way in (1, -1)), key=lambda found: found[0])[1]


def _arrange(rows: list[list[Node]], way: int) -> tuple[int, dict[Slot, float]]:
    """Return the number of crossings and the places, with each node's sources taken one way."""
    row_of = {node: index for index, row in enumerate(rows) for node in row}
    ups: dict[Slot, list[Slot]] = defaultdict(list)
    downs: dict[Slot, list[Slot]] = defaultdict(list)
    slots: list[list[Slot]] = [[] for _ in rows]
    for index in reversed(range(len(rows))):
        own = [(node, index) for node in rows[index]]
        slots[index] = list(dict.fromkeys([*slots[index], *own]))
        for slot in slots[index]:
            node = slot[0]
            for source in (
                [a.source for a in node.arrows[::way]] if row_of[node] == index else [node]
            ):
                ups[slot].append((source, index - 1))
                downs[source, index - 1].append(slot)
                slots[index - 1].append((source, index - 1))

    places: dict[Slot, float] = {}

    def place_row(index: int, neighbours: dict[Slot, list[Slot]]) -> None:
        row = slots[index]
        wishes = {
            slot: fmean([places[n] for n in neighbours[slot]] or [places.get(slot, 0)])
            for slot in row
        }
        row.sort(key=wishes.__getitem__)
        lane = 1 if len(row) <= _MOST_WIDE_SLOTS else _NARROW
        widths = [1 if row_of[node] == index else lane for node, _ in row]
        places.update(zip(row, _spread([wishes[slot] for slot in row], widths), strict=True))

    for index in reversed(range(len(rows))):
        place_row(index, downs)
    # The fullest row has the least freedom, so the others line up with it.
    fullest = max(range(len(rows)), key=lambda index: (len(slots[index]), index))
    for index in range(fullest + 1, len(rows)):
        place_row(index, ups)
    least = min(places.values(), default=0)
    crossings = sum(
        (places[a] - places[b]) * (places[above_a] - places[above_b]) < 0
        for row in slots
        for (a, above_a), (b, above_b) in combinations([(s, up) for s in row for up in ups[s]], 2)
    )
    return crossings, {slot: place - least for slot, place in places.items()}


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
