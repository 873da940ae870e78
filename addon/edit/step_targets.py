"""Showing the mesh as a step finds it, so that its targets can be seen and picked there."""

from __future__ import annotations

from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model
from ...kernel.operations.operation import kind_of
from ..store import storage
from . import picks
from .transaction import edit_mesh


def show_before(mesh: Mesh, step: int) -> None:
    """Roll back to just before a step and select its matches. The mesh must be in Edit Mode."""
    earlier = storage.visit(mesh)
    with edit_mesh(mesh) as model:
        kind = target_kind(model, step)
        visit = storage.Visit(step, earlier.cursor if earlier else model.cursor)
        model.cursor = storage.cached(mesh).step_before(step)
        matches = model.indices_of(model.matches(step), kind)
    storage.set_visit(mesh, visit)
    storage.set_active_step(mesh, step)
    picks.select(mesh, kind, matches)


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
    operation = model.operation(known.operation)
    if operation.is_recorded:
        raise SpoliaError(f"{known.title} is an edit by hand, whose targets cannot change")
    kind = operation.targets[0]
    if kind == "cell":
        picked = (kind_of(operation.orbit_for(0, each.entity.orbit)) for each in known.targets[0])
        kind = next(picked, operation.cells[0])
    return "face" if kind == "any" else kind
