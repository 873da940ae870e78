"""A before and an after, joined by a pairing of their darts."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Indices, Mask, length
from ..geometry.tolerance import SAME_BYTE_COLOR
from ..gmap.orbits import COMPONENT, FACE, VERTEX, Orbit
from .shape import Shape

_MOST_HOOKS = 6


class JoinedMap:
    """What changes between two shapes, under one pairing of their darts.

    The masks have an entry for each dart of the before. `rewired` darts are deleted or have another
    link. `changed` are those, or if there are none, the darts that are moved or painted.
    """

    def __init__(self, before: Shape, after: Shape, pairs: Indices, tolerance: float) -> None:
        self.before, self.after, self.pairs, self.tolerance = before, after, pairs, tolerance
        kept = pairs >= 0
        self.sources = np.full(after.size, -1, np.int32)
        """For each dart of the after, its dart of the before, or -1."""
        self.sources[pairs[kept]] = np.flatnonzero(kept)
        self.relinked: Mask = ~kept | (pairs[before.alpha] != after.alpha[:, pairs])
        """(4, darts): the links that are not what they were."""
        self.moved: Mask = kept & (length(before.points - after.points[pairs])[:, 0] > tolerance)
        shades = abs(before.colors - after.colors[pairs]).max(axis=1)
        self.painted: Mask = kept & (shades > SAME_BYTE_COLOR)
        self.rewired: Mask = self.relinked.any(axis=0)
        self.changed: Mask = self.rewired if self.rewired.any() else self.moved | self.painted
        flipped = before.orientation != after.orientation[pairs]
        closes = kept & before.is_open & ~after.is_open[pairs]
        first = int((kept & self.changed).argmax())
        self.is_reversed = bool(
            after.is_inside_out[pairs[first]] if closes[first] else flipped[first]
        )
        """Whether the after is wound against what the rule is to make."""
        against = kept & self.rewired & (flipped != self.is_reversed)
        self.turned: Mask = (before.mean(COMPONENT, against)[:, 0] > 0) & before.is_open
        """Sheets that face the other way afterwards, as the floor of a prism does."""

    def keeps_a_lone_border(self) -> bool:
        """Whether all that changes is the inside of faces that are sewn to nothing."""
        before = self.before
        darts = before.mean(COMPONENT, self.changed)[:, 0] > 0
        is_altered = self.relinked[0] | self.relinked[2] | self.moved
        return bool(before.free[2, darts].all() and not is_altered[darts].any())

    def propose_hooks(self, orbit: Orbit) -> Iterator[Indices]:
        """Yield the sorted darts that a hook might match.

        Single orbits come first, those of which most changes leading. Last come all orbits that
        change throughout, together.
        """
        labels = self.before.partition(orbit).labels
        shares = np.bincount(labels, self.changed) / np.bincount(labels)
        touched = np.flatnonzero(shares)
        for label in touched[(-shares[touched]).argsort(kind="stable")][:_MOST_HOOKS]:
            yield np.flatnonzero(labels == label)
        if len(whole := np.flatnonzero(shares == 1)) > 1:
            yield np.flatnonzero(np.isin(labels, whole))

    def describe_missed(self, matched: Mask) -> str | None:
        """Describe a change that a rule on the matched darts could not make, if there is one."""
        for what, changed, orbit in (
            ("change", self.rewired, ()),
            ("move", self.moved, VERTEX),
            ("new color", self.painted, FACE),
        ):
            if changed.any():
                missed = changed & (self.before.mean(orbit, matched)[:, 0] == 0)
                if missed.any():
                    return f"the {what} at {self.before.format_point(int(missed.argmax()))}"
        return None
