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

_Key = tuple[str, frozenset[int]]


def selected(mesh: Mesh, kind: str) -> list[Any]:
    """The selected elements in Edit Mode. The search ends with the last of them."""
    if kind == "any":
        return selected(mesh, "face") or selected(mesh, "edge") or selected(mesh, "vertex")
    edited: Any = bmesh.from_edit_mesh(mesh)
    elements, count = {
        "vertex": (edited.verts, mesh.total_vert_sel),
        "edge": (edited.edges, mesh.total_edge_sel),
        "face": (edited.faces, mesh.total_face_sel),
    }[kind]
    return list(islice(filter(attrgetter("select"), elements), count))


def select(mesh: Mesh, kind: str, entities: list[Any]) -> None:
    """Select only these faces or vertices, given by index, or edges, given by their vertices."""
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
    for kind in ("face", "edge", "vertex"):
        for element in selected(mesh, kind):
            element.select_set(False)
    elements.ensure_lookup_table()
    for index in indices:
        elements[index].select_set(True)


@contextmanager
def kept(mesh: Mesh, old: MeshArrays, new: Faces, corners: np.ndarray) -> Iterator[None]:
    """Around the writing of `new`, whose corners are these corners of `old`."""
    is_in_order = np.array_equal(corners, np.arange(len(old.corners)))
    if not mesh.is_editmode or (is_in_order and np.array_equal(old.corners, new.corners)):
        yield
        return
    edited = index_elements(mesh)
    same = range(len(old.positions))
    wanted = {_key(each, same) for each in _selected(mesh)}
    clicks = [_key(each, same) for each in list(edited.select_history)]
    active = edited.faces.active and _key(edited.faces.active, same)
    yield
    edited = index_elements(mesh)
    numbers = old.renumbering(new.corners, corners)
    olds = numbers.tolist() + [-1] * (len(edited.verts) - len(numbers))
    for element in _selected(mesh):
        if _key(element, olds) not in wanted:
            element.select = False
    # Each wanted element is found at one of its vertices.
    anchors = [min(key[1]) for key in (*wanted, *clicks, active) if key]
    found = {}
    edited.verts.ensure_lookup_table()
    for index in np.flatnonzero(np.isin(numbers[: len(edited.verts)], anchors)).tolist():
        vertex = edited.verts[index]
        for element in (*vertex.link_faces, *vertex.link_edges, vertex):
            found[key := _key(element, olds)] = element
            # Deselecting a face takes its vertices along, so selecting comes after.
            if key in wanted:
                element.select = True
    edited.select_history.clear()
    for key in clicks:
        if key in found:
            edited.select_history.add(found[key])
    edited.faces.active = found.get(active)
    bmesh.update_edit_mesh(mesh, loop_triangles=False, destructive=False)


def _selected(mesh: Mesh) -> list[Any]:
    return [each for kind in ("face", "edge", "vertex") for each in selected(mesh, kind)]


def _key(element: Any, numbers: Any) -> _Key:
    vertices = getattr(element, "verts", (element,))
    return type(element).__name__, frozenset(numbers[vertex.index] for vertex in vertices)
