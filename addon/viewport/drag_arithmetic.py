"""From the travel of the mouse to a value, and the round numbers that it snaps to."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...kernel.geometry.tolerance import NEGLIGIBLE
from ...kernel.operations.handles import Handle

_END_ON = 0.2
"""A line foreshortened to less than this share cannot be followed on the screen."""
_SNAP_PIXELS = 8
_INCH = 0.0254
_IMPERIAL = (_INCH / 1000, _INCH / 16, _INCH / 4, _INCH, *(_INCH * 12 * 10**n for n in range(7)))


class Projection(NamedTuple):
    """How a region shows the scene."""

    matrix: np.ndarray  # (4, 4), from world space to clip space
    size: tuple[int, int]

    def project(self, point: np.ndarray) -> np.ndarray:
        """Return the (2,) pixel of the region at which a (3,) point of the world shows."""
        clip = self.matrix @ (*point, 1)
        return np.asarray((clip[:2] / max(clip[3], NEGLIGIBLE) + 1) * self.size / 2)


class Track(NamedTuple):
    """A handle's line as it appears on the screen."""

    pixels: np.ndarray  # (2,), for each unit of the value, where the drag starts
    recession: float  # how much farther from the eye each unit takes it, as a share
    is_end_on: bool = False

    @property
    def pixels_per_unit(self) -> float:
        return float(np.hypot(*self.pixels))

    def measure(self, travel: np.ndarray) -> float:
        """Return the change of value that moves the handle as far as the mouse, along its line."""
        flat = float(travel @ self.pixels / (self.pixels @ self.pixels))
        # In perspective the line ends at its vanishing point, which the mouse can pass.
        return flat / max(1 - self.recession * flat, 0.1)


def to_world(handle: Handle, matrix: np.ndarray) -> Handle:
    """Return a handle moved by the (4, 4) matrix from its model to the world."""
    linear = matrix[:3, :3]
    origin = linear @ handle.origin + matrix[:3, 3]
    return handle._replace(origin=origin, direction=linear @ handle.direction)


def find_track(handle: Handle, view: Projection) -> Track:
    """Return the track of a handle in world space. One seen end on grows as the mouse goes up."""
    tip, way = view.matrix @ (*handle.tip, 1), view.matrix @ (*handle.direction, 0)
    depth = abs(tip[3]) or 1.0
    face_on = np.linalg.norm(handle.direction) * np.linalg.norm(view.matrix[1, :3])
    face_on *= view.size[1] / 2 / depth
    pixels = (way[:2] - tip[:2] * way[3] / depth) / depth * view.size / 2
    if tip[3] <= 0 or np.hypot(*pixels) <= _END_ON * face_on:
        return Track(np.array([0, face_on or 1.0]), 0.0, is_end_on=True)
    return Track(pixels, float(way[3] / depth))


def choose_handle(
    handles: list[Handle], matrix: np.ndarray, view: Projection, mouse: np.ndarray
) -> Handle:
    """Return the handle nearest to the mouse, preferring those that are not seen end on."""

    def rank(handle: Handle) -> tuple[bool, float]:
        placed = to_world(handle, matrix)
        distance = float(np.hypot(*view.project(placed.tip) - mouse))
        return find_track(placed, view).is_end_on, distance

    return min(handles, key=rank)


def choose_increment(pixels_per_unit: float, system: str = "NONE", metres: float = 1.0) -> float:
    """Return the smallest round length that is easy to aim at, in units of so many metres."""
    least = _SNAP_PIXELS / pixels_per_unit * metres
    if system == "IMPERIAL":
        return next((each for each in _IMPERIAL if each >= least), _IMPERIAL[-1]) / metres
    return float(10.0 ** math.ceil(math.log10(least))) / metres


def snap(value: float, step: float) -> float:
    return float(f"{round(value / step) * step:.10g}")


def clamp(value: float, minimum: float | None, maximum: float | None) -> float:
    value = value if minimum is None else max(value, minimum)
    return float(value if maximum is None else min(value, maximum))
