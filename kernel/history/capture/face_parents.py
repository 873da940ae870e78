"""Describing new faces by the old ones that they replace."""

from __future__ import annotations

from collections import deque

import numpy as np

from ...base.arrays import Floats, Indices, length, unit
from ...geometry.edges import list_edges
from ...geometry.face_loops import FaceLoops
from ...geometry.interpolation import compute_mean_value_weights
from ...geometry.plane import build_frame
from ...geometry.polygon import encloses, measure_normal
from ...geometry.tolerance import NEGLIGIBLE, NUDGE, OVERLAP_COSINE, SAME_PLACE
from .mesh_diff import PolygonMesh, normalise_loop

PLAIN, PIECE, CAP = range(3)
"""The roles of a new face: merely beside its parent, a part of it, or a moved copy of it."""

Face = tuple[int, ...]


class _FacePlane:
    def __init__(self, points: Floats) -> None:
        self.points, self.origin, self.axes = points, points[0], build_frame(measure_normal(points))
        self.local = (points - self.origin) @ self.axes.T
        self.size = float(np.abs(self.local).max())
        # Just inside the longest edge is a point of the polygon, concave or not.
        spans = np.roll(points, -1, axis=0) - points
        longest = int(length(spans).argmax())
        inward = np.cross(self.axes[2], spans[longest])
        self.inside = points[longest] + 0.4813 * spans[longest] + NUDGE * inward

    def lies_over(self, other: _FacePlane) -> bool:
        place = other.axes[:2] @ (self.inside - other.origin)
        return self.axes[2] @ other.axes[2] > OVERLAP_COSINE and encloses(other.local[:, :2], place)

    def measure_height(self, other: _FacePlane) -> float:
        return float(np.abs((self.points - other.origin) @ other.axes[2]).max())

    def lies_in(self, other: _FacePlane) -> bool:
        tolerance = SAME_PLACE * other.size + 2 * float(np.abs(other.local[:, 2]).max())
        return self.measure_height(other) <= tolerance and self.lies_over(other)


