"""Showing the mesh as a step finds it, so that its targets can be seen and picked there."""

from __future__ import annotations

from typing import Any

import numpy as np
from bpy.types import Mesh

from ..kernel.arrays import among, successors
from ..kernel.errors import SpoliaError
from ..kernel.gmap.orbits import closure
from ..kernel.history.picking import CELLS, picked_darts
from ..kernel.model import Model
from . import picking, storage
from .editing import edit_mesh


def show_before(mesh: Mesh, step: int) -> None:
    """Roll back to just before a step and select its matches. The mesh must be in Edit Mode."""
    earlier = storage.visit(mesh)
    with edit_mesh(mesh) as model:
        kind = target_kind(model, step)
        visit = storage.Visit(step, earlier.cursor if earlier else model.cursor)
        model.cursor = storage.cached(mesh).step_before(step)
        matches = _shown_matches(model, step, kind)
    storage.set_visit(mesh, visit)
    storage.set_active_step(mesh, step)
    picking.select(mesh, kind, matches)


def return_from_visit(mesh: Mesh, model: Model) -> None:
    """Within an edit, put the rollback marker back where `show_before` found it."""
    if visit := storage.visit(mesh):
        is_there = visit.cursor == 0 or visit.cursor in storage.cached(mesh).rows
        model.cursor = visit.cursor if is_there else None


def target_kind(model: Model, step: int) -> str:
    """What to select for a step: "vertex", "edge" or "face"."""
    known = model.step(step)
    if not known.targets:
        raise SpoliaError(f"{known.title} has no target")
    kind = model.operation(known.operation).targets[0]
    return "face" if kind == "any" else kind


def _shown_matches(model: Model, step: int, kind: str) -> list[Any]:
    """The visible matches, as indices or for edges as pairs. The cursor is just before the step."""
    picks = [each for each in model.matches(step) if each.kind == kind]
    if not picks:
        return []
    replay, operation = model._synced(), model.operation(model.step(step).operation)
    darts = np.array(picked_darts(replay, model._identity, operation, kind, picks), np.int32)
    surface = replay.surface()
    faces = surface.faces
    is_match = among(surface.corner_darts, closure(replay.gmap, CELLS[kind], darts))
    if kind == "face":
        return list(np.flatnonzero(is_match[faces.starts[:-1]]).tolist())
    ends = np.column_stack([faces.corners, faces.corners[successors(faces.starts)]])[is_match]
    return list((ends if kind == "edge" else ends[:, 0]).tolist())
