"""New faces: which face each grows from, and UVs that unfold from that face."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices, Mask, cross, dot, length, unit
from ..geometry.tolerance import TINY_FLOAT32
from .attributed_mesh import AttributedMesh


class Wave(NamedTuple):
    """The corners of faces that grow at once, with their places from their faces' hinges."""

    corners: Indices
    hinges: Indices
    """A side of the face that they grow from, or -1 for the first face of a piece apart."""
    along: Floats
    away: Floats


def grow(sheet: AttributedMesh, is_known: Mask, is_changed: Mask) -> list[Wave]:
    """Reach the unknown faces across edges: first from changed faces, such as a cap."""
    waves: list[Wave] = []
    if is_known.all():
        return waves
    is_known = is_known.copy()
    for seeds in (is_known & is_changed, is_known & ~is_changed):
        front = np.flatnonzero(seeds)
        while len(front):
            hinges = sheet.list_corners(front)
            hinges = hinges[sheet.twins[hinges] >= 0]
            hinges = hinges[~is_known[sheet.owners[sheet.twins[hinges]]]]
            front, firsts = np.unique(sheet.owners[sheet.twins[hinges]], return_index=True)
            is_known[front] = True
            waves.append(_wave(sheet, front, hinges[firsts], hinges[firsts]))
    apart = np.flatnonzero(~is_known)
    waves.append(_wave(sheet, apart, sheet.starts[apart], np.full(len(apart), -1)))
    return [wave for wave in waves if len(wave.corners)]


def _wave(sheet: AttributedMesh, faces: Indices, sides: Indices, hinges: Indices) -> Wave:
    corners, sizes = sheet.list_corners(faces), sheet.sizes[faces]
    tails = sheet.points[sides]
    spans = sheet.points[sheet.following[sides]] - tails
    inward = unit(cross(cross(spans, sheet.centres[faces] - tails), spans))
    scales = np.where(hinges[:, None] < 0, 1, np.maximum(length(spans), TINY_FLOAT32))
    spokes = sheet.points[corners] - tails.repeat(sizes, axis=0)
    along = dot(spokes, (unit(spans) / scales).repeat(sizes, axis=0))
    away = dot(spokes, (inward / scales).repeat(sizes, axis=0))
    return Wave(corners, hinges.repeat(sizes), along, away)


def unfold(sheet: AttributedMesh, waves: list[Wave], uvs: Floats) -> None:
    """Lay each new face beside its hinge, undistorted and at the hinge's scale."""
    for corners, hinges, along, away in waves:
        if hinges[0] < 0:
            uvs[corners] = np.hstack((along, away))
            continue
        heads = sheet.following[hinges]
        tails, spans = uvs[hinges], uvs[heads] - uvs[hinges]
        outward = spans[:, ::-1] * (1, -1)
        is_mirrored = dot(uvs[sheet.following[heads]] - tails, outward) > 0
        uvs[corners] = tails + along * spans + away * np.where(is_mirrored, -outward, outward)
