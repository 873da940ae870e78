"""Between a step and the Edit Mode selection: showing its targets, changing them, finding it.

A visit is the rollback to just before a step, for as long as the user picks its targets.
"""

from __future__ import annotations

from typing import Any

import bpy
from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.history.step import Step
from ...kernel.model import Model
from ...kernel.operations.operation import classify_orbit
from ..base.progress import show_progress
from ..mesh.reader import index_elements
from ..store import storage
from . import picks, selection
from .transaction import capture_hand_edits, check_writable, edit_mesh


def show_before(mesh: Mesh, step: int) -> None:
    """Enter Edit Mode, roll back to just before a step, and select its matches.

    The mesh must be the active object's. Raises SpoliaError if the step has no targets to change.
    """
    mode: Any = picks.MODES[require_kind(storage.read_entry(mesh).stored, step)]
    check_writable(mesh)
    if not mesh.is_editmode:
        bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_mode(type=mode)
    earlier = storage.find_visit(mesh)
    with edit_mesh(mesh) as model:
        kind = require_kind(model, step)
        visit = storage.Visit(step, earlier.cursor if earlier else model.cursor)
        model.cursor = storage.read_entry(mesh).find_cursor_before(step)
        matches = model.indices_of(model.matches(step), kind)
    storage.set_visit(mesh, visit)
    storage.set_active_step(mesh, step)
    selection.select(mesh, kind, matches)


def end_visit(mesh: Mesh) -> None:
    """Take back `show_before`, and leave the targets alone. Raises SpoliaError if none show."""
    if storage.find_visit(mesh) is None:
        raise SpoliaError("no step's targets are being shown")
    with edit_mesh(mesh) as model:
        _return_from_visit(mesh, model)
    storage.set_visit(mesh, None)


def change_targets(mesh: Mesh, step: Step, action: str) -> None:
    """Do "REPICK", "ADD", "CHOOSE" or "TAKE" with the selection, or "DROP_LOST", and end a visit.

    Raises SpoliaError if the selection does not suit the step.
    """
    with edit_mesh(mesh) as model:
        require_kind(model, step.id)
        operation = model.operation(step.operation)
        if action == "DROP_LOST":
            model.remove_targets(step.id)
        elif not mesh.is_editmode:
            raise SpoliaError(f"in Edit Mode, select {picks.describe_targets(operation)}")
        elif action in ("REPICK", "ADD"):
            give = model.repick if action == "REPICK" else model.add_targets
            give(step.id, *picks.pick_targets(mesh, model, operation))
        else:
            narrow = model.choose if action == "CHOOSE" else model.remove_targets
            narrow(step.id, picks.pick_selected(mesh, model, operation))
        _return_from_visit(mesh, model)
    storage.set_visit(mesh, None)


def activate_maker(mesh: Mesh) -> tuple[Step, int]:
    """Make active the step that made the active face, or else the first selected one.

    Returns that step, and how many other steps made selected faces. The mesh must be in Edit
    Mode. Raises SpoliaError if no face is selected.
    """
    capture_hand_edits(mesh)  # A face that was just made by hand gets its step here.
    model = storage.read_entry(mesh).lend_model()
    faces: Any = index_elements(mesh).faces
    selected = [face.index for face in faces if face.select]
    if not selected:
        raise SpoliaError("select a face")
    with show_progress():
        made_by = model.evaluate().made_by
    clicked = faces.active.index if faces.active and faces.active.select else selected[0]
    step = model.step(int(made_by[clicked]))
    storage.set_active_step(mesh, step.id)
    return step, len(set(made_by[selected].tolist())) - 1


def _return_from_visit(mesh: Mesh, model: Model) -> None:
    """Within an edit, put the rollback marker back where `show_before` found it."""
    if visit := storage.find_visit(mesh):
        is_there = visit.cursor == 0 or visit.cursor in storage.read_entry(mesh).rows
        model.cursor = visit.cursor if is_there else None


def require_kind(model: Model, step: int) -> str:
    """Return what to select for a step: "vertex", "edge" or "face".

    Raises SpoliaError if the step has no target, or is a recorded hand edit.
    """
    known = model.step(step)
    if not known.targets:
        raise SpoliaError(f"{known.title} has no target")
    operation = model.operation(known.operation)
    if operation.is_recorded:
        raise SpoliaError(f"{known.title} is an edit by hand, whose targets cannot change")
    kind = operation.targets[0]
    if kind == "cell":
        picked = (
            classify_orbit(operation.choose_orbit(0, each.entity.orbit))
            for each in known.targets[0]
        )
        kind = next(picked, operation.cells[0])
    return "face" if kind == "any" else kind
