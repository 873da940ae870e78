"""What a history gives: a mesh, its counts, and a report on each step."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import overload

import numpy as np

from ..base.arrays import Floats, Indices, Mask, dot, length
from ..geometry.face_loops import FaceLoops, measure_face_areas
from ..gmap.embedding import MATERIAL
from ..gmap.gmap import DELETED, GMap
from ..gmap.orbits import count_cells, find_components
from ..naming.provenance import Provenance
from .dates import CERTAINTIES, Period, name_period
from .evidence import rank_certainties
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

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 100 else f"<{len(self)} faces>"


class Surface:
    """The visible faces of a map, as darts and slots: those that no other volume is sewn to.

    It holds no position or color, so results that differ only in those share one surface.
    """

    def __init__(self, gmap: GMap, earlier: Surface | None = None) -> None:
        """Read the present map. `earlier` saves work, and must be of a state that it grew from."""
        self.mark = gmap.mark()
        self.provenance: Provenance | None = None
        """Set by the first result that traces it, for all that share this surface."""
        self._links: Links = Links(gmap, earlier._links if earlier else None)
        self.darts = int(np.count_nonzero(gmap.alpha[0] != DELETED))
        """How many darts are alive, hidden ones included."""
        if earlier and is_little_changed(gmap, earlier.mark):
            darts, starts = update_visible_loops(
                gmap, earlier.mark, earlier.corner_darts, earlier.faces.starts
            )
        else:
            darts, starts = list_visible_loops(gmap)
        self.corner_darts: Indices = darts
        """The dart at which each corner's half-edge starts, in the order of `faces.corners`."""
        self.face_darts: Indices = darts.take(starts[:-1])
        """The dart of each face's first corner."""
        store = gmap.stores["position"]
        slots = gmap.slots("position").take(darts)
        ranks = store.rank.take(slots)
        slot_of_rank = np.zeros(store.size, np.int32)
        slot_of_rank[ranks] = slots
        used = slot_of_rank != 0
        self.vertex_slots = slot_of_rank[used]
        """The position slot of each vertex. Vertices are numbered in the order of their ranks."""
        self.color_slots = gmap.slots("color").take(self.face_darts)
        self.material_names, self.material_indices = _read_materials(gmap, self.face_darts)
        own = filter(str.isidentifier, list(gmap.stores)[2:])
        self.own_slots = {name: gmap.slots(name).take(darts) for name in own}
        """For each embedding that a model's own rules declare, the slot at each corner."""
        self.faces: Faces = Faces((np.cumsum(used, dtype=np.int32) - 1).take(ranks), starts)

    @cached_property
    def _alpha(self) -> Indices:
        return self._links.assemble()

    @cached_property
    def cells(self) -> tuple[int, ...]:
        """The numbers of vertices, edges, faces and volumes. Counted on first use."""
        return count_cells(self._alpha)

    @cached_property
    def is_closed(self) -> Mask:
        """Whether each face belongs to a component that has no open border."""
        darts = np.arange(self._alpha.shape[1], dtype=np.int32)
        alive = self._alpha[0] != DELETED
        on_border = alive & (self._alpha[2] == darts)
        if not on_border.any():
            return np.ones(len(self.faces), bool)
        labels = find_components(list(np.where(alive, self._alpha, darts)), len(darts)).labels
        return ~np.isin(labels[self.face_darts], labels[on_border])


def _read_materials(gmap: GMap, faces: Indices) -> tuple[tuple[str, ...], Indices]:
    """Return "" and the names in use, oldest first, and for a dart of each face its index."""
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
    """A snapshot of a model, which later edits leave alone.

    Its mesh holds the visible faces only. Counts, measures and evidence are computed when they are
    first read.
    """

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
        """The (vertices, 3) coordinates, read-only."""
        self.faces = surface.faces
        self.colors: Floats = gmap.values("color").take(surface.color_slots, axis=0)
        """The (faces, 4) linear RGBA colors, read-only."""
        self.material_names = surface.material_names
        """The names of the materials in use. The first is "", for none."""
        self.material_indices = surface.material_indices
        """Each face's index into `material_names`."""
        self.embeddings: Mapping[str, Floats] = {
            name: gmap.values(name).take(slots, axis=0) for name, slots in surface.own_slots.items()
        }
        """The values of each embedding of the model's own rules, at each corner of each face."""
        self.darts = surface.darts
        """How many darts the map has, hidden ones included."""
        self.steps = steps
        """The report of each step up to the cursor, by its id."""
        self.positions.flags.writeable = self.colors.flags.writeable = False

    @cached_property
    def materials(self) -> tuple[str, ...]:
        """The name of each face's material, or "" if it has none."""
        return tuple(self.material_names[index] for index in self.material_indices.tolist())

    @property
    def made_by(self) -> Indices:
        """The id of the step that made each face. A piece of a face counts as that face."""
        traced = self._find_provenance()
        return traced.makers[traced.surfaces]

    @cached_property
    def certainties(self) -> tuple[str, ...]:
        """How well each face is known, or "". None is more certain than what it stands on."""
        annotations = {step.id: step.annotation for step in self._applied}
        words = ("", *CERTAINTIES)
        ranks = rank_certainties(self._find_provenance(), annotations)
        return tuple(words[rank] for rank in ranks.tolist())

    @cached_property
    def periods(self) -> tuple[str, ...]:
        """The period in which each face was made, or else its step's dates in words, or ""."""
        names = {step.id: name_period(step.annotation, self.period_years) for step in self._applied}
        return tuple(names[step] for step in self.made_by.tolist())

    @property
    def height(self) -> float:
        """From the lowest vertex to the highest, along Z."""
        return float(np.ptp(self.positions[:, 2])) if len(self.positions) else 0.0

    def _find_provenance(self) -> Provenance:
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
        return measure_face_areas(self.positions, self.faces)

    @property
    def volume(self) -> float:
        """The volume inside the closed components. One with an open border adds nothing."""
        closed = self._surface.is_closed
        if not closed.any():
            return 0.0
        anchors = self.positions[self.faces.corners[self.faces.starts[:-1]]][closed]
        return float(dot(anchors - anchors[0], self._face_areas[closed]).sum()) / 6

    def __repr__(self) -> str:
        return f"<Result: {len(self.positions)} vertices, {len(self.faces)} faces>"
