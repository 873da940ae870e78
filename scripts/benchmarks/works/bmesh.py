"""bmesh: one operator call for each step, with the faces already in hand."""

from __future__ import annotations

from typing import Any

import bpy  # isort: skip  (it provides bmesh)
import bmesh

from ..meshes import Mesh
from ..trial import Trial
from . import scene
from .plan import LENGTHS, THICKNESS, THICKNESSES, added_faces, inset_faces


def _arrays(trial: Trial, editable: Any) -> Mesh:
    trial.cleanup.callback(editable.free)
    mesh = bpy.data.meshes.new("Result")
    editable.to_mesh(mesh)
    return scene.arrays(mesh)


def _tower(storeys: int, size: float = 1, first_distance: float = 1) -> Any:
    editable = bmesh.new()
    square = ((0, 0, 0), (size, 0, 0), (size, size, 0), (0, size, 0))
    corners = [editable.verts.new(corner) for corner in square]
    top: Any = editable.faces.new(corners)
    for storey in range(storeys):
        (top,) = bmesh.ops.extrude_discrete_faces(editable, faces=[top])["faces"]
        top.normal_update()
        shift = top.normal * (1 if storey else first_distance)
        for vertex in top.verts:  # Quicker than `translate`: each operator visits the whole mesh.
            vertex.co += shift
        if storey == 0:  # The operator removes the face that it extrudes.
            editable.faces.new(corners[::-1])
    return editable


def tower(trial: Trial, storeys: int, size: float = 1, first_distance: float = 1) -> Mesh:
    with trial.timed():
        editable = _tower(storeys, size, first_distance)
        return _arrays(trial, editable)


def wider(trial: Trial, storeys: int) -> Mesh:
    return tower(trial, storeys, size=LENGTHS[-1])


def taller(trial: Trial, storeys: int) -> Mesh:
    return tower(trial, storeys, first_distance=LENGTHS[-1])


def _cut_cube(trial: Trial, rounds: list[int]) -> Mesh:
    with trial.timed():
        editable = _tower(1)
        for cuts in rounds:
            edges = editable.edges[:]
            bmesh.ops.subdivide_edges(editable, edges=edges, cuts=cuts, use_grid_fill=True)
        return _arrays(trial, editable)


def cube(trial: Trial, levels: int) -> Mesh:
    return _cut_cube(trial, [1] * levels)


def cube_at_once(trial: Trial, levels: int) -> Mesh:
    return _cut_cube(trial, [2**levels - 1])


def _inset(source: Any, faces: list[int], thickness: float, target: Any) -> None:
    editable = bmesh.new()
    editable.from_mesh(source, vertex_normals=False)
    editable.faces.ensure_lookup_table()
    picked = [editable.faces[face] for face in faces]
    bmesh.ops.inset_individual(editable, faces=picked, thickness=thickness, use_even_offset=True)
    editable.to_mesh(target)
    editable.free()
    target.update()
    scene.update()


def add_inset(trial: Trial, faces: int) -> Mesh:
    mesh = scene.new_grid(faces).data
    for centre in scene.centres(mesh, added_faces(faces)):
        face = scene.face_at(mesh, centre)
        with trial.timed():
            _inset(mesh, [face], THICKNESS, mesh)
    return scene.arrays(mesh)


def edit_inset(trial: Trial, faces: int) -> Mesh:
    """With no history, an edit is the step done again, on a copy from before it."""
    mesh = scene.new_grid(faces).data
    before = mesh.copy()
    for thickness in THICKNESSES:
        with trial.timed():
            _inset(before, [faces // 2], thickness, mesh)
    return scene.arrays(mesh)


def insets(_trial: Trial, faces: int) -> Mesh:
    """Only to check Spolia's mesh against."""
    mesh = scene.new_grid(faces).data
    _inset(mesh, inset_faces(faces), THICKNESS, mesh)
    return scene.arrays(mesh)
