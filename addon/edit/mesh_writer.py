"""Writing a result into a Blender mesh, in Object Mode and in Edit Mode."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import bmesh
import numpy as np
from bpy.types import Mesh

from ..attributes import artist_data, step_materials
from ..mesh import element_ids, embeddings, index_users
from ..mesh.reader import (
    COLOR_ATTRIBUTE,
    COLOR_MARKS,
    MeshArrays,
    attribute_data,
    ensure_attribute,
    find_color_attribute,
    is_same,
    open_plain,
    read_corner_edges,
    read_values,
)
from ..store import corner_keys
from ..store.origins import convert_to_mesh
from ..store.storage import Origin

if TYPE_CHECKING:
    from ...kernel.history.result import Result
    from ...kernel.model import Model
    from ..attributes.transfer import CarriedLayers


class MeshWriter:
    """Makes a mesh show a model's result. Only what differs is written.

    All that must outlast the old geometry is read when the writer is made, which changes nothing.
    So `write` can be called again if it was stopped half way.
    """

    def __init__(
        self,
        mesh: Mesh,
        old: MeshArrays,
        model: Model,
        before: Model | None,
        origin: Origin,
        *,
        corners: np.ndarray | None = None,
        drop_loose_edges: bool = False,
    ) -> None:
        """The mesh holds `old`, and shows the model `before`, which is None for a new history.

        `corners` is as for `rebuild.commit`. Raises SpoliaError if the topology must be replaced
        and cannot be.
        """
        self._mesh, self._old, self._model, self._before = mesh, old, model, before
        result = model.evaluate()
        new = _build_arrays(result, origin)
        self._layers: CarriedLayers | None = None
        with open_plain(mesh) as plain:
            if not old.has_faces(result.faces) or (
                drop_loose_edges and _has_loose_parts(plain, old, new)
            ):
                from ..attributes import transfer  # Enabling the add-on need not wait for this.

                index_users.check_replaceable(mesh)
                self._layers = transfer.CarriedLayers(
                    mesh, plain, old, keeps_loose=not drop_loose_edges
                )
                self._layers.prepare(new, model, before, corners)
                self._active_layers = artist_data.ActiveLayers(mesh)
            else:
                corner_keys.follow(mesh, model)
                if len(loose := old.positions[len(new.positions) :]):
                    new = replace(new, positions=np.concatenate((new.positions, loose)))
        self._new, self._is_begun = new, False
        self.written = new
        """What the mesh holds after `write`, with its loose vertices and edges."""
        self._is_stamped = self._layers is not None or corners is not None or before is None

    @property
    def dropped(self) -> list[str]:
        """The names of the artist's data that could not be kept."""
        return list(dict.fromkeys(self._layers.dropped)) if self._layers else []

    def write(self) -> None:
        """Write the geometry, attributes and materials. A new topology starts unselected."""
        mesh, old, new, layers = self._mesh, self._old, self._new, self._layers
        is_repeated, self._is_begun = self._is_begun, True
        with open_plain(mesh) as plain:
            if layers:
                artist_data.clear(plain, layers.groups)
                _write_topology(plain, new)
                layers.write(plain, new)
                if len(plain.vertices) > len(new.positions):
                    new = replace(new, positions=read_values(plain.vertices, "co", np.float32, 3))
            if self._is_stamped:
                element_ids.stamp(plain)
            is_painted = _write_colors(plain, old.colors, new.colors)
            is_painted |= embeddings.write(plain, self._model.evaluate().embeddings)
            is_covered = step_materials.cover(mesh, plain, self._model, self._before)
            new = replace(new, edge_count=len(plain.edges))
            if mesh.is_editmode and not (
                self._is_stamped or is_painted or is_covered or is_repeated
            ):
                _move_in_edit_mode(mesh, old.positions, new.positions)
            else:
                if not layers and not is_same(old.positions, new.positions):
                    attribute_data(plain, "position").foreach_set("vector", new.positions.ravel())
                    # Only a write to a single vertex makes Blender forget the old bounds.
                    plain.vertices[0].co = new.positions[0]
                plain.update()
                if mesh.is_editmode:
                    load_into_edit_mode(mesh, plain)
        if layers:
            self._active_layers.restore(mesh)
        for mark in COLOR_MARKS if new.colors is not None else ():
            if getattr(mesh.color_attributes, mark) not in mesh.color_attributes:
                setattr(mesh.color_attributes, mark, COLOR_ATTRIBUTE)
        self.written = new


def _build_arrays(result: Result, origin: Origin) -> MeshArrays:
    starts = np.asarray(result.faces.starts, np.int32)
    colors = np.repeat(np.asarray(result.colors, np.float32), np.diff(starts), axis=0)
    return MeshArrays(
        convert_to_mesh(result.positions, origin),
        np.ascontiguousarray(result.faces.corners, np.int32),
        starts[:-1],
        colors if len(colors) else None,
        edge_count=0,
    )


def _has_loose_parts(plain: Mesh, old: MeshArrays, new: MeshArrays) -> bool:
    edges = np.unique(read_corner_edges(plain))
    return len(old.positions) > len(new.positions) or len(edges) < len(plain.edges)


def _write_topology(plain: Mesh, new: MeshArrays) -> None:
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
    artist_data.deselect(plain)


def _write_colors(plain: Mesh, old: np.ndarray | None, colors: np.ndarray | None) -> bool:
    """Write the colors of the corners if they differ, and return whether they did."""
    if colors is None or (old is not None and find_color_attribute(plain) and is_same(old, colors)):
        return False
    # On the face domain, Blender neither shows nor exports a color.
    ensure_attribute(plain, COLOR_ATTRIBUTE, "FLOAT_COLOR", "CORNER")
    attribute_data(plain, COLOR_ATTRIBUTE).foreach_set("color", colors.ravel())
    return True


def _move_in_edit_mode(mesh: Mesh, old: np.ndarray, new: np.ndarray) -> None:
    """Moving the vertices one by one costs less than loading the mesh again."""
    edited = bmesh.from_edit_mesh(mesh)
    vertices = edited.verts
    vertices.ensure_lookup_table()
    x, y, z = (old.view(np.uint32) != new.view(np.uint32)).T
    moved = np.flatnonzero(x | y | z)
    for index, place in zip(moved.tolist(), new[moved].tolist(), strict=True):
        vertices[index].co = place
    if 100 * len(moved) > len(new):
        edited.normal_update()
    else:
        faces = {face for index in moved.tolist() for face in vertices[index].link_faces}
        for element in (*faces, *{vertex for face in faces for vertex in face.verts}):
            element.normal_update()
    bmesh.update_edit_mesh(mesh, destructive=False)


def load_into_edit_mode(mesh: Mesh, plain: Mesh) -> None:
    """Fill the BMesh of a mesh in Edit Mode from `plain`. Its old elements become invalid."""
    edited = bmesh.from_edit_mesh(mesh)
    select_mode = edited.select_mode
    edited.clear()
    edited.from_mesh(plain)
    edited.select_mode = select_mode
    bmesh.update_edit_mesh(mesh)
