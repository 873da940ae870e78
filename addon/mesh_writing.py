"""Writing a result into a Blender mesh, in Object Mode and in Edit Mode."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import bmesh
import numpy as np
from bpy.types import Mesh

from . import artist_data, materials
from .mesh_reading import COLOR_ATTRIBUTE, MeshArrays, attribute_data, color_attribute, plain_mesh

if TYPE_CHECKING:
    from ..kernel.history.result import Result
    from ..kernel.model import Model


def write_mesh(
    mesh: Mesh,
    old: MeshArrays,
    model: Model,
    before: Model | None,
    *,
    corners: np.ndarray | None = None,
    drop_loose_edges: bool = False,
) -> tuple[MeshArrays, list[str]]:
    """Make the mesh, which holds `old`, show the result. Only what differs is written.

    Returns the new arrays, and the names of the artist's data that had to be dropped.
    """
    result = model.evaluate()
    new = _arrays_of(result)
    dropped: list[str] = []
    with plain_mesh(mesh) as plain:
        materials.uncover(plain)
        if not _same_topology(old, new) or (
            drop_loose_edges and artist_data.has_loose_edges(plain)
        ):
            dropped = _replace_topology(mesh, plain, old, new)
        elif not np.array_equal(old.positions, new.positions):
            attribute_data(plain, "position").foreach_set("vector", new.positions.ravel())
        if new.colors is not None and (
            old.colors is None
            or color_attribute(plain) is None
            or not np.array_equal(old.colors, new.colors)
        ):
            _write_colors(plain, new.colors)
        materials.cover(mesh, plain, result.material_names, result.material_indices)
        plain.update()
        new = replace(new, edge_count=len(plain.edges))
        if mesh.is_editmode:
            _load_into_edit_mode(mesh, plain)
    if new.colors is not None:
        mesh.color_attributes.active_color_name = COLOR_ATTRIBUTE
        mesh.color_attributes.default_color_name = COLOR_ATTRIBUTE
    return new, dropped


def _arrays_of(result: Result) -> MeshArrays:
    starts = np.asarray(result.faces.starts, np.int32)
    colors = np.repeat(np.asarray(result.colors, np.float32), np.diff(starts), axis=0)
    return MeshArrays(
        np.ascontiguousarray(result.positions, np.float32),
        np.ascontiguousarray(result.faces.corners, np.int32),
        starts[:-1],
        colors if len(colors) else None,
        edge_count=0,
    )


def _same_topology(old: MeshArrays, new: MeshArrays) -> bool:
    return (
        len(old.positions) == len(new.positions)
        and np.array_equal(old.starts, new.starts)
        and np.array_equal(old.corners, new.corners)
    )


def _replace_topology(mesh: Mesh, plain: Mesh, old: MeshArrays, new: MeshArrays) -> list[str]:
    before = artist_data.describe(mesh, plain)
    # Starting a history may renumber, split or drop vertices while every corner stays in place.
    renumbered = np.array_equal(old.starts, new.starts) and np.array_equal(
        old.positions[old.corners], new.positions[new.corners]
    )
    layers = artist_data.read_layers(plain) if renumbered else []
    was_smooth = renumbered and "sharp_face" not in plain.attributes
    _write_topology(plain, new)
    if len(new.starts) and not was_smooth:
        plain.shade_flat()
    if layers:
        old_vertices = np.zeros(len(new.positions), np.int32)
        old_vertices[new.corners] = old.corners
        artist_data.write_layers(plain, layers, old_vertices)
    # In Edit Mode the names of the vertex groups outlive their weights.
    after = set(artist_data.describe(mesh, plain)) - {"vertex groups"} if before else set()
    return [name for name in before if name not in after]


def _write_topology(plain: Mesh, new: MeshArrays) -> None:
    plain.clear_geometry()
    if not len(new.positions):
        return
    plain.vertices.add(len(new.positions))
    attribute_data(plain, "position").foreach_set("vector", new.positions.ravel())
    if len(new.starts):
        plain.loops.add(len(new.corners))
        plain.polygons.add(len(new.starts))
        attribute_data(plain, ".corner_vert").foreach_set("value", new.corners)
        plain.polygons.foreach_set("loop_start", new.starts)
        plain.update(calc_edges=True)
    # New elements come selected; without these attributes nothing is.
    for name in (".select_vert", ".select_edge", ".select_poly"):
        if name in plain.attributes:
            plain.attributes.remove(plain.attributes[name])


def _write_colors(plain: Mesh, colors: np.ndarray) -> None:
    if color_attribute(plain) is None:
        if COLOR_ATTRIBUTE in plain.attributes:
            plain.attributes[COLOR_ATTRIBUTE].name = f"{COLOR_ATTRIBUTE} (converted)"
        # On the face domain, Blender neither shows nor exports a color.
        plain.attributes.new(COLOR_ATTRIBUTE, "FLOAT_COLOR", "CORNER")
    attribute_data(plain, COLOR_ATTRIBUTE).foreach_set("color", colors.ravel())


def _load_into_edit_mode(mesh: Mesh, plain: Mesh) -> None:
    edited = bmesh.from_edit_mesh(mesh)
    select_mode = edited.select_mode
    edited.clear()
    edited.from_mesh(plain)
    edited.select_mode = select_mode
    bmesh.update_edit_mesh(mesh)
