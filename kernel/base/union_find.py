"""Union-find on a few numbered items. For arrays of darts, see `orbits.find_components`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


def find_root(parents: list[int], item: int) -> int:
    """Return the lowest item of the item's group. `parents` begins as `list(range(n))`."""
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


def join(parents: list[int], first: int, second: int) -> None:
    """Make the groups of two items one, in place."""
    low, high = sorted((find_root(parents, first), find_root(parents, second)))
    parents[high] = low


def join_groups(groups: Sequence[Iterable[object]]) -> list[int]:
    """Join the groups that share a member, directly or through others.

    Returns for each group the index of the first one that it is joined with, which may be its own.
    """
    parents = list(range(len(groups)))
    owners: dict[object, int] = {}
    for index, group in enumerate(groups):
        for member in group:
            if (owner := owners.setdefault(member, index)) != index:
                join(parents, owner, index)
    return [find_root(parents, index) for index in range(len(groups))]
