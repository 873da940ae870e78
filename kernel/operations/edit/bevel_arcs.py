"""The arcs across a bevel of several segments, and the domes over its corners."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...base.arrays import Floats, dot, unit
from ...geometry.face_loops import FaceLoops
from ...geometry.tolerance import FLOAT64_ROUNDING
from ...gmap.measures import bind_points
from ...patches.patch import Patch, Tag
from .bevel_corners import Corner, Corners

_BULGE = (math.sqrt(3) - 1) / 2
"""How far a sphere rises from a bevelled cube's flat corner, as a share of the way to the tip."""


class Rounding:
    """Adds its points to a patch after those of the corners: first all arcs, then all domes."""

    def __init__(self, patch: Patch, corners: Corners, segments: int) -> None:
        self.patch, self.corners, self.segments = patch, corners, segments
        self._arcs: dict[tuple[int, int], list[int]] = {}
        self._arc_rows: list[tuple[int, int, int, int, bool]] = []
        self._domes: list[Corner] = []
        self._rims: list[list[int]] = []
        self._dome_rows: list[tuple[int, int, float]] = []

    def add_arc(self, half_edge: int, twin: int) -> None:
        """Add the points that round a bevelled edge at the half-edge's tail.

        A corner of just two points has one arc, which serves in both directions.
        """
        start, end = self.corners.heads[twin], self.corners.tails[half_edge]
        if (start, end) in self._arcs:
            return
        is_shared = len(self.corners.corner_of[half_edge].points) == 2
        arc = []
        for k in range(1, self.segments):
            back = self.segments - k
            dart = self.corners.half_edges.end(twin) if k < back else half_edge
            arc.append(
                self.patch.add_vertex(f"arc-{min(k, back)}", (2, 3) if k == back else (), dart)
            )
            self._arc_rows.append((start, end, half_edge, k, is_shared))
        self._arcs[start, end] = arc
        if is_shared:
            self._arcs[end, start] = arc[::-1]

    def list_arc(self, start: int, end: int) -> list[int]:
        """Return the patch's vertices from a point of a corner to the next, counterclockwise.

        Both ends are included. Where no arc joins them, they are all that there is.
        """
        return [-1 - start, *self._arcs.get((start, end), ()), -1 - end]

    def add_dome(self, corner: Corner, rim: list[int], whole: Tag) -> None:
        """Close a corner with rings of quads, and triangles at its top."""
        patch, rings = self.patch, (self.segments + 1) // 2 if corner.bevels > 2 else 1
        tags, outer = [patch.vertices[-1 - vertex] for vertex in rim], rim
        for ring in range(1, rings + 1):
            if ring < rings:
                inner = [
                    patch.add_vertex(f"ring-{ring}-{t.label}", t.orbit, *t.darts) for t in tags
                ]
                self._dome_rows += [(len(self._domes), -1 - vertex, ring / rings) for vertex in rim]
            else:
                inner = [patch.add_vertex("top", whole.orbit, *whole.darts)] * len(rim)
                self._dome_rows.append((len(self._domes), -1 - rim[0], 1))
            labels = ("outer", "up", "inner", "down") if ring < rings else ("outer", "up", "down")
            for k, tag in enumerate(tags):
                quad = dict.fromkeys((outer[k - 1], outer[k], inner[k], inner[k - 1]))
                patch.add_face(
                    tag._replace(label=f"corner-{ring}-{tag.label}"), list(quad), "", labels
                )
            outer = inner
        self._domes.append(corner)
        self._rims.append(rim)

    def bind(self) -> Callable[[Floats], Floats]:
        """Return a function that appends the arcs' and domes' points to the corners' (n, 3)."""
        if not self._arc_rows:
            return lambda points: points
        gmap = self.corners.gmap
        starts, ends, darts, steps, is_shared = np.array(self._arc_rows, np.int32).T
        edges = bind_points(gmap, np.array([darts, gmap.walk(darts, 0)]))
        angles = (steps * np.pi / 2 / self.segments)[:, None]
        domes = self._bind_domes() if self._domes else lambda points: points[:0]

        def extend(points: Floats) -> Floats:
            (tail, head), start, end = edges(), points[starts], points[ends]
            along = unit(head - tail) * (1 - is_shared[:, None])
            tip = tail + along * dot((start + end) / 2 - tail, along)
            arcs = tip + (start - tip) * (1 - np.sin(angles)) + (end - tip) * (1 - np.cos(angles))
            points = np.concatenate((points, arcs))
            return np.concatenate((points, domes(points)))

        return extend

    def _bind_domes(self) -> Callable[[Floats], Floats]:
        domes, rims, shares = map(np.array, zip(*self._dome_rows, strict=True))
        tips = bind_points(self.corners.gmap, np.array([each.dart for each in self._domes]))
        flats = FaceLoops.from_lists([each.points for each in self._domes])
        rings = FaceLoops.from_lists([[-1 - vertex for vertex in rim] for rim in self._rims])
        is_saddle = np.array([each.is_saddle for each in self._domes])[domes, None]

        def measure(points: Floats) -> Floats:
            tip, flat = tips()[domes], flats.mean(points[flats.corners])[domes]
            centre = flat + (flat - tip) / 2
            rim, top = points[rims] - centre, flat + _BULGE * (tip - flat) - centre
            # Along a great circle, which is exact for the corner of a cube.
            turn = np.arccos(dot(unit(rim), unit(top)).clip(0, 1 - FLOAT64_ROUNDING))
            part = shares[:, None] * turn
            sphere = centre + (rim * np.sin(turn - part) + top * np.sin(part)) / np.sin(turn)
            middle = rings.mean(points[rings.corners])[domes]
            straight = points[rims] + shares[:, None] * (middle - points[rims])
            return np.where(is_saddle, straight, sphere)

        return measure
