"""Recording the steps that make a result into a mesh that was edited by hand."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Floats, Indices, Mask
from ...base.errors import SpoliaError
from ...base.union_find import join_groups
from ...geometry.face_loops import FaceLoops
from ...geometry.tolerance import DEFAULT_COLOR_SHARE, FLOAT64_ROUNDING
from ...gmap.embedding import COLOR
from ...gmap.orbits import COMPONENT, EDGE, FACE, VERTEX, Orbit, closure, partition
from ...naming.evaluation import refer
from ..history import History
from ..replay import Replay
from ..result import Faces
from ..step import Step
from .face_parents import Face, FaceParents
from .mesh_diff import (
    PolygonMesh,
    list_unpaired,
    pair_corners,
    pair_faces,
    pair_vertices,
    renumber,
    turn_over,
)
from .motions import find_moved_cells, fit_matrix, may_hold_motion, measure_rounding
from .patch_step import build_patch_step

_REFUSAL = "the edit by hand cannot be made a step"
_MOST_GROUPS = 4
_MANY = 1000
"""From this many moved vertices on, a stretch of their component is looked for without a hint."""


class Hints(NamedTuple):
    """What the editor knows of its mesh. An index of -1 says that it does not know."""

    vertices: Indices | None = None
    """For each vertex, the vertex of the result that it is, or is a copy of."""
    faces: Indices | None = None
    colors: Floats | None = None
    """For each face. They color the components that were joined to the model."""
    is_transform: bool = False
    """Whether a transform was applied to the whole mesh."""
    origin: tuple[float, ...] = (0.0, 0.0, 0.0)
    """What was subtracted from the result's positions before the editor got them."""


class CapturedEdit(NamedTuple):
    steps: list[int]
    """The ids of the steps that were added."""
    corners: Indices
    """For each corner of the new result's faces, that corner of the edited mesh."""


