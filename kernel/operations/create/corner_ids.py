"""The stored ids of an outline's or a profile's corners, by which its sides keep their names."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from difflib import SequenceMatcher
from math import dist
from typing import Any

from ...base.errors import SpoliaError
from ...geometry.edges import list_edges
from ...patches.labels import parse_label
from ...rules.parameter import Parameter

MOST_CORNERS = 10_000
_FIRST_ADDED = MOST_CORNERS + 1
"""A corner with an id from here on was added later, and counts as a split of its side."""

Point = tuple[float, ...]
_Given = Mapping[str, Any]

PARAMETERS = (
    Parameter("ids", "ids", description="An id for each corner", is_internal=True),
    Parameter("former_ids", "ids", description="Those of removed corners", is_internal=True),
    Parameter("former_points", "points", description="Where they were", is_internal=True),
)


def build_id_reviser(name: str, fewest: int) -> Callable[[dict[str, Any], _Given, _Given], None]:
    """Return the `revise` of an operation whose parameter of this name holds the corners.

    It fills in `ids`, unless they are given. A removed corner is remembered, and has its id again
    if it comes back at the same point. It raises SpoliaError for too few or too many corners, and
    for given ids that repeat or do not match the corners in number.
    """

    def revise(values: dict[str, Any], given: _Given, old: _Given) -> None:
        points = values[name]
        if not fewest <= len(points) <= MOST_CORNERS:
            raise SpoliaError(f"{name} must hold from {fewest} to {MOST_CORNERS:,} points")
        former = dict(zip(old.get("former_ids", ()), old.get("former_points", ()), strict=True))
        if given.get("ids") is not None:
            ids, places = given.get("former_ids") or (), given.get("former_points") or ()
            every = [*values["ids"], *ids]
            counts_agree = len(values["ids"]) == len(points) and len(ids) == len(places)
            if not counts_agree or len(set(every)) < len(every):
                raise SpoliaError("ids must hold a different number for each corner")
            former = (
                dict(zip(values["former_ids"], values["former_points"], strict=True)) if ids else {}
            )
        elif not old:
            values["ids"] = tuple(range(1, len(points) + 1))
        elif len(points) == len(old[name]):
            values["ids"] = old["ids"]
        else:
            values["ids"] = _carry_ids(old[name], old["ids"], points, former)
        values.pop("former_ids", None)
        values.pop("former_points", None)
        if former:
            values.update(former_ids=tuple(former), former_points=tuple(former.values()))

    return revise


def _carry_ids(
    old: Sequence[Point], ids: Sequence[int], new: Sequence[Point], former: dict[int, Point]
) -> tuple[int, ...]:
    """Return the new points' ids. Removed corners go into `former`, and restored ones leave it."""
    unused = max(_FIRST_ADDED - 1, *ids, *former) + 1
    returning = {point: number for number, point in former.items()}
    kept = _align_points(old, new, returning)
    result = []
    for index, point in enumerate(new):
        if index in kept:
            result.append(ids[kept[index]])
        elif point in returning:
            result.append(returning.pop(point))
            del former[result[-1]]
        else:
            result.append(unused)
            unused += 1
    present = set(result)
    former.update((n, point) for n, point in zip(ids, old, strict=True) if n not in present)
    return tuple(result)


def _align_points(
    old: Sequence[Point], new: Sequence[Point], returning: Mapping[Point, int]
) -> dict[int, int]:
    """Map the index of each new point that continues an old one to the index of that one.

    Equal points are paired first, and between those the remaining ones by nearness, in order.
    """
    places = {point: index for index, point in enumerate(old)}
    if len(places) == len(old) and len(set(new)) == len(new):
        # This also holds when the list now starts at another corner.
        kept = {index: places[point] for index, point in enumerate(new) if point in places}
    else:
        blocks = SequenceMatcher(None, old, new, autojunk=False).get_matching_blocks()
        kept = {b + k: a + k for a, b, size in blocks for k in range(size)}
    anchors, taken = [(-1, -1), *sorted(kept.items()), (len(new), len(old))], set(kept.values())
    for (after, start), (before, end) in zip(anchors, anchors[1:], strict=False):
        moved = [index for index in range(start + 1, end) if index not in taken]
        fresh = [index for index in range(after + 1, before) if new[index] not in returning]
        if len(fresh) >= len(moved):
            kept.update((b, a) for a, b in _pair_in_order(old, moved, new, fresh))
        else:
            kept.update(_pair_in_order(new, fresh, old, moved))
        taken.update(moved)
    return kept


def _pair_in_order(
    points: Sequence[Point], few: list[int], others: Sequence[Point], many: list[int]
) -> list[tuple[int, int]]:
    """Pair each of the few with a near one of the many, keeping the order of both."""
    pairs, start = [], 0
    for done, index in enumerate(few):
        free = range(start, len(many) - len(few) + done + 1)
        start = min((dist(points[index], others[many[k]]), k) for k in free)[1] + 1
        pairs.append((index, many[start - 1]))
    return pairs


class EdgeLabels:
    """The labels of the sides between corners, such as `side3-4`."""

    def __init__(self, ids: Sequence[int], *, is_closed: bool) -> None:
        self.ids, self.is_closed = ids, is_closed
        self._ends = list_edges(ids)[: None if is_closed else -1]
        self.labels = [f"side{tail}-{head}" for tail, head in self._ends]

    def find_substitutes(self, text: str) -> list[str]:
        """Return the labels of the sides that a missing side is split into, or is a part of.

        This is a patch's `substitutes`. Further terms are kept, such as the segment in `side3-4-1`.
        """
        label = parse_label(text)
        match label.words, label.numbers:
            case ("side", "", *_), (int(tail), int(head), *_):
                return [str(label.renumber(*self._ends[k])) for k in self._find_sides(tail, head)]
        return []

    def _find_sides(self, tail: int, head: int) -> list[int]:
        """Return the indices of the sides from one corner to another, given by their ids.

        One of the two may be missing, if it is an added corner. The walk from the other then ends
        at the first corner that is older than the missing one.
        """
        ids, count = self.ids, len(self.ids)
        if tail in ids and (head in ids or head >= _FIRST_ADDED):
            start, step, goal = ids.index(tail), 1, head
        elif head in ids and tail >= _FIRST_ADDED:
            start, step, goal = ids.index(head), -1, tail
        else:
            return []
        sides, is_gone = [], goal not in ids
        for place in range(start + step, start + step * count, step):
            if not self.is_closed and not 0 <= place < count:
                break
            sides.append((place - (step > 0)) % count)
            corner = ids[place % count]
            if corner == goal or (is_gone and corner < goal):
                return sides
        return []
