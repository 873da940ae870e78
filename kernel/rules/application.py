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
"""What an orbit is to the one that it comes from: its cap, a piece of it, or itself, covered."""


class OrbitSource(NamedTuple):
    """What singles out an orbit: its node, and the orbit from before that it comes from."""

    node: str
    path: tuple[int, ...] = ()
    """Links to follow: from the node's darts if there is no earlier orbit, or else from its own."""
    orbit: Orbit = ()
    dart: int | None = None
    """A dart of that earlier orbit. A creation from nothing has none."""


Creation = tuple[Role, list[OrbitSource]]
"""What a new orbit is to its first source, and the sources that together single it out."""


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
    """One rewriting of the map, by a rule or a patch: all that naming may ask of it.

    Darts are never renumbered. An old dart survives under its number unless it is deleted, and new
    darts follow all others. The map's journal keeps both states, so the answers hold whatever is
    applied later. A node is a text that names some of the darts: a node of the rule, or one of
    those in patches/labels.py. An origin is an orbit from before, from which a node's darts were
    made.

    The `trace_` methods and `find_predecessor` look back from an orbit, to write its lineage.
    `find_made_darts`, `select_darts` and `find_successors` look forward, to resolve a lineage. The
    defaults suit a rewriting that only creates.
    """

    deletes = False
    """Whether darts from before may be deleted by it."""

    def __init__(self, before: Mark) -> None:
        self.before = self.after = before
        """The states of the map around it. Darts from `before.darts` to `after.darts` are new."""
        self.step = 0
        self.part = ""
        """The script's label for this rewriting."""
        self.silent = False
        """Whether it is only a stage of a script, so that no name tells of its splits."""

    @abstractmethod
    def find_node(self, dart: int) -> str | None:
        """Return the node that matched or made a dart, or None if none did."""

    @abstractmethod
    def find_made_darts(self, node: str, origin: Indices | None) -> Indices:
        """Return the darts that a node holds for an origin, as they are just after the rewriting.

        `origin` is the sorted darts of whole orbits from just before, or None for a creation from
        nothing. The result need be neither sorted nor whole orbits. It is empty, and no error, if
        the node is unknown or holds nothing there.
        """

    @abstractmethod
    def find_named_dart(self, node: str, dart: int | None) -> int | None:
        """Return the dart that one level of a written name leads to, or None if there is none.

        `dart` is where the levels before it led, or None at the first. `node` is in lower case, and
        stands for a rule's node in any case.
        """

    def trace_descent(self) -> Descent:
        """Return the darts that it put into new faces, each with its parent and its label."""
        darts = np.arange(self.before.darts, self.after.darts, dtype=np.int32)
        first = np.zeros(len(darts), np.int32)
        return Descent(darts, first - 1, [("", "")], first, darts - self.before.darts)

    def select_darts(self, orbit: Orbit, role: Role, made: Mapping[str, Indices]) -> Indices:
        """Return darts of the orbits that a level of a lineage means.

        `made` holds what `find_made_darts` gave for each node of the level's origins, in their
        order. The caller completes the orbits.
        """
        return next(iter(made.values())) if len(made) == 1 else union(list(made.values()))

    def trace_creation(self, gmap: GMap, orbit: Orbit, darts: Indices, dart: int) -> Creation:
        """Tell where an orbit comes from for which `find_predecessor` finds none.

        `darts` is that whole orbit just after the rewriting, sorted, and `dart` the one asked
        about. `find_made_darts` and `select_darts` lead from the sources back to the orbit.
        """
        # An edge is named by the dart that it starts at, which holds when a polygon gains corners.
        starts = darts[(darts - self.before.darts) % 2 == 1]
        anchor = starts[:1] if len(starts) else gmap.read(0, darts[:1], self.after)
        return "", [OrbitSource(self.find_node(int(anchor[0])) or "", () if len(starts) else (0,))]

    def find_predecessor(self, orbit: Orbit, dart: int) -> int | None:
        """Return a dart of the old orbit that a dart's orbit continues, or None if it is created.

        A rule continues every orbit of which it preserves a dart, even one that it splits. A patch
        counts each piece of a split face or edge as created, although it may hold old darts.
        """
        return dart if dart < self.before.darts else None

    def reshapes(self, orbit: Orbit) -> bool:
        """Whether it may split or merge orbits of this type. Only the map tells whether it did."""
        return False

    def trace_split(self, gmap: GMap, orbit: Orbit, darts: Indices) -> list[OrbitSource]:
        """Tell what sets one piece of a split apart, given that piece's sorted darts."""
        return []

    def trace_merge(self, gmap: GMap, orbit: Orbit, darts: Indices) -> list[OrbitSource]:
        """Tell which old orbits gathered the parts of a merge, given the merged orbit's darts.

        Each source's path leads from such an orbit to one of the parts.
        """
        return []

    def matches_all(self, darts: Indices) -> bool:
        """Whether the left side of a rule matched every one of these old darts."""
        return False

    def mark_covered(self, darts: Indices) -> Mask:
        """Return for each of these old darts whether it gets a cap."""
        return np.zeros(len(darts), bool)

    def covers(self, orbit: Orbit, darts: Indices) -> bool:
        """Whether it puts a cap on any of these old darts, which survive beneath it."""
        return orbit[:3] != VOLUME and bool(self.mark_covered(darts).any())

    def find_successors(self, orbit: Orbit, darts: Indices, *, caps: bool, floors: bool) -> Indices:
        """Return darts of the orbits that take the place of some old ones.

        `darts` is sorted, and holds whole orbits from just before. An orbit that is left alone
        comes back as it is, and one that is split brings its new pieces. With `caps`, a cap comes
        back in place of the face that it covers; but without `floors`, a face that stays visible as
        the floor under its cap is kept.

        The result may be unsorted, hold deleted darts, and be only part of each orbit. So drop the
        deleted darts and complete the orbits, both as they are at `after`.
        """
        return darts
