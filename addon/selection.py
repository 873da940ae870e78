"""Keeping the Edit Mode selection, and the order of its clicks, while a mesh is renumbered."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bmesh
import numpy as np
from bpy.types import Mesh

from ..kernel.history.result import Faces
from .mesh_reading import MeshArrays

_Key = tuple[str, frozenset[int]]


@contextmanager
def kept(mesh: Mesh, old: MeshArrays, new: Faces, corners: np.ndarray) -> Iterator[None]:
    """Around the writing of `new`, whose corners are these corners of `old`."""
    if not mesh.is_editmode:
        yield
        return
    edited = _indexed(mesh)
    same = range(len(old.positions))
    selected = {_key(each, same) for each in _elements(edited) if each.select}
    clicks = [_key(each, same) for each in list(edited.select_history)]
    active = edited.faces.active and _key(edited.faces.active, same)
    yield
    edited = _indexed(mesh)
    olds, found = old.renumbering(new.corners, corners).tolist(), {}
    olds += [-1] * (len(edited.verts) - len(olds))
    for element in _elements(edited):
        found[key := _key(element, olds)] = element
        if element.select and key not in selected:
            element.select = False
    # Deselecting a face takes its vertices along, so selecting comes after.
    for element in _elements(edited):
        if _key(element, olds) in selected:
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


def _elements(edited: Any) -> Iterator[Any]:
    for elements in (edited.faces, edited.edges, edited.verts):
        yield from elements


def _key(element: Any, numbers: Any) -> _Key:
    vertices = getattr(element, "verts", (element,))
    return type(element).__name__, frozenset(numbers[vertex.index] for vertex in vertices)
