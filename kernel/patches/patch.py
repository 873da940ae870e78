"""The plan of a patch, as a script states it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..base.arrays import NO_DARTS, Indices
from ..base.errors import CannotApply
from ..base.limits import MOST_PATCH_FACES
from ..gmap.embedding import Embedding
from ..gmap.orbits import Orbit
from ..rules.application import Role

SEAM = Embedding("seam mark", (), 1, (0.0,), is_inherited=False)
"""Marks an edge that only divides one surface into faces, as beside a window."""


def require_few_faces(count: int) -> None:
    """Refuse a patch before it is planned, which takes Python's time and memory for each face."""
    if count > MOST_PATCH_FACES:
        raise CannotApply(
            f"it would make {count:,} faces, and such a step makes at most {MOST_PATCH_FACES:,}"
        )


class Tag(NamedTuple):
    """What a script calls a thing that it makes: a label, and the entity that it is made from."""

    label: str
    orbit: Orbit = ()
    darts: Sequence[int] | Indices = ()
    """At least one dart of each such orbit from before. A creation from nothing has none."""


class Polygon(NamedTuple):
    tag: Tag
    vertices: Sequence[int]
    role: Role
    half_edge_labels: Sequence[str] | None
    over: Sequence[int] | None


@dataclass
class Patch:
    """A vertex from before is given by its position slot, and a new one by a negative number.

    A side that joins the same two vertices as a side of a replaced face keeps that side's darts,
    and with them its neighbour. The others are sewn to whichever open side runs against them.
    """

    replaced: Indices = field(default_factory=lambda: NO_DARTS)
    """The darts of whole visible faces."""
    part: str = ""
    subject: Sequence[int] = ()
    """Darts of the picked faces that it is for, where one step's patches may cut the same face."""
    may_divide: bool = False
    """Whether it may take a connected piece apart, or join two."""
    spans: Callable[[str], Sequence[str]] | None = None
    """The labels that stand for one that is not made any more."""
    borders: Indices = field(default_factory=lambda: NO_DARTS)
    """Darts of open borders that the polygons may be sewn to."""
    vertices: list[Tag] = field(default_factory=list)
    polygons: list[Polygon] = field(default_factory=list)
    cuts: list[tuple[int, Sequence[int]]] = field(default_factory=list)
    seams: set[tuple[int, int]] = field(default_factory=set)
    marks: dict[str, Indices] = field(default_factory=dict)
    """Faces that stay as they are, but count among those of a label."""

    def vertex(self, label: str, orbit: Orbit = (), *darts: int) -> int:
        """Add a vertex. Its position is the next line of the patch's formula."""
        self.vertices.append(Tag(label, orbit, darts))
        return -len(self.vertices)

    def cut(self, dart: int, vertices: Sequence[int]) -> None:
        """Put new vertices on a dart's edge, in order from the dart's own vertex."""
        self.cuts.append((dart, vertices))

    def face(
        self,
        tag: Tag,
        vertices: Sequence[int],
        role: Role = "",
        sides: Sequence[str] | None = None,
        over: Sequence[int] | None = None,
    ) -> None:
        """Add a polygon, counterclockwise from outside.

        `sides` labels the side that starts at each vertex. `over` gives, for a cap, the dart that
        starts each side of the face beneath.
        """
        self.polygons.append(Polygon(tag, vertices, role, sides, over))

    def seam(self, first: int, second: int) -> None:
        self.seams |= {(first, second), (second, first)}

    def list_parents(self) -> Indices:
        """Return the first dart of each polygon's tag, or -1 for one that is made from nothing."""
        tags = (each.tag for each in self.polygons)
        return np.array([tag.darts[0] if len(tag.darts) else -1 for tag in tags], np.int32)

    def slots(self, vertices: Sequence[int], first_new: int) -> Indices:
        numbers = np.array(vertices, np.int32)
        return np.where(numbers < 0, first_new - 1 - numbers, numbers).astype(np.int32)
