"""Taking the points of an outline or a profile from a curve, or from selected edges."""

from __future__ import annotations

from typing import Any, NamedTuple

import bmesh
import numpy as np
from bpy.types import Object

from ...kernel.base.errors import SpoliaError
from ...kernel.geometry.tolerance import FLOAT32_DIGITS, SAME_PLACE
from ...kernel.rules.parameter import Parameter
from ..base.parameter_properties import is_profile


class Polyline(NamedTuple):
    """Points in order, in the space of the object that they were drawn on."""

    owner: Object
    points: np.ndarray  # (points, 3)
    is_closed: bool


def read_polyline(context: Any) -> Polyline | None:
    """Return the edges selected in Edit Mode, or else the selected curve, or None.

    Raises SpoliaError unless they are one chain or loop. Reading a curve makes a temporary object,
    so this may not be called while drawing.
    """
    if context.mode == "EDIT_MESH" and (line := _read_edges(context.object)):
        return line
    curves = [obj for obj in context.selected_objects if obj.type == "CURVE"]
    if context.object in curves:
        return _read_curve(context, context.object)
    if len(curves) > 1:
        raise SpoliaError(f"{len(curves)} curves are selected; select one")
    return _read_curve(context, curves[0]) if curves else None


def _read_edges(obj: Any) -> Polyline | None:
    edited = bmesh.from_edit_mesh(obj.data)
    edited.verts.index_update()
    # Selected faces stand for their border.
    edges = [e for e in edited.edges if e.select and sum(f.select for f in e.link_faces) < 2]
    if not edges:
        return None
    order = _order_vertices([(e.verts[0].index, e.verts[1].index) for e in edges])
    edited.verts.ensure_lookup_table()
    points = np.array([edited.verts[index].co for index in order])
    return Polyline(obj, points, is_closed=len(edges) == len(order))


def _read_curve(context: Any, obj: Any) -> Polyline:
    obj.update_from_editmode()
    if len(obj.data.splines) != 1:
        raise SpoliaError(f"curve '{obj.name}' must have one spline, not {len(obj.data.splines)}")
    # A bare copy gives the line itself, without its fill, bevel or modifiers.
    data = context.blend_data
    curve = obj.data.copy()
    bare = data.objects.new("Spolia scratch", curve)
    try:
        curve.dimensions, curve.bevel_mode = "3D", "ROUND"
        curve.bevel_depth = curve.extrude = curve.offset = 0
        mesh = bare.to_mesh()
        points = np.array([vertex.co for vertex in mesh.vertices] if mesh else [])
    finally:
        data.objects.remove(bare)
        data.curves.remove(curve)
    if len(points) < 2:
        raise SpoliaError(f"curve '{obj.name}' must have two points or more")
    return Polyline(obj, points, obj.data.splines[0].use_cyclic_u)


def _order_vertices(edges: list[tuple[int, int]]) -> list[int]:
    """Return the vertices along one chain or loop. Raises SpoliaError if it is neither."""
    neighbours: dict[int, list[int]] = {}
    for a, b in edges:
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    if any(len(each) > 2 for each in neighbours.values()):
        raise SpoliaError("the selected edges branch; select one loop or chain")
    vertex: int | None = min(neighbours, key=lambda each: (len(neighbours[each]), each))
    order: dict[int, None] = {}
    while vertex is not None:
        order[vertex] = None
        vertex = min((each for each in neighbours[vertex] if each not in order), default=None)
    if len(order) < len(neighbours):
        raise SpoliaError("the selected edges are not connected; select one loop or chain")
    return list(order)


def transform_points(points: np.ndarray, matrix: Any) -> np.ndarray:
    """Return (n, 3) points under an affine (4, 4) matrix, in float64."""
    affine = np.array(matrix, np.float64)
    return np.asarray(points @ affine[:3, :3].T + affine[:3, 3])


def convert_line(line: Polyline, frame: np.ndarray, parameter: Parameter) -> list[list[float]]:
    """Return a line as a parameter's points, in the space whose (4, 4) world matrix is `frame`.

    Raises SpoliaError if the parameter is a profile, and the line is not flat.
    """
    points = transform_points(
        line.points, np.linalg.solve(frame, np.array(line.owner.matrix_world))
    )
    return _tidy(_convert_to_profile(points) if is_profile(parameter) else points)


def _convert_to_profile(points: np.ndarray) -> np.ndarray:
    """Return (radius, height, 0) of points beside the Z axis, or lying flat beside the Y axis."""
    tolerance = SAME_PLACE * np.abs(points).max()
    is_flat = np.ptp(points, axis=0) <= tolerance
    if is_flat[1] and not (is_flat[0] and abs(points[0, 1]) > abs(points[0, 0])):
        radii, heights = points[:, 0], points[:, 2]
    elif is_flat[0]:
        radii, heights = points[:, 1], points[:, 2]
    elif is_flat[2]:
        radii, heights = points[:, 0], points[:, 1]
    else:
        outward = max(points[:, :2], key=lambda point: float(point @ point))
        x, y = outward / np.hypot(*outward)
        if np.abs(points[:, :2] @ (-y, x)).max() > tolerance:
            raise SpoliaError("a profile must be flat; draw it in the XZ plane")
        radii, heights = points[:, :2] @ (x, y), points[:, 2]
    if radii.max() <= tolerance:
        radii = -radii
    return np.column_stack((radii, heights, np.zeros(len(points))))


def _tidy(points: np.ndarray) -> list[list[float]]:
    """Return the points without the noise of float32, and without consecutive repeats."""
    size = np.abs(points).max()
    digits = FLOAT32_DIGITS - int(np.floor(np.log10(size or 1)))
    points = np.where(np.abs(points) < 0.1 * SAME_PLACE * size, 0, points.round(digits))
    is_new = np.append(True, np.diff(points, axis=0).any(axis=1))
    return list(points[is_new].tolist())
