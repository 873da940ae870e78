"""Plans: flat regions of faces, seen as the outlines on which something is built."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import hypot
from typing import NamedTuple

import numpy as np

from ...base.arrays import TINY, Floats, Indices, offsets, union, unit
from ...base.errors import CannotApply
from ...geometry.face_loops import FaceLoops
from ...geometry.plane import X, Y, build_frame
from ...geometry.tolerance import FLAT_COSINE, NEGLIGIBLE, PLAN_STRAIGHT_SINE, ROUGHLY_SAME_PLACE
from ...geometry.wavefront import Wavefront
from ...gmap.measures import bind_points
from ...gmap.region import Region
from ...patches.application import PatchApplication
from ...patches.patch import Patch
from ...patches.stitch import stitch
from ...rules.formulas import Formula
from ...rules.run import Run

_MOST_CORNERS = 5000


class Frame(NamedTuple):
    """A plan's plane. Coordinates in it are shares of the plan's size."""

    origin: Floats
    axes: Floats
    """Two along the plane, and its normal."""
    size: float

    def flatten(self, points: Floats) -> Floats:
        """Return (n, 3) points in the frame. The third coordinate is the height over the plane."""
        return (points - self.origin) @ self.axes.T / self.size

    def lift(self, flat: Floats) -> Floats:
        """Turn (n, 2) or (n, 3) vectors of the frame into the model's. No origin is added."""
        return flat @ self.axes[: flat.shape[-1]] * self.size


class _Measures:
    """All that is derived from the positions of a plan's corners."""

    def __init__(self, points: Floats, loops: FaceLoops) -> None:
        self.points, self.areas = points, loops.measure_areas(points - points[0])
        total = self.areas.sum(axis=0)
        self.area, normal = hypot(*total.tolist()), unit(total)
        guide = Y if abs(normal[0]) > 0.9 else X
        axes = build_frame(normal, guide - normal * (guide @ normal))
        size = max(float((points.max(axis=0) - points.min(axis=0)).max()), TINY)
        self.frame = Frame(points[0], axes, size)
        self.border = border = Wavefront(self.frame.flatten(points)[:, :2], loops.following)
        is_bend = (np.abs(border.sines) > PLAN_STRAIGHT_SINE) | (border.cosines <= 0)
        self.bends = is_bend.nonzero()[0]


