"""The record of one rewriting: which darts it matched and made, and from what."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..base.arrays import Indices, Mask, union
from ..gmap.gmap import GMap, Mark
from ..gmap.orbits import VOLUME, Orbit

Role = Literal["", "cap", "piece", "under"]
"""What an orbit is to the face it comes from: its cap, a piece of it, or that face, covered."""


class OrbitSource(NamedTuple):
    """What singles out an orbit: its node, and the orbit from before that it comes from."""

    node: str
    path: tuple[int, ...] = ()
    orbit: Orbit = ()
    dart: int | None = None
    """A dart of that earlier orbit. A creation from nothing has none."""


class Descent(NamedTuple):
    """The darts that a rewriting put into new faces or new parts of faces."""

    darts: Indices
    parents: Indices
    """The dart from before that each comes from, or -1."""
    labels: Sequence[tuple[str, Role]]
    label_of: Indices
    """Each dart's index in `labels`."""
    places: Indices | int = 0
    """What tells apart the darts that have one parent and one label."""


class Application(ABC):
    """All that naming may ask of a rewriting. The defaults suit one that only creates."""

    deletes = False

    def __init__(self, before: Mark) -> None:
        self.before = self.after = before
        self.step = 0
        self.part = ""
        """The script's label for this rewriting."""
        self.silent = False
        """Whether its splits are passing states of a script, in which no reference takes a side."""

    @abstractmethod
    def node_of(self, dart: int) -> str | None:
        """Return the node that matched or made a dart, if one did."""

    @abstractmethod
    def find_made_darts(self, node: str, origin: Indices | None) -> Indices:
        """Return the darts that a node holds for these darts of its origin."""

    @abstractmethod
    def find_named_dart(self, node: str, dart: int | None) -> int | None:
        """Return the dart that a written name leads to from the dart of its prefix.

        The node's letter case does not count.
        """

    def trace_descent(self) -> Descent:
        darts = np.arange(self.before.darts, self.after.darts, dtype=np.int32)
        first = np.zeros(len(darts), np.int32)
        return Descent(darts, first - 1, [("", "")], first, darts - self.before.darts)

    def select_darts(self, orbit: Orbit, role: Role, made: Mapping[str, Indices]) -> Indices:
        """Return what a level means, given what each node of its origins made."""
        return next(iter(made.values())) if len(made) == 1 else union(list(made.values()))

    def trace_creation(
        self, gmap: GMap, orbit: Orbit, darts: Indices, dart: int
    ) -> tuple[Role, list[OrbitSource]]:
        """Tell where a wholly new orbit comes from."""
        # An edge is named by the dart that it starts at, which holds when a polygon gains sides.
        starts = darts[(darts - self.before.darts) % 2 == 1]
        anchor = starts[:1] if len(starts) else gmap.read(0, darts[:1], self.after)
        return "", [OrbitSource(self.node_of(int(anchor[0])) or "", () if len(starts) else (0,))]

    def find_predecessor(self, orbit: Orbit, dart: int) -> int | None:
        """Return a dart of the orbit from before that a dart's orbit continues, if there is one."""
        return dart if dart < self.before.darts else None

    def reshapes(self, orbit: Orbit) -> bool:
        """Whether it may split or merge orbits of this type."""
        return False

    def trace_split(self, gmap: GMap, orbit: Orbit, darts: Indices) -> list[OrbitSource]:
        """Tell what sets one piece of a split apart from the others."""
        return []

    def trace_merge(self, gmap: GMap, orbit: Orbit, darts: Indices) -> list[OrbitSource]:
        """Tell which orbits gathered the parts of a merge, with the way from them to the parts."""
        return []

    def matches_all(self, darts: Indices) -> bool:
        return False

    def mark_covered(self, darts: Indices) -> Mask:
        """Return the darts on which it puts a cap."""
        return np.zeros(len(darts), bool)

    def covers(self, orbit: Orbit, darts: Indices) -> bool:
        """Whether it puts a cap on any of these darts, which stay beneath it."""
        return orbit[:3] != VOLUME and bool(self.mark_covered(darts).any())

    def find_successors(self, orbit: Orbit, darts: Indices, caps: bool, floors: bool) -> Indices:
        """Return the darts with their new pieces, and with caps in place of what those cover.

        Without `floors`, a face that stays visible as the floor under its cap is not covered.
        """
        return darts
