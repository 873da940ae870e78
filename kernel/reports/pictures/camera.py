"""A parallel view that several pictures can share, so that their scales agree."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, unit
from ...geometry.plane import build_frame

_TO_CAMERA = (1.0, -0.7, 0.6)
_TO_CAMERA_IF_FLAT = (0.0, -0.5, 1.0)
_MARGIN = 1.08


@dataclass(frozen=True)
class Camera:
    width: int
    height: int
    axes: Floats
    """Its columns point right, up and towards the viewer."""
    centre: Floats
    scale: float
    """Pixels to a unit of length."""

    @classmethod
    def fit_to(cls, clouds: Iterable[Floats], width: int, height: int) -> Camera:
        """Return the camera whose picture all these (n, 3) points just fill. There may be none."""
        points = np.concatenate([np.empty((0, 3)), *clouds])
        points = points if len(points) else np.zeros((1, 3))
        extent = np.ptp(points, axis=0)
        back = np.array(_TO_CAMERA_IF_FLAT if extent[2] < 0.05 * extent.max() else _TO_CAMERA)
        axes = build_frame(unit(back)).T
        # Survey coordinates are large, so they are first taken from a point of the site.
        seen = (points - points[0]) @ axes
        low, high = seen.min(axis=0), seen.max(axis=0)
        pixel = _MARGIN * float(((high - low)[:2] / (width, height)).max())
        return cls(width, height, axes, points[0] + axes @ (low + high) / 2, 1 / (pixel or 1.0))

    def project(self, points: Floats) -> Floats:
        """Return (n, 3): each point's column, row from the top, and nearness, all in pixels."""
        seen = (points - self.centre) @ self.axes * self.scale
        return seen * (1, -1, 1) + (self.width / 2, self.height / 2, 0)
