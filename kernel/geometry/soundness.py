"""The ways in which faces in space tangle. `points` holds the (n, 3) place of each corner."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..base.arrays import Floats, Indices, Mask, cross, dot, length, unit
from .collisions import straddles
from .face_loops import FaceLoops
from .plane import AXES, build_frame
from .polygon import find_self_crossing
from .tolerance import EXACT_SINE, NEGLIGIBLE


def find_concave(faces: FaceLoops, points: Floats) -> Mask:
    """Return the faces that turn right at some corner, seen against their normals."""
    normals = unit(faces.sum(faces.measure_fans(points)))[faces.owners]
    along = unit(points[faces.following] - points)
    return faces.any(dot(cross(along, along[faces.following]), normals)[:, 0] < -EXACT_SINE)


def find_folded(faces: FaceLoops, points: Floats) -> Mask:
    """Return the concave faces whose mean lies on or behind one of their edges."""
    fans = faces.measure_fans(points)
    areas = faces.sum(fans)[faces.owners]
    least = NEGLIGIBLE * length(points[faces.following] - points) * length(areas) ** 1.5
    return faces.any((dot(fans, areas) < least)[:, 0]) & find_concave(faces, points)


def find_crossed(faces: FaceLoops, points: Floats) -> Mask:
    """Return the concave faces that cross or touch themselves, seen along their normals."""
    crossed = find_concave(faces, points) & (faces.sizes > 3)
    if len(chosen := np.flatnonzero(crossed)):
        suspects, points = faces.select(chosen), points[faces.list_corners(chosen)]
        normals = unit(suspects.sum(suspects.measure_fans(points)))
        axes = build_frame(normals, cross(normals, AXES[np.abs(normals).argmin(axis=1)]))
        flat = dot(axes[:2, suspects.owners], points - suspects.mean(points)[suspects.owners])
        tails = flat[:, :, 0].T
        crossed[chosen] = find_self_crossing(suspects, tails, tails[suspects.following])
    return crossed


def bind_soundness(faces: FaceLoops, first_new: int) -> Callable[[Floats, Floats], bool]:
    """Return a test of reshaped faces, which takes all positions and each face's old unit normal.

    It holds if each face still looks along that normal, and no edge with a vertex from
    `first_new` on crosses another edge of its face. Unlike `find_crossed`, it lets edges touch,
    and does not blame a face for what it was before.
    """
    vertices, following, owners = faces.corners, faces.following, faces.owners
    moved = np.flatnonzero(np.maximum(vertices, vertices[following]) >= first_new)
    ours, theirs = moved.repeat(faces.sizes[owners[moved]]), faces.list_corners(owners[moved])
    apart = (ours != theirs) & (following[ours] != theirs) & (following[theirs] != ours)
    ours, theirs = ours[apart], theirs[apart]

    def is_sound(positions: Floats, normals: Floats) -> bool:
        tails = positions[vertices] - positions[vertices[faces.starts[owners]]]
        normal, along = normals[owners], tails[following] - tails
        inward, slack = cross(normal, along), NEGLIGIBLE * length(along) ** 2

        def crosses(edge: Indices, line: Indices) -> Mask:
            a, b = (dot(tails[end] - tails[line], inward[line]) for end in (edge, following[edge]))
            return straddles(a, b, slack[line])

        areas = faces.sum(dot(cross(tails, along), normal))
        return bool((areas > 0).all() and not (crosses(ours, theirs) & crosses(theirs, ours)).any())

    return is_sound
