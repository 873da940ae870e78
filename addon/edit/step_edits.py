"""The panel's edits of one step: removing it, moving it, and changing its points."""

from __future__ import annotations

from typing import Any

from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.history.step import Step
from ..base.parameter_properties import find_point_lists, is_profile
from ..store import storage, study_view
from ..store.history_cache import get_entry
from .panel_edits import edit_shown
from .transaction import edit_mesh


def remove_step(mesh: Mesh, step: Step) -> None:
    """Remove a stored step. If it was the active one, the step before it becomes that.

    Raises SpoliaError if only a hypothesis is being edited, and the step is not its own.
    """
    row, was_active = storage.read_entry(mesh).rows[step.id], storage.find_active_step(mesh) is step
    with edit_mesh(mesh) as model:
        if study_view.is_varying(mesh) and not study_view.is_exclusive(model, step.id):
            raise SpoliaError(
                f"{step.title} is not this hypothesis's alone; mute it here, "
                "or switch off Edit This Hypothesis Only to remove it from all"
            )
        model.remove(step.id)
    if was_active and model.steps:
        storage.set_active_step(mesh, model.steps[max(row - 1, 0)].id)


def move_step(mesh: Mesh, step: Step, places: int) -> None:
    """Move a step so many places later, and make it active. Raises SpoliaError if it cannot."""
    row = storage.read_entry(mesh).rows[step.id] + places
    with edit_mesh(mesh) as model:
        others = [other.id for other in model.steps if other.id != step.id]
        if not 0 <= row <= len(others):
            raise SpoliaError(f"step {step.id} is already {'first' if row < 0 else 'last'}")
        try:
            model.move(step.id, after=others[row - 1] if row else None)
        except SpoliaError as error:
            # An operator's report goes with the next move of the mouse; the panel keeps this.
            get_entry(mesh).notice = str(error)
            raise
    storage.set_active_step(mesh, step.id)


def find_active_point(mesh: Mesh, count: int) -> int:
    """Return the index of the panel's active point in a list of `count` points."""
    return max(0, min(get_entry(mesh).active_point, count - 1))


def list_points(step: Step, name: str) -> list[Any]:
    """Return a step's points, with its expression for each that has one."""
    return list(step.expressions.get(name) or step.parameters.get(name) or ())


def change_points(mesh: Mesh, step: Step, name: str, index: int, action: str) -> None:
    """Do the action "REMOVE" to a point, or "ADD" one halfway from it to the next.

    An empty name stands for the step's first list of points, and -1 for the active point.
    Raises SpoliaError if there is no such list or point.
    """
    entry = storage.read_entry(mesh)
    step = entry.stored.shown(step)
    lists = find_point_lists(entry.stored.operation(step.operation))
    parameter = next((each for each in lists if name in ("", each.name)), None)
    if parameter is None or not step.parameters.get(parameter.name):
        raise SpoliaError(f"{step.title} has no {name or 'points'} to edit")
    points, places = list_points(step, parameter.name), step.parameters[parameter.name]
    index = find_active_point(mesh, len(points)) if index == -1 else index
    if not 0 <= index < len(points):
        raise SpoliaError(f"the point's index must be from 0 to {len(points) - 1}, not {index}")
    if action == "REMOVE":
        del points[index]
    else:
        if is_profile(parameter) and index == len(points) - 1:
            index -= 1  # A profile does not lead back to its start.
        ends = zip(places[index], places[(index + 1) % len(points)], strict=True)
        index += 1
        points.insert(index, tuple((a + b) / 2 for a, b in ends))
    with edit_shown(mesh) as model:
        study_view.set_parameters(model, step.id, {parameter.name: points})
    entry.active_point = index
