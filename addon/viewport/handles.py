"""The main length of a step, and the line in the model along which it is dragged."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...kernel.history.step import Step
from ...kernel.model import Model

_X, _Y, _Z = np.eye(3)
_MOST_FACES = 64

_Lines = Iterator[tuple[np.ndarray, np.ndarray]]
"""For each place to hold: where it is at a value of 0, and how it moves for each unit."""


class Site(NamedTuple):
    """What a step acts on, as the step finds it."""

    middle: np.ndarray
    loops: list[np.ndarray]
    """Some of its faces, or of those at its edges or vertices, which then come first in each."""


class Handle(NamedTuple):
    parameter: str
    value: float
    origin: np.ndarray
    direction: np.ndarray
    span: tuple[np.ndarray, np.ndarray] | None = None
    """For a vector: what it is at a value of 0, and what each unit adds."""

    @property
    def tip(self) -> np.ndarray:
        return self.origin + self.value * self.direction

    def parameters(self, value: float) -> dict[str, Any]:
        """What to set on the step for this value."""
        if self.span is None:
            return {self.parameter: value}
        return {self.parameter: tuple((self.span[0] + value * self.span[1]).round(12).tolist())}


def site_of(model: Model, step: int) -> Site | None:
    """None if the step has no targets, or none that shows. The history is left as it was."""
    if not model.step(step).targets:
        return None
    picks, whole = model.matches(step), model.copy()
    if not picks:
        return None
    ids = [0, *(each.id for each in model.steps)]
    try:
        model.cursor = ids[ids.index(step) - 1]
        result, kind = model.evaluate(), picks[0].kind
        found = model.indices_of(picks, kind)
    finally:
        model.take_history(whole)
    if not found:
        return None
    faces = result.faces
    if kind == "face":
        vertices = np.concatenate([faces[face] for face in found])
        loops = [np.array(faces[face]) for face in found[:_MOST_FACES]]
    else:
        vertices, loops = np.ravel(found), []
        cells = {frozenset(np.ravel(cell).tolist()) for cell in found[:_MOST_FACES]}
        for corner in np.flatnonzero(np.isin(faces.corners, found[:_MOST_FACES])):
            face = int(faces.starts.searchsorted(corner, "right")) - 1
            loop = np.roll(faces[face], faces.starts[face] - corner)
            if frozenset(loop[: 2 if kind == "edge" else 1].tolist()) in cells:
                loops.append(loop)
    middle = result.positions[np.unique(vertices)].mean(axis=0)
    return Site(middle, [result.positions[loop] for loop in loops])


def _unit(vector: Any) -> np.ndarray:
    return np.asarray(vector, float) / (np.linalg.norm(vector) or 1)


def _normal(loop: np.ndarray) -> np.ndarray:
    spokes = loop - loop[0]
    return _unit(np.cross(spokes, np.roll(spokes, -1, axis=0)).sum(axis=0))


def _sides(loop: np.ndarray) -> _Lines:
    ahead = np.roll(loop, -1, axis=0)
    return zip((loop + ahead) / 2, map(_unit, np.cross(_normal(loop), ahead - loop)), strict=True)


def _outward(loop: np.ndarray) -> _Lines:
    yield loop.mean(axis=0), _normal(loop)


def _inward(loop: np.ndarray) -> _Lines:
    yield loop.mean(axis=0), -_normal(loop)


def _off_the_first_side(loop: np.ndarray) -> _Lines:
    yield next(_sides(loop))


def _along_the_first_side(loop: np.ndarray) -> _Lines:
    yield loop[0], loop[1] - loop[0]


def _beyond_the_longest_side(loop: np.ndarray) -> _Lines:
    longest = np.linalg.norm(np.roll(loop, -1, axis=0) - loop, axis=1).argmax()
    middle, inward = next(_sides(np.roll(loop, -longest, axis=0)))
    yield middle, -inward


_ON_FACES: dict[str, tuple[str, Callable[[np.ndarray], _Lines]]] = {
    "extrude": ("distance", _outward),
    "push_pull": ("distance", _outward),
    "walls": ("height", _outward),
    "groove": ("depth", _inward),
    "inset": ("thickness", _sides),
    "bevel": ("width", _off_the_first_side),
    "chamfer": ("factor", _along_the_first_side),
    "roof": ("overhang", _beyond_the_longest_side),
}
_VECTORS = {"extrude": "vector", "move": "vector", "array": "offset"}
_PLANES = ("slice", "mirror")
_CREATIONS = ("box", "cylinder", "polygon", "square", "stairs")


def has_handle(operation: str) -> bool:
    return operation in (*_ON_FACES, *_VECTORS, *_PLANES, *_CREATIONS, "opening")


def handles_of(step: Step, site: Site | None) -> list[Handle]:
    """The places at which the step's main length can be held; none if it has no such length."""
    operation, values = step.operation, step.parameters
    if operation in _CREATIONS:
        return [_of_creation(operation, values)]
    if site is None:
        return []
    if (name := _VECTORS.get(operation, "")) in values:
        length = float(np.linalg.norm(values[name]))
        way = _unit(values[name]) if length else _Z
        return [Handle(name, length, site.middle, way, (np.zeros(3), way))]
    if operation in _PLANES:
        way, point = _unit(values["normal"]), np.array(values["point"])
        origin, value = site.middle - way * (site.middle @ way), float(point @ way)
        return [Handle("point", value, origin, way, (point - value * way, way))]
    if operation == "opening":
        return [_of_opening(loop, values) for loop in site.loops]
    if operation not in _ON_FACES:
        return []
    name, lines = _ON_FACES[operation]
    found = (line for loop in site.loops for line in lines(loop))
    return [Handle(name, values[name], origin, way) for origin, way in found if way.any()]


def _of_opening(wall: np.ndarray, values: Mapping[str, Any]) -> Handle:
    """At the right jamb of an opening in the middle of its row."""
    normal, centre = _normal(wall), wall.mean(axis=0)
    across = np.cross(_Z, normal)
    right = _unit(across) if across.round(9).any() else _X
    up = np.cross(normal, right)
    sideways, heights = (wall - centre) @ right, (wall - centre) @ up
    middle = centre + right * ((sideways.min() + sideways.max()) / 2 + values["offset"])
    middle += up * (heights.min() + values["sill"] + values["height"] / 2)
    return Handle("width", values["width"], middle, right / 2)


def _of_creation(operation: str, values: Mapping[str, Any]) -> Handle:
    at = np.array(values["at"], float)
    if operation == "box":
        floor = np.array(values["size"]) * (1, 1, 0)
        return Handle("size", values["size"][2], at + floor / 2, _Z, (floor, _Z))
    if operation == "stairs":
        cos, sin = np.cos(np.radians(values["angle"])), np.sin(np.radians(values["angle"]))
        x, y = values["width"] / 2, values["run"] * (values["steps"] - 0.5)
        below_the_top = at + (x * cos - y * sin, x * sin + y * cos, 0)
        return Handle("rise", values["rise"], below_the_top, _Z * values["steps"])
    lines = {"cylinder": ("height", _Z), "polygon": ("radius", _X), "square": ("size", _X + _Y)}
    name, way = lines[operation]
    return Handle(name, values[name], at, way)
