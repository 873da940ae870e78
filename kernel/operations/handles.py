"""Handles: the lines in a model along which the main length of a step is dragged.

An operation declares a function from its parameters and its site to its handles. The common
ones are here, such as `handles=on_faces("distance", point_outward)`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats, cross, unit
from ..geometry.plane import Z
from ..geometry.polygon import measure_normal
from ..geometry.tolerance import CLEAN_DIGITS


class Site(NamedTuple):
    """What a step acts on, as the step finds it. That of a creation has no loops."""

    middle: Floats
    loops: list[Floats]
    """The (n, 3) corners of some of its faces. A picked edge or vertex comes first in its face."""


class Selection(NamedTuple):
    """What a user has selected, for the first values of a step that is not made yet."""

    points: Floats
    """The (n, 3) selected vertices; at least one."""
    normal: Floats | None
    """That of the first selected face, if there is one."""

    @property
    def middle(self) -> Floats:
        return (self.points.min(axis=0) + self.points.max(axis=0)) / 2


class Handle(NamedTuple):
    """A parameter on a line: at a value v, it is held at `origin + v * direction`."""

    parameter: str
    value: float
    origin: np.ndarray
    direction: np.ndarray
    span: tuple[np.ndarray, np.ndarray] | None = None
    """For a parameter that is a vector: that vector at a value of 0, and what each unit adds."""

    @property
    def tip(self) -> np.ndarray:
        return self.origin + self.value * self.direction

    def to_parameters(self, value: float) -> dict[str, Any]:
        """Return what to set on the step for this value."""
        if self.span is None:
            return {self.parameter: value}
        vector = self.span[0] + value * self.span[1]
        return {self.parameter: tuple(vector.round(CLEAN_DIGITS).tolist())}


Handles = Callable[[Mapping[str, Any], Site], list[Handle]]
"""Takes a step's parameters and its site."""
Lines = Iterator[tuple[Floats, Floats]]
"""For each place to hold: where it is at a value of 0, and how it moves for each unit."""


def from_place(parameter: str, direction: Floats) -> Handles:
    """Hold a creation's length on a line that starts at its parameter `at`."""
    return lambda values, _: [
        Handle(parameter, values[parameter], np.array(values["at"], float), direction)
    ]


def on_faces(parameter: str, find_lines: Callable[[Floats], Lines]) -> Handles:
    """Hold a length on the lines that `find_lines` gives for the (n, 3) corners of each face.

    A line without a direction, as of a face without area, gets no handle.
    """

    def find(values: Mapping[str, Any], site: Site) -> list[Handle]:
        lines = (line for loop in site.loops for line in find_lines(loop))
        return [Handle(parameter, values[parameter], *line) for line in lines if line[1].any()]

    return find


def along_vector(parameter: str) -> Handles:
    """Hold a vector at its tip, so that a drag changes its length and keeps its direction."""

    def find(values: Mapping[str, Any], site: Site) -> list[Handle]:
        length = float(np.linalg.norm(values[parameter]))
        way = unit(np.array(values[parameter], float)) if length else Z
        return [Handle(parameter, length, site.middle, way, (np.zeros(3), way))]

    return find


def across_plane(values: Mapping[str, Any], site: Site) -> list[Handle]:
    """Hold the plane of the parameters `point` and `normal`, and move it along its normal."""
    way, point = unit(np.array(values["normal"], float)), np.array(values["point"])
    origin, value = site.middle - way * float(site.middle @ way), float(point @ way)
    return [Handle("point", value, origin, way, (point - value * way, way))]


def point_outward(loop: Floats) -> Lines:
    """Yield a line from the middle of the face along its normal."""
    yield loop.mean(axis=0), measure_normal(loop)


def point_inward(loop: Floats) -> Lines:
    yield loop.mean(axis=0), -measure_normal(loop)


def point_from_edges(loop: Floats) -> Lines:
    """Yield a line from the middle of each edge into the face."""
    ahead = np.roll(loop, -1, axis=0)
    return zip((loop + ahead) / 2, unit(cross(measure_normal(loop), ahead - loop)), strict=True)
