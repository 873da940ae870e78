"""The Edit Mode selection: reading it, setting it, and keeping it while a mesh is renumbered."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from operator import attrgetter
from typing import Any

import bmesh
import numpy as np
from bpy.types import Mesh

from ...kernel.history.result import Faces
from ..mesh.reader import MeshArrays, index_elements

_KINDS = ("face", "edge", "vertex")
_Key = tuple[str, frozenset[int]]


def list_selected(mesh: Mesh, kind: str) -> list[Any]:
    """In Edit Mode, return the selected BMesh elements of the kind "vertex", "edge" or "face".

    "any" gives the faces, or else the edges, or else the vertices. They are valid only while the
    caller holds the BMesh.
    """
    if kind == "any":
        return next(filter(None, (list_selected(mesh, each) for each in _KINDS)), [])
    edited: Any = bmesh.from_edit_mesh(mesh)
    elements, count = {
        "vertex": (edited.verts, mesh.total_vert_sel),
        "edge": (edited.edges, mesh.total_edge_sel),
        "face": (edited.faces, mesh.total_face_sel),
    }[kind]
    return list(islice(filter(attrgetter("select"), elements), count))


def select(mesh: Mesh, kind: str, entities: list[Any]) -> None:
    """In Edit Mode, select only these faces or vertices, by index, or edges, by two vertices."""
    edited: Any = bmesh.from_edit_mesh(mesh)
    if kind == "edge":
        edited.verts.ensure_lookup_table()
        edited.edges.index_update()
        entities = [edited.edges.get((edited.verts[a], edited.verts[b])).index for a, b in entities]
    elements = {"vertex": edited.verts, "edge": edited.edges, "face": edited.faces}[kind]
    edited.select_history.clear()
    select_only(mesh, elements, entities)
    edited.select_flush_mode()
    bmesh.update_edit_mesh(mesh, loop_triangles=False, destructive=False)


def select_only(mesh: Mesh, elements: Any, indices: Iterable[int]) -> None:
    """Select only these of the vertices, edges or faces. The caller updates the mesh."""
    for kind in _KINDS:
        for element in list_selected(mesh, kind):
            element.select_set(False)  # noqa: FBT003
    elements.ensure_lookup_table()
    for index in indices:
        elements[index].select_set(True)  # noqa: FBT003


@contextmanager
def preserve(mesh: Mesh, old: MeshArrays, new: Faces, corners: np.ndarray) -> Iterator[None]:
    """Restore the selection, its order and the active face after a block that writes `new`.

    `corners` (n,) gives, for each corner of `new`, its corner in `old`. In Object Mode, and if
    nothing is renumbered, this does nothing.
    """
    is_in_order = np.array_equal(corners, np.arange(len(old.corners)))
    if not mesh.is_editmode or (is_in_order and np.array_equal(old.corners, new.corners)):
        yield
        return
    edited = index_elements(mesh)
    same = range(len(old.positions))
    wanted = {_make_key(each, same) for each in _list_all_selected(mesh)}
    clicks = [_make_key(each, same) for each in list(edited.select_history)]
    active = edited.faces.active and _make_key(edited.faces.active, same)
    yield
    edited = index_elements(mesh)
    numbers = old.match_vertices(new.corners, corners)
    olds = numbers.tolist() + [-1] * (len(edited.verts) - len(numbers))
    for element in _list_all_selected(mesh):
        if _make_key(element, olds) not in wanted:
            element.select = False
    # Each wanted element is found at one of its vertices.
    anchors = [min(key[1]) for key in (*wanted, *clicks, active) if key]
    found = {}
    edited.verts.ensure_lookup_table()
    for index in np.flatnonzero(np.isin(numbers[: len(edited.verts)], anchors)).tolist():
        vertex = edited.verts[index]
        for element in (*vertex.link_faces, *vertex.link_edges, vertex):
            found[key := _make_key(element, olds)] = element
            # Deselecting a face takes its vertices along, so selecting comes after.
            if key in wanted:
                element.select = True
    edited.select_history.clear()
    for key in clicks:
        if key in found:
            edited.select_history.add(found[key])
    edited.faces.active = found.get(active)
    bmesh.update_edit_mesh(mesh, loop_triangles=False, destructive=False)


def _list_all_selected(mesh: Mesh) -> list[Any]:
    return [each for kind in _KINDS for each in list_selected(mesh, kind)]


def _make_key(element: Any, numbers: Any) -> _Key:
    vertices = getattr(element, "verts", (element,))
    return type(element).__name__, frozenset(numbers[vertex.index] for vertex in vertices)
