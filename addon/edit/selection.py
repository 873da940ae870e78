"""Keeping the Edit Mode selection, and the order of its clicks, while a mesh is renumbered."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bmesh
import numpy as np
from bpy.types import Mesh

from ...kernel.history.result import Faces
from ..mesh.reader import MeshArrays
from . import picks

_Key = tuple[str, frozenset[int]]


@contextmanager
def kept(mesh: Mesh, old: MeshArrays, new: Faces, corners: np.ndarray) -> Iterator[None]:
    """Around the writing of `new`, whose corners are these corners of `old`."""
    is_in_order = np.array_equal(corners, np.arange(len(old.corners)))
    if not mesh.is_editmode or (is_in_order and np.array_equal(old.corners, new.corners)):
        yield
        return
    edited = _indexed(mesh)
    same = range(len(old.positions))
    selected = {_key(each, same) for each in _selected(mesh)}
    clicks = [_key(each, same) for each in list(edited.select_history)]
    active = edited.faces.active and _key(edited.faces.active, same)
    yield
    edited = _indexed(mesh)
    numbers = old.renumbering(new.corners, corners)
    olds = numbers.tolist() + [-1] * (len(edited.verts) - len(numbers))
    for element in _selected(mesh):
        if _key(element, olds) not in selected:
            element.select = False
    # Each wanted element is found at one of its vertices.
    anchors = [min(key[1]) for key in (*selected, *clicks, active) if key]
    found = {}
    edited.verts.ensure_lookup_table()
    for index in np.flatnonzero(np.isin(numbers[: len(edited.verts)], anchors)).tolist():
        vertex = edited.verts[index]
        for element in (*vertex.link_faces, *vertex.link_edges, vertex):
            found[key := _key(element, olds)] = element
            # Deselecting a face takes its vertices along, so selecting comes after.
            if key in selected:
                element.select = True
    edited.select_history.clear()
    for key in clicks:
        if key in found:
            edited.select_history.add(found[key])
    edited.faces.active = found.get(active)
    bmesh.update_edit_mesh(mesh, loop_triangles=False, destructive=False)


def _indexed(mesh: Mesh) -> Any:
    edited = bmesh.from_edit_mesh(mesh)
    edited.verts.index_update()
    return edited


def _selected(mesh: Mesh) -> list[Any]:
    return [each for kind in ("face", "edge", "vertex") for each in picks.selected(mesh, kind)]


def _key(element: Any, numbers: Any) -> _Key:
    vertices = getattr(element, "verts", (element,))
    return type(element).__name__, frozenset(numbers[vertex.index] for vertex in vertices)