class FaceParents:
    """For each new face its old parents and its role, and for each new vertex its anchors.

    `faces` replace the faces `removed` of the old mesh. Vertices are numbered as in the old mesh,
    and the new ones after those. `points` has their (n, 3) positions after the edit, and `sources`
    the old vertex that each is or copies, or -1.
    """

    def __init__(
        self,
        old: PolygonMesh,
        points: Floats,
        removed: list[int],
        faces: list[Face],
        sources: Indices,
    ) -> None:
        self.old, self.points, self.faces, self.sources = old, points, faces, sources
        self.loops = {face: old.faces[face] for face in removed}
        self.planes = {face: _FacePlane(points[list(loop)]) for face, loop in self.loops.items()}
        self._around: dict[int, list[int]] = {}
        for face, loop in self.loops.items():
            for vertex in loop:
                self._around.setdefault(vertex, []).append(face)
        self.parents: list[list[int]] = []
        self.roles: list[int] = []
        self.beneath: dict[int, list[int]] = {}
        """For a new face that copies an old one, the old vertex under each of its corners."""

    def find_parents(self, hints: list[int]) -> None:
        """Fill `parents`, `roles` and `beneath`. Call it once, before `find_anchors`.

        `hints` gives for each new face the old one that the editor says it comes from, or -1.
        """
        by_cycle = {normalise_loop(loop): face for face, loop in self.loops.items()}
        planes = [_FacePlane(self.points[list(face)]) for face in self.faces]
        near = self._find_near(hints)
        for index, (face, plane) in enumerate(zip(self.faces, planes, strict=True)):
            copied = self.sources[list(face)].tolist()
            flat = [
                each
                for each in near[index]
                if plane.lies_in(self.planes[each]) or self.planes[each].lies_in(plane)
            ]
            if (flipped := by_cycle.get(normalise_loop(face[::-1]))) is not None:
                flat = [flipped]
            below = by_cycle.get(normalise_loop(copied))
            if below is None and not flat and max(copied) < 0:
                below, copied = self._find_translated(plane, near[index])
            if below is not None and below not in flat:
                self.beneath[index] = copied
            self.parents.append([below] if below is not None and not flat else flat)
            self.roles.append(PIECE if flat else PLAIN if below is None else CAP)
        succeeded = {each for parents in self.parents for each in parents}
        for index, plane in enumerate(planes):
            if not self.parents[index] and near[index]:
                # A face that has no flat piece and no cap has its pieces raised, as by a poke.
                free = (each for each in near[index] if each not in succeeded)
                under = [each for each in free if plane.lies_over(self.planes[each])]
                heights = [plane.measure_height(self.planes[each]) for each in under]
                self.parents[index] = [under[int(np.argmin(heights))] if under else near[index][0]]
                self.roles[index] = PIECE if under else PLAIN

    def _find_near(self, hints: list[int]) -> list[list[int]]:
        """Return the replaced faces that each new face touches, or else that a neighbour does."""
        near, at = [], dict[int, list[int]]()
        for index, (face, hint) in enumerate(zip(self.faces, hints, strict=True)):
            touched = (
                f for v in self.sources[list(face)].tolist() for f in self._around.get(v, ())
            )
            near.append(list(dict.fromkeys([hint] * (hint in self.loops) + list(touched))))
            for vertex in face:
                at.setdefault(vertex, []).append(index)
        queue = deque(index for index, faces in enumerate(near) if faces)
        while queue:
            index = queue.popleft()
            for other in (each for vertex in self.faces[index] for each in at[vertex]):
                if not near[other]:
                    near[other] = near[index]
                    queue.append(other)
        return near

    def _find_translated(
        self, plane: _FacePlane, candidates: list[int]
    ) -> tuple[int | None, list[int]]:
        """Return the old face that a new one is a shifted copy of, and its matching vertices."""
        for face in candidates:
            loop, other = self.loops[face], self.planes[face]
            for start in range(len(loop) * (len(loop) == len(plane.points) <= 256)):
                shifts = plane.points - np.roll(other.points, -start, axis=0)
                if np.ptp(shifts, axis=0).max() <= SAME_PLACE * other.size:
                    return face, [*loop[start:], *loop[:start]]
        return None, []

    def find_anchors(self, new: list[int]) -> list[tuple[int | None, list[int], Floats]]:
        """Return for each new vertex a replaced face or None, some old vertices, and their weights.

        The vertex will follow the weighted mean of those anchors, at a height along the face's
        normal. The weights sum to 1: they are mean value coordinates in the face, or there is a
        single anchor.
        """
        options: dict[int, list[tuple[int, float, int]]] = {}
        copied: dict[int, int] = {}
        for index, (face, parents) in enumerate(zip(self.faces, self.parents, strict=True)):
            copied.update(zip(face, self.beneath.get(index, ()), strict=False))
            for parent in parents:
                plane = self.planes[parent]
                for vertex in face:
                    height = abs(float((self.points[vertex] - plane.origin) @ plane.axes[2]))
                    options.setdefault(vertex, []).append((not self.roles[index], height, parent))
        homes = {vertex: min(options[vertex])[2] for vertex in new if vertex in options}
        inside = [vertex for vertex in homes if vertex not in copied]
        weights = dict(zip(inside, self._compute_weights(inside, homes), strict=True))
        nearest = self._find_nearest_old()
        anchors: list[tuple[int | None, list[int], Floats]] = []
        for vertex in new:
            home = homes.get(vertex)
            if home is not None and vertex in weights:
                used = np.abs(weights[vertex]) > NEGLIGIBLE
                loop, shares = np.array(self.loops[home])[used].tolist(), weights[vertex][used]
                anchors.append((home, loop, shares / shares.sum()))
            else:
                source = copied.get(vertex, int(self.sources[vertex]))
                anchors.append((home, [source if source >= 0 else nearest[vertex]], np.ones(1)))
        return anchors

    def _compute_weights(self, vertices: list[int], homes: dict[int, int]) -> list[Floats]:
        if not vertices:
            return []
        loops = FaceLoops.from_lists([self.loops[homes[vertex]] for vertex in vertices])
        weights = compute_mean_value_weights(self.points[vertices], loops, self.points)
        return np.split(weights, loops.starts[1:-1])

    def _find_nearest_old(self) -> dict[int, int]:
        """Return for each vertex an old one that is the fewest edges away."""
        beside: dict[int, list[int]] = {}
        for face in self.faces:
            for tail, head in list_edges(face):
                beside.setdefault(tail, []).append(head)
                beside.setdefault(head, []).append(tail)
        nearest = {vertex: vertex for vertex in beside if vertex < len(self.old.positions)}
        queue = deque(nearest)
        while queue:
            vertex = queue.popleft()
            for other in beside[vertex]:
                if other not in nearest:
                    nearest[other] = nearest[vertex]
                    queue.append(other)
        return nearest


def measure_placement(
    point: Floats, anchors: Floats, weights: Floats, normal: Floats
) -> tuple[float, Floats]:
    """Split a point's offset from its weighted anchors: a height along the normal, and the rest."""
    gap: Floats = point - weights @ anchors
    height = float(gap @ unit(normal))
    return height, gap - height * unit(normal)
