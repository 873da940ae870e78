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
from .labels import RESERVED

SEAM = Embedding("seam mark", (), 1, (0.0,), is_inherited=False)
"""Marks an edge that only divides one surface into faces, as beside a window."""


def require_few_faces(count: int) -> None:
    """Raise CannotApply if a patch of so many faces is over the limit.

    Call it before planning, which takes Python's time and memory for each face.
    """
    if count > MOST_PATCH_FACES:
        raise CannotApply(
            f"it would make {count:,} faces, and such a step makes at most {MOST_PATCH_FACES:,}"
        )


class Tag(NamedTuple):
    """What a script calls a thing that it makes: a label, and the entity that it is made from.

    Things that share both are told apart by their neighbours, and failing that not at all.
    """

    label: str
    """Such as `wall` or `side3-4`, in the grammar of labels.py. Stored names hold it."""
    orbit: Orbit = ()
    darts: Sequence[int] | Indices = ()
    """At least one dart of each such orbit from before. A creation from nothing has none."""


class Polygon(NamedTuple):
    """A face of a patch, as `Patch.add_face` describes it."""

    tag: Tag
    vertices: Sequence[int]
    role: Role
    half_edge_labels: Sequence[str] | None
    over: Sequence[int] | None


@dataclass
class Patch:
    """Polygons that are to take the place of some faces. Nothing changes until `stitch`.

    A vertex from before is given by its position slot, and a new one by the negative number that
    `add_vertex` returns. With nothing replaced, the polygons are only added; with no polygon, the
    faces are only deleted. A replaced face need not be covered: what is left open becomes a border.

    All polygons run counterclockwise as seen from outside, like the faces around them, so two that
    share an edge run along it in opposite directions. Only such half-edges are sewn. A polygon has
    no holes: a script divides it, and marks the dividing edges with `mark_seam`. None of this is
    checked.
    """

    replaced: Indices = field(default_factory=lambda: NO_DARTS)
    """The sorted darts of whole visible faces, which the polygons take the place of."""
    part: str = ""
    """Tells this patch from others of its step. Stored names hold it."""
    subject: Sequence[int] = ()
    """Darts of the picked faces that it is for, where one step's patches may cut the same face."""
    may_divide: bool = False
    """Whether it may take a component apart, join two, or leave solids that touch at a vertex."""
    substitutes: Callable[[str], Sequence[str]] | None = None
    """Given a label that this patch does not have, returns those that stand for it."""
    borders: Indices = field(default_factory=lambda: NO_DARTS)
    """Darts of open borders that the polygons may be sewn to."""
    vertices: list[Tag] = field(default_factory=list)
    polygons: list[Polygon] = field(default_factory=list)
    cuts: list[tuple[int, Sequence[int]]] = field(default_factory=list)
    seams: set[tuple[int, int]] = field(default_factory=set)
    marks: dict[str, Indices] = field(default_factory=dict)
    """By label, the sorted darts of faces that stay as they are, but count among its faces."""

    def add_vertex(self, label: str, orbit: Orbit = (), *darts: int) -> int:
        """Add a vertex that is made from the orbit of these darts, and return its number.

        The first is -1, and its position is the first row of the formula that `stitch` is given.
        """
        self.vertices.append(Tag(label, orbit, darts))
        return -len(self.vertices)

    def cut(self, dart: int, vertices: Sequence[int]) -> None:
        """Put new vertices on a dart's edge, in order from the dart's own vertex.

        Every face at that edge gets them, whether it is replaced or not. Cut an edge only once.
        """
        self.cuts.append((dart, vertices))

    def add_face(
        self,
        tag: Tag,
        vertices: Sequence[int],
        role: Role = "",
        labels: Sequence[str] | None = None,
        over: Sequence[int] | None = None,
    ) -> None:
        """Add a polygon, counterclockwise from outside, with the color of the tag's first dart.

        `labels` names the half-edge that starts at each vertex. `over` gives for each half-edge the
        old one that it stands over, or -1. With the role "piece" or "cap", the polygon succeeds the
        faces of its tag, so that later steps on those go on to it. A cap needs `over`, by which its
        edges and vertices succeed too, and by which a step goes back when the cap is gone.

        Raises ValueError if a cap lacks `over`, or if the label is reserved (see labels.py).
        """
        if RESERVED.fullmatch(tag.label):
            raise ValueError(f"'{tag.label}' is reserved in names; give the face another label")
        if role == "cap" and over is None:
            raise ValueError(f"the cap '{tag.label}' needs `over`, the half-edges beneath its own")
        self.polygons.append(Polygon(tag, vertices, role, labels, over))

    def mark_seam(self, first: int, second: int) -> None:
        """Mark the polygons' edge between two vertices as one that only divides a surface."""
        self.seams |= {(first, second), (second, first)}

    def list_parents(self) -> Indices:
        """Return the first dart of each polygon's tag, or -1 for one that is made from nothing."""
        tags = (each.tag for each in self.polygons)
        return np.array([tag.darts[0] if len(tag.darts) else -1 for tag in tags], np.int32)

    def find_slots(self, vertices: Sequence[int], first_new: int) -> Indices:
        """Return the position slots of vertices, given the slot of the first new one."""
        numbers = np.array(vertices, np.int32)
        return np.where(numbers < 0, first_new - 1 - numbers, numbers).astype(np.int32)
