"""What a history gives: a mesh, its counts, and a report on each step."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import overload

import numpy as np

from ..base.arrays import Floats, Indices, Mask, dot, length
from ..geometry.face_loops import FaceLoops, face_areas
from ..gmap.embedding import MATERIAL
from ..gmap.gmap import DELETED, GMap
from ..gmap.orbits import components, count_cells
from ..naming.provenance import Provenance
from .dates import CERTAINTIES, Period, period_of
from .evidence import certainty_ranks
from .step import Step, StepReport
from .visible_mesh import Links, is_little_changed, list_visible_loops, update_visible_loops


class Faces(FaceLoops, Sequence[tuple[int, ...]]):
    """The faces of a result: read-only, and a sequence of tuples of vertex indices."""

    def __init__(self, corners: Indices, starts: Indices) -> None:
        super().__init__(corners, starts)
        corners.flags.writeable = starts.flags.writeable = False

    @overload
    def __getitem__(self, index: int) -> tuple[int, ...]: ...
    @overload
    def __getitem__(self, index: slice) -> list[tuple[int, ...]]: ...
    def __getitem__(self, index: int | slice) -> tuple[int, ...] | list[tuple[int, ...]]:
        if isinstance(index, slice):
            return [self[face] for face in range(len(self))[index]]
        face = range(len(self))[index]
        return tuple(self.corners[self.starts[face] : self.starts[face + 1]].tolist())

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        corners = self.corners.tolist()
        return (tuple(corners[start:end]) for start, end in pairwise(self.starts.tolist()))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequence):
            return NotImplemented
        return list(self) == [tuple(face) for face in other]

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 100 else f"<{len(self)} faces>"


class Surface:
    """The visible faces of a map. It holds no value, so it outlives changes of geometry."""

    def __init__(self, gmap: GMap, earlier: Surface | None = None) -> None:
        """`earlier` saves work. The map must not have been taken back since that was made."""
        self.mark = gmap.mark()
        self.provenance: Provenance | None = None
        self._links: Links = Links(gmap, earlier._links if earlier else None)
        self.darts = int(np.count_nonzero(gmap.alpha[0] != DELETED))
        if earlier and is_little_changed(gmap, earlier.mark):
            darts, starts = update_visible_loops(
                gmap, earlier.mark, earlier.corner_darts, earlier.faces.starts
            )
        else:
            darts, starts = list_visible_loops(gmap)
        self.corner_darts: Indices = darts
        store = gmap.stores["position"]
        slots = gmap.slots("position").take(darts)
        ranks = store.rank.take(slots)
        slot_of_rank = np.zeros(store.size, np.int32)
        slot_of_rank[ranks] = slots
        used = slot_of_rank != 0
        self.vertex_slots = slot_of_rank[used]
        self.color_slots = gmap.slots("color").take(darts.take(starts[:-1]))
        self.material_names, self.material_indices = _read_materials(gmap, darts.take(starts[:-1]))
        self.own_slots = {
            name: gmap.slots(name).take(darts)
            for name in list(gmap.stores)[2:]
            if name.isidentifier()
        }
        """For each embedding that a model's own rules declare, the slot at each corner."""
        self.faces: Faces = Faces((np.cumsum(used, dtype=np.int32) - 1).take(ranks), starts)

    @cached_property
    def _alpha(self) -> Indices:
        return self._links.assemble()

    @cached_property
    def cells(self) -> tuple[int, ...]:
        return count_cells(self._alpha)

    @cached_property
    def enclosing(self) -> Mask:
        """Whether each face belongs to a component that has no open border."""
        darts = np.arange(self._alpha.shape[1], dtype=np.int32)
        alive = self._alpha[0] != DELETED
        faces = self.corner_darts.take(self.faces.starts[:-1])
        on_border = alive & (self._alpha[2] == darts)
        if not on_border.any():
            return np.ones(len(faces), bool)
        labels = components(list(np.where(alive, self._alpha, darts)), len(darts)).labels
        return ~np.isin(labels[faces], labels[on_border])