class Plan:
    """One connected region. Its border is a list of corners, loop by loop, the inside to the left.

    Making one records decisions, so that a drag which changes its nature applies the step afresh.
    It raises CannotApply unless the region is flat, has an area, and has an outline that neither
    crosses nor touches itself.
    """

    def __init__(self, run: Run, faces: Indices, loops: list[Indices]) -> None:
        gmap = self.gmap = run.gmap
        self.faces = faces
        if not loops:
            raise CannotApply("the faces have no outline")
        self._trace(loops)
        if len(self.darts) > _MOST_CORNERS:
            raise CannotApply(f"the plan has more than {_MOST_CORNERS} corners")
        self.is_free = bool((gmap.walk(self.darts, 2) == self.darts).all())
        """Whether no other face borders on it."""
        self._everything = bind_points(gmap, faces)
        if fault := run.decide(lambda _: self._find_fault()):
            raise CannotApply(fault)
        self.is_turned = self.is_free and run.decide(lambda _: self._is_facing_down())
        """Whether it is built on from behind, since it is level and was drawn clockwise."""
        if self.is_turned:
            self._trace([gmap.walk(loop[::-1], 0) for loop in self.loops])
        self.bends: Indices = run.decide(lambda _: self._measure().bends)
        """The corners at which the outline is not straight."""
        self.runs = list(self._find_runs())
        """For each bend, the corners from it to the next bend, with both."""
        self._next_bend = self.bends.searchsorted([each[-1] for each in self.runs])
        run.require(lambda _: self.build_outline().is_simple(), "the outline crosses itself")

    def _trace(self, loops: list[Indices]) -> None:
        self.loops = loops
        self.darts: Indices = np.concatenate(loops)
        """The dart that starts each edge."""
        starts = offsets(np.array([len(loop) for loop in loops]))
        self.border = FaceLoops(self.gmap.slots("position")[self.darts], starts)
        self.slots: list[int] = self.border.corners.tolist()
        self.points = bind_points(self.gmap, self.darts)
        self._measured: _Measures | None = None

    def _measure(self) -> _Measures:
        """Measure once for all the decisions and formulas that find the corners where they are."""
        points = self.points()
        if self._measured is None or self._measured.points.tobytes() != points.tobytes():
            self._measured = _Measures(points, self.border)
        return self._measured

    def measure_frame(self) -> Frame:
        return self._measure().frame

    def build_outline(self) -> Wavefront:
        """Return the border in the frame's coordinates, with one edge for each straight run."""
        measures = self._measure()
        if len(self.bends) == len(self.darts):
            return measures.border
        return Wavefront(measures.border.points[self.bends], self._next_bend)

    def find_holes(self) -> list[int]:
        """Return the indices of the loops that run against the whole."""
        areas = self._measure().areas
        return [int(k) for k in np.flatnonzero(areas @ areas.sum(axis=0) < 0)]

    def _find_fault(self) -> str:
        frame = self.measure_frame()
        if self._measure().area <= NEGLIGIBLE * frame.size**2:
            return "the plan has no area"
        if np.abs(frame.flatten(self._everything())[:, 2]).max() > ROUGHLY_SAME_PLACE:
            return "the plan is not flat"
        if len(set(self.slots)) < len(self.slots):
            return "the outline touches itself"
        if (np.diff(self._measure().bends.searchsorted(self.border.starts)) < 3).any():
            return "the plan has no area"
        return ""

    def _is_facing_down(self) -> bool:
        return bool(self.measure_frame().axes[2, 2] < -FLAT_COSINE)

    def _find_runs(self) -> Iterator[list[int]]:
        bends, following = set(self.bends.tolist()), self.border.following.tolist()
        for bend in self.bends.tolist():
            corners = [bend, following[bend]]
            while corners[-1] not in bends:
                corners.append(following[corners[-1]])
            yield corners


def trace_parts(region: Region) -> list[tuple[Indices, list[Indices]]]:
    """Return for each part of a region its sorted darts, and the half-edges of each border."""
    gmap, darts = region.gmap, region.darts
    along, corner, across = (link.tolist() for link in region.links)
    is_inner, (labels, firsts) = region.inner.tolist(), region.parts
    borders: list[list[Indices]] = [[] for _ in firsts]
    seen: set[int] = set()
    for row in np.flatnonzero(~region.inner & (gmap.orientation[darts] == 1)).tolist():
        loop = []
        while row not in seen:
            seen.add(row)
            loop.append(row)
            row = corner[along[row]]
            while is_inner[row]:
                row = corner[across[row]]
        if loop:
            borders[labels[row]].append(darts[loop])
    return [(darts[labels == part], loops) for part, loops in enumerate(borders)]


Builder = Callable[[Run, Patch, Indices, list[Indices]], Formula]
"""Adds to the patch for one region's faces and borders, and returns its vertices' formula."""


def build_on_plans(run: Run, faces: Indices, build: Builder) -> PatchApplication | None:
    """Replace each region of faces by what is built on it, all in one patch, or refuse it.

    A builder refuses by raising CannotApply, but only before it adds to the patch. Returns None if
    every region is refused.
    """
    region, patch = Region(run.gmap, run.refuse_hidden(faces)), Patch()
    formulas, replaced = [], []
    for own, loops in trace_parts(region):
        try:
            formulas.append(build(run, patch, own, loops))
            replaced.append(own)
        except CannotApply as error:
            run.refuse(own, str(error), *error.blamed)
    if not formulas:
        return None
    patch.replaced = union(replaced)
    return stitch(run, patch, lambda values: np.vstack([each(values) for each in formulas]))
