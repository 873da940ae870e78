"""The stored ids of an outline's or a profile's corners, by which its sides keep their names."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from difflib import SequenceMatcher
from math import dist
from typing import Any

from ...base.errors import SpoliaError
from ...rules.parameter import Parameter

MOST_CORNERS = 10_000
_FIRST_ADDED = MOST_CORNERS + 1
"""A corner with an id from here on was added later, and counts as a split of its side."""

Point = tuple[float, ...]

PARAMETERS = (
    Parameter("ids", "ids", description="An id for each corner", is_internal=True),
    Parameter("former_ids", "ids", description="Those of removed corners", is_internal=True),
    Parameter("former_points", "points", description="Where they were", is_internal=True),
)


def keeping_ids(
    name: str, fewest: int
) -> Callable[[dict[str, Any], Mapping[str, Any], Mapping[str, Any]], None]:
    """Return the `revise` of an operation whose parameter of this name holds the corners."""

    def revise(values: dict[str, Any], given: Mapping[str, Any], old: Mapping[str, Any]) -> None:
        points = values[name]
        if not fewest <= len(points) <= MOST_CORNERS:
            raise SpoliaError(f"{name} must hold from {fewest} to {MOST_CORNERS:,} points")
        former = dict(zip(old.get("former_ids", ()), old.get("former_points", ()), strict=True))
        if given.get("ids") is not None:
            ids, places = given.get("former_ids") or (), given.get("former_points") or ()
            every = [*values["ids"], *ids]
            if (len(values["ids"]), len(ids), len(set(every))) != (
                len(points), len(places), len(every),
            ):  # fmt: skip
                raise SpoliaError("ids must hold a different number for each corner")
            former = (
                dict(zip(values["former_ids"], values["former_points"], strict=True)) if ids else {}
            )
        elif not old:
            values["ids"] = tuple(range(1, len(points) + 1))
        elif len(points) == len(old[name]):
            values["ids"] = old["ids"]
        else:
            values["ids"] = _carried_over(old[name], old["ids"], points, former)
        values.pop("former_ids", None)
        values.pop("former_points", None)
        if former:
            values.update(former_ids=tuple(former), former_points=tuple(former.values()))

    return revise


def _carried_over(
    old: Sequence[Point], ids: Sequence[int], new: Sequence[Point], former: dict[int, Point]
) -> tuple[int, ...]:
    """Return the new points' ids, and bring the former corners up to date."""
    unused = max(_FIRST_ADDED - 1, *ids, *former) + 1
    returning = {point: number for number, point in former.items()}
    kept = _aligned(old, new, returning)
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


def _aligned(
    old: Sequence[Point], new: Sequence[Point], returning: Mapping[Point, int]
) -> dict[int, int]:
    """Return for each new point that continues an old one the index of that one."""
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
            kept.update((b, a) for a, b in _nearest_in_order(old, moved, new, fresh))
        else:
            kept.update(_nearest_in_order(new, fresh, old, moved))
        taken.update(moved)
    return kept


def _nearest_in_order(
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

    def __init__(self, ids: Sequence[int], is_closed: bool) -> None:
        self.ids, self.is_closed = ids, is_closed
        ends = [*ids[1:], *ids[: int(is_closed)]]
        self.labels = [f"side{tail}-{head}" for tail, head in zip(ids, ends, strict=False)]

    def spans(self, node: str) -> list[str]:
        """Return the nodes of the sides that a side has become, or that it was a piece of."""
        prefix, _, rest = node.partition("side")
        numbers = rest.split("-")
        if len(numbers) < 2 or not all(n.isdecimal() and len(n) < 10 for n in numbers[:2]):
            return []
        suffix = "".join("-" + each for each in numbers[2:])
        return [prefix + self.labels[k] + suffix for k in self._between(*map(int, numbers[:2]))]

    def _between(self, tail: int, head: int) -> list[int]:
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