def _read_materials(gmap: GMap, faces: Indices) -> tuple[tuple[str, ...], Indices]:
    """Return "" and the names in use, oldest first, and each face's index among them."""
    numbers, indices = {"": 0}, np.zeros(len(faces), np.int32)
    if store := gmap.stores.get(MATERIAL.name):
        slots = gmap.slots(MATERIAL.name).take(faces)
        by_slot = np.zeros(store.size, np.int32)
        for slot in np.flatnonzero(np.bincount(slots)).tolist():
            by_slot[slot] = numbers.setdefault(store.texts.get(slot, ""), len(numbers))
        indices = by_slot.take(slots)
    indices.flags.writeable = False
    return tuple(numbers), indices


class Result:
    """A snapshot of a model, which later edits leave alone."""

    def __init__(
        self,
        surface: Surface,
        gmap: GMap,
        steps: Mapping[int, StepReport],
        trace: Callable[[], Provenance],
        applied: Sequence[Step],
        periods: Mapping[str, Period],
    ) -> None:
        self._surface, self._trace = surface, trace
        self._applied = applied
        self.period_years = periods
        """The first and last year of each period that the model defines."""
        self.positions: Floats = gmap.values("position").take(surface.vertex_slots, axis=0)
        self.faces = surface.faces
        self.colors: Floats = gmap.values("color").take(surface.color_slots, axis=0)
        self.material_names = surface.material_names
        """The names of the materials in use. The first is "", for none."""
        self.material_indices = surface.material_indices
        """Each face's index into `material_names`."""
        self.embeddings: Mapping[str, Floats] = {
            name: gmap.values(name).take(slots, axis=0) for name, slots in surface.own_slots.items()
        }
        """The values of each embedding of the model's own rules, at each corner of each face."""
        self.darts = surface.darts
        self.steps = steps
        self.positions.flags.writeable = self.colors.flags.writeable = False

    @cached_property
    def materials(self) -> tuple[str, ...]:
        """The name of each face's material, or "" if it has none."""
        return tuple(self.material_names[index] for index in self.material_indices.tolist())

    @property
    def made_by(self) -> Indices:
        """The id of the step that made each face. A piece of a face counts as that face."""
        traced = self._provenance()
        return traced.makers[traced.surfaces]

    @cached_property
    def certainties(self) -> tuple[str, ...]:
        """How well each face is known, or "". None is more certain than what it stands on."""
        annotations = {step.id: step.annotation for step in self._applied}
        words = ("", *CERTAINTIES)
        return tuple(words[k] for k in certainty_ranks(self._provenance(), annotations).tolist())

    @cached_property
    def periods(self) -> tuple[str, ...]:
        """The period in which each face was made, or else its step's dates in words, or ""."""
        names = {step.id: period_of(step.annotation, self.period_years) for step in self._applied}
        return tuple(names[step] for step in self.made_by.tolist())

    @property
    def height(self) -> float:
        """From the lowest vertex to the highest, along Z."""
        return float(np.ptp(self.positions[:, 2])) if len(self.positions) else 0.0

    def _provenance(self) -> Provenance:
        if self._surface.provenance is None:
            self._surface.provenance = self._trace()
        return self._surface.provenance

    @property
    def cells(self) -> tuple[int, ...]:
        """The numbers of vertices, edges, faces and volumes, hidden ones included."""
        return self._surface.cells

    @property
    def area(self) -> float:
        """The area of the visible faces."""
        return float(length(self._face_areas).sum()) / 2

    @cached_property
    def _face_areas(self) -> Floats:
        return face_areas(self.positions, self.faces)

    @property
    def volume(self) -> float:
        """The volume inside the closed pieces."""
        closed = self._surface.enclosing
        if not closed.any():
            return 0.0
        anchors = self.positions[self.faces.corners[self.faces.starts[:-1]]][closed]
        return float(dot(anchors - anchors[0], self._face_areas[closed]).sum()) / 6

    def __repr__(self) -> str:
        return f"<Result: {len(self.positions)} vertices, {len(self.faces)} faces>"