class MeshDiffRecorder:
    """Turns one edited mesh into steps. Afterwards `history` has them, and `replay` is at its end.

    Vertices are numbered as in the old result, and the new ones after those.
    """

    def __init__(self, history: History, replay: Replay, edited: PolygonMesh, hints: Hints) -> None:
        self.history, self.replay, self.gmap, self.hints = history, replay, replay.gmap, hints
        self.steps: list[int] = []
        self._sync()
        result, surface = replay.read_result(), replay.read_surface()
        self.old = PolygonMesh(result.positions, result.faces)
        self.colors, self.darts = result.colors, surface.corner_darts
        self.known = known = len(result.positions)
        self.vertex_darts = np.empty(known, np.int32)
        self.vertex_darts[result.faces.corners[::-1]] = self.darts[::-1]
        ranks = self.gmap.stores["position"].rank[surface.vertex_slots]
        self.ranks: list[tuple[Any, Any]] = [(np.arange(known), ranks)]
        """Vertices, and the ranks of their positions in the map."""
        shown = (result.positions - hints.origin).astype(edited.positions.dtype)
        same, sources = pair_vertices(PolygonMesh(shown, result.faces), edited, hints.vertices)
        if hints.is_transform and len(edited.positions) >= known:
            # A mirroring transform may turn the faces over, so that none of them is intact.
            places = np.arange(len(edited.positions))
            same = sources = np.where(places < known, places, -1)
        is_new = same < 0
        self.faces = renumber(edited.faces, np.where(is_new, known + is_new.cumsum() - 1, same))
        self.sources = np.concatenate((np.arange(known), sources[is_new]))
        added = edited.positions[is_new].astype(float) + hints.origin
        self.points = np.concatenate((result.positions, added))
        self.points[same[~is_new]] += edited.positions[~is_new].astype(float) - shown[same[~is_new]]

    def capture(self) -> CapturedEdit:
        """Add and apply the steps: transforms of components, then moves, then changes of faces.

        Raises SpoliaError if a step fails, or if the result is not the edited mesh. The history
        that was given is unchanged then, but `replay` must be synced with it again.
        """
        is_moved = (self.points[: self.known] != self.old.positions).any(axis=1)
        turned = self._transform_components(is_moved) if is_moved.any() else False
        if is_moved.any():
            self._move(is_moved)
        if not turned:
            self._change_faces()
        return CapturedEdit(self.steps, self._pair_corners())

    def _sync(self) -> None:
        self.replay.sync(self.history.active, self.history.operations)

    def _record(self, name: str, picks: Iterable[tuple[Orbit, Indices]], **values: Any) -> int:
        """Add a step and apply it. Return the first position slot that it took."""
        first = self.gmap.stores["position"].size
        target = tuple(refer(self.replay.timeline, o, d) for o, ds in picks for d in ds.tolist())
        values = self.history.operation(name).complete(values)
        step = Step(self.history.next_id, name, values, (target,) if target else ())
        self.history = self.history.add_step(step)
        self._sync()
        if (report := self.replay.records[-1].report).status != "ok":
            raise SpoliaError(f"{_REFUSAL}: {report.message}")
        self.steps.append(step.id)
        return first

    def _transform_components(self, is_moved: Mask) -> bool:
        """Record and unmark the components that moved whole. Return whether all turned over."""
        gmap, old, new = self.gmap, self.old.positions, self.points[: self.known]
        origin = self.hints.origin
        may_stretch = self.hints.is_transform or int(is_moved.sum()) >= _MANY
        matrix = fit_matrix(old, new, origin, may_stretch=may_stretch)
        if matrix is None and not may_hold_motion(
            old, new, self.old.faces, is_moved, origin, may_stretch=may_stretch
        ):
            return False
        darts = closure(gmap, COMPONENT, self.darts)
        labels = partition(gmap, COMPONENT, darts).labels[darts.searchsorted(self.darts)]
        corners = self.old.faces.corners
        if matrix is not None:
            is_mirrored = np.linalg.det(matrix[:3]) < 0
            pairs = pair_faces(self.old.faces, turn_over(self.faces)) if is_mirrored else [-1]
            turned = len(pairs) == len(self.old.faces) and bool(np.min(pairs) >= 0)
            firsts = self.darts[np.unique(labels, return_index=True)[1]]
            self._record(
                "hand_transform", [(COMPONENT, firsts)], matrix=matrix.ravel(), turned=turned
            )
            is_moved[:] = False
            return turned
        # Components that share a vertex cannot move apart, so they are left to `_move`.
        owners = np.zeros(self.known, np.intp)
        owners[corners] = labels
        shared = set(labels[np.isin(corners, corners[owners[corners] != labels])].tolist())
        alike: dict[bytes, tuple[Floats, list[int]]] = {}
        for label in sorted(set(owners[is_moved].tolist()) - shared):
            own = np.flatnonzero(owners == label)
            if len(own) <= 3:
                continue
            matrix = fit_matrix(old[own], new[own], origin, may_stretch=may_stretch)
            if matrix is not None:
                _, seeds = alike.setdefault(matrix.tobytes(), (matrix, []))
                seeds.append(int(self.vertex_darts[own[0]]))
                is_moved[own] = False
        for matrix, seeds in alike.values():
            self._record("hand_transform", [(COMPONENT, np.array(seeds))], matrix=matrix.ravel())
        return False

    def _move(self, is_moved: Mask) -> None:
        shifts = (self.points[: self.known] - self.old.positions) * is_moved[:, None]
        faces, edges, vertices = find_moved_cells(self.old, shifts)
        corners = self.old.faces.corners
        picks = [
            (FACE, self.darts[faces]),
            (EDGE, self.darts[edges]),
            (VERTEX, self.vertex_darts[vertices]),
        ]
        owners = np.concatenate((corners[faces], corners[edges], vertices))
        self._record("hand_move", picks, offsets=shifts[owners].ravel())

    def _change_faces(self) -> None:
        pairs = pair_faces(self.old.faces, self.faces)
        removed = list_unpaired(pairs, len(self.old.faces)).tolist()
        added = np.flatnonzero(pairs < 0).tolist()
        hints = np.full(len(pairs), -1) if self.hints.faces is None else self.hints.faces
        roots, gone = join_groups([self.faces[each] for each in added]), set(removed)
        attached = {
            root
            for root, face in zip(roots, added, strict=True)
            if min(self.faces[face]) < self.known or hints[face] in gone
        }
        patched, apart = (
            [face for root, face in zip(roots, added, strict=True) if (root in attached) == wanted]
            for wanted in (True, False)
        )
        for gone_here, new_here in self._group_changes(removed, patched):
            loops = [self.faces[each] for each in new_here]
            self._record_patch(gone_here, loops, hints[new_here].tolist())
        if apart:
            self._add_apart(apart, hints[apart])

    def _group_changes(
        self, removed: list[int], added: list[int]
    ) -> list[tuple[list[int], list[int]]]:
        """Group the changes that touch, so that one step may be lost without the others."""
        loops = [self.faces[each] for each in added]
        reached = (
            [*loop, *(v for v in self.sources[list(loop)].tolist() if v >= 0)] for loop in loops
        )
        roots = join_groups([*(self.old.faces[each] for each in removed), *reached])
        groups: dict[int, tuple[list[int], list[int]]] = {root: ([], []) for root in roots}
        for index, (root, face) in enumerate(zip(roots, removed + added, strict=True)):
            groups[root][index >= len(removed)].append(face)
        is_anchored = all(
            gone or min(map(min, map(self.faces.__getitem__, new))) < self.known
            for gone, new in groups.values()
        )
        if len(groups) > _MOST_GROUPS or not is_anchored or (removed and not added):
            return [(removed, added)]
        return list(groups.values())

    def _add_apart(self, faces: list[int], hints: Indices) -> None:
        loops = FaceLoops.from_lists([self.faces[each] for each in faces])
        vertices, corners = np.unique(loops.corners, return_inverse=True)
        colors = np.vstack((self.colors, [COLOR.default]))[hints]
        colors = colors if self.hints.colors is None else self.hints.colors[faces]
        values = {"positions": self.points[vertices], "faces": list(Faces(corners, loops.starts))}
        if not np.allclose(colors, np.array(COLOR.default), DEFAULT_COLOR_SHARE):
            values["colors"] = colors
        first = self._record("mesh", [], **values)
        self.ranks.append((vertices, first + np.arange(len(vertices))))

    def _record_patch(self, removed: list[int], faces: list[Face], hints: list[int]) -> None:
        change = FaceParents(self.old, self.points, removed, faces, self.sources)
        change.find_parents(hints)
        step = build_patch_step(self.gmap, self.darts, self.vertex_darts, change)
        first = self._record("hand_patch", step.picks, **step.values)
        self.ranks.append((step.new, first + np.arange(len(step.new))))

    def _pair_corners(self) -> Indices:
        """Pair the new result's corners with the edited mesh's, which also proves them equal."""
        surface, store = self.replay.read_surface(), self.gmap.stores["position"]
        by_rank = np.full(store.size, -1, np.intp)
        for vertices, ranks in self.ranks:
            by_rank[ranks] = vertices
        numbers = by_rank[store.rank[surface.vertex_slots]]
        corners = pair_corners(self.faces, renumber(surface.faces, numbers))
        if corners is None:
            raise SpoliaError(f"{_REFUSAL}: its faces come out otherwise")
        made, wanted = self.replay.read_result().positions, self.points[numbers]
        tolerance = 4 * measure_rounding(self.hints.origin, self.old.positions, self.points)
        if not (np.abs(made - wanted) <= tolerance + FLOAT64_ROUNDING * np.abs(wanted)).all():
            raise SpoliaError(f"{_REFUSAL}: its vertices come out elsewhere")
        return corners
