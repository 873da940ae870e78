"""A result as a camera sees it: lit faces on white, with lines at creases and outlines."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Mask, unit
from ...formats.colors import encode_srgb
from ...geometry.face_loops import measure_face_areas
from ...history.result import Result
from .camera import Camera
from .png import Pixels
from .raster import rasterise

_FINE = 2
"""Samples to a pixel, in each direction."""
_TO_LIGHT = (-0.4, -0.65, 0.65)  # as columns, rows and nearness run
_AMBIENT = 0.45
_CREASE = np.cos(np.radians(20))
_INK = 45


class Shot:
    """A result rasterised once, which can then be shaded in several sets of colors."""

    def __init__(self, camera: Camera, result: Result) -> None:
        points = camera.project(result.positions) * _FINE
        size = camera.width * _FINE, camera.height * _FINE
        self._faces, nearness = rasterise(points, result.faces, *size)
        normals = unit(measure_face_areas(points, result.faces))
        normals[normals[:, 2] < 0] *= -1
        self._light = _AMBIENT + (1 - _AMBIENT) * (normals @ _TO_LIGHT).clip(0, 1)
        self._lines = self._find_lines(np.vstack([normals, np.zeros(3)]), nearness)

    def shade(self, colors: Floats) -> Pixels:
        """Return (height, width, 3) sRGB bytes, given the (faces, 4) linear RGBA colors."""
        lit = np.vstack([colors * self._light[:, None], np.ones(4)])
        fine = encode_srgb(lit)[:, :3].astype(np.uint16).take(self._faces, axis=0)
        fine[self._lines] = _INK
        samples = (fine[row::_FINE, column::_FINE] for row, column in np.ndindex(_FINE, _FINE))
        return (np.add.reduce(list(samples)) // _FINE**2).astype(np.uint8)

    def _find_lines(self, normals: Floats, nearness: Floats) -> Mask:
        """Mark where a sample's neighbour is on a face that turns away, or is off its plane."""
        faces = self._faces
        lines = np.zeros(faces.shape, bool)
        height, width = faces.shape
        for down, right in ((0, 1), (1, 0)):
            rows, columns = np.nonzero(
                faces[: height - down, : width - right] != faces[down:, right:]
            )
            here, there = (rows, columns), (rows + down, columns + right)
            own, other = normals[faces[here]], normals[faces[there]]
            apart = own @ (right, down, 0) + own[:, 2] * (nearness[there] - nearness[here])
            is_line = ((own * other).sum(axis=1) < _CREASE) | (np.abs(apart) > 1.5)
            lines[rows[is_line], columns[is_line]] = True
        return lines
