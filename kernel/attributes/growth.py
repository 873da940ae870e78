"""New faces: which face each grows from, and UVs that unfold from that face."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices, Mask, cross, dot, length, unit
from ..geometry.tolerance import TINY_FLOAT32
from .attributed_mesh import AttributedMesh


class Wave(NamedTuple):
    """The corners of the faces that are reached in one round. A hinge is the edge crossed.

    `along` and `away` are (n, 1): a corner's place from the hinge's tail, in hinge lengths.
    """

    corners: Indices
    hinges: Indices
    """For each corner, its hinge as a half-edge of the face grown from. -1 if there is none."""
    along: Floats
    away: Floats


def find_waves(mesh: AttributedMesh, is_known: Mask, is_changed: Mask) -> list[Wave]:
    """Reach the faces that have no source from those that have, breadth first across edges.

    The masks are by face. The search starts from the changed faces, so that the walls of an
    extrusion follow its cap. Faces that it never reaches make a last wave, without hinges.
    """
    waves: list[Wave] = []
    if is_known.all():
        return waves
    is_known = is_known.copy()
    for seeds in (is_known & is_changed, is_known & ~is_changed):
        front = np.flatnonzero(seeds)
        while len(front):
            hinges = mesh.list_corners(front)
            hinges = hinges[mesh.twins[hinges] >= 0]
            hinges = hinges[~is_known[mesh.owners[mesh.twins[hinges]]]]
            front, firsts = np.unique(mesh.owners[mesh.twins[hinges]], return_index=True)
            is_known[front] = True
            waves.append(_build_wave(mesh, front, hinges[firsts], hinges[firsts]))
    apart = np.flatnonzero(~is_known)
    waves.append(_build_wave(mesh, apart, mesh.starts[apart], np.full(len(apart), -1)))
    return [wave for wave in waves if len(wave.corners)]


def _build_wave(mesh: AttributedMesh, faces: Indices, bases: Indices, hinges: Indices) -> Wave:
    corners, sizes = mesh.list_corners(faces), mesh.sizes[faces]
    tails = mesh.points[bases]
    spans = mesh.points[mesh.following[bases]] - tails
    inward = unit(cross(cross(spans, mesh.centres[faces] - tails), spans))
    scales = np.where(hinges[:, None] < 0, 1, np.maximum(length(spans), TINY_FLOAT32))
    spokes = mesh.points[corners] - tails.repeat(sizes, axis=0)
    along = dot(spokes, (unit(spans) / scales).repeat(sizes, axis=0))
    away = dot(spokes, (inward / scales).repeat(sizes, axis=0))
    return Wave(corners, hinges.repeat(sizes), along, away)


def unfold(mesh: AttributedMesh, waves: list[Wave], uvs: Floats) -> None:
    """Set the waves' rows of the (corners, 2) UVs, in place.

    Each face is laid beside its hinge, undistorted and at the hinge's scale. One that has no hinge
    is laid at the origin, at its true size.
    """
    for corners, hinges, along, away in waves:
        if hinges[0] < 0:
            uvs[corners] = np.hstack((along, away))
            continue
        heads = mesh.following[hinges]
        tails, spans = uvs[hinges], uvs[heads] - uvs[hinges]
        outward = spans[:, ::-1] * (1, -1)
        is_mirrored = dot(uvs[mesh.following[heads]] - tails, outward) > 0
        uvs[corners] = tails + along * spans + away * np.where(is_mirrored, -outward, outward)
