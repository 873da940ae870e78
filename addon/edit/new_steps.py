"""Adding a step from the viewport: where a new shape goes, and what is selected afterwards."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from bpy.types import Mesh, Object
from mathutils import Matrix

from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model
from ...kernel.operations.operation import Operation
from ..base.parameter_properties import find_point_lists, is_profile
from ..mesh.polylines import Polyline
from ..store import origins, storage
from ..store.history_cache import Report
from . import picks, selection
from .objects import create_object
from .panel_edits import edit_shown


def add_object(
    scene: Any, operation: Operation, line: Polyline | None, add: Callable[[Model, np.ndarray], int]
) -> Object:
    """Make an object of one step, where the line was drawn or else at the 3D cursor.

    `add` adds the step to a model, given the (4, 4) matrix from the model to the world.
    """
    frame = Matrix.Translation(scene.cursor.location)
    if line is not None:
        location, rotation, _ = line.owner.matrix_world.decompose()
        is_upright = is_profile(find_point_lists(operation)[0])
        frame = Matrix.LocRotScale(location, None if is_upright else rotation, None)
    model = Model()
    add(model, np.array(frame))
    obj = create_object(model, operation.title)
    obj.matrix_world = frame @ Matrix.Translation(storage.read_origin(obj.data))
    return obj


def locate_shape(scene: Any, obj: Any, line: Polyline | None) -> tuple[np.ndarray, list[float]]:
    """Return the (4, 4) matrix from an object's model to the world, and a new shape's place there.

    That is the 3D cursor, or the origin of the line's object. Raises SpoliaError at a scale of 0.
    """
    frame = origins.compute_world_matrix(obj)
    if not np.linalg.det(frame):
        raise SpoliaError(f"'{obj.name}' has a scale of 0")
    # A line's points are taken from this place, so it must not be far from them.
    is_near = line is not None and (line.owner != obj or any(storage.read_origin(obj.data)))
    anchor = line.owner.matrix_world if line and is_near else scene.cursor.matrix
    return frame, np.linalg.solve(frame, np.array(anchor)[:, 3])[:3].tolist()


def add_shape(mesh: Mesh, add: Callable[[Model], int]) -> None:
    """In Edit Mode, let `add` add a step without targets. Make it active, and select its faces."""
    with edit_shown(mesh) as model:
        old_faces = len(model.evaluate().faces)
        step = add(model)
    storage.set_active_step(mesh, step)
    selection.select(mesh, "face", list(range(old_faces, len(model.evaluate().faces))))


def add_on_selection(
    mesh: Mesh, operation: Operation, add: Callable[[Model, list[Any]], int]
) -> int:
    """In Edit Mode, let `add` add a step on the selected targets, and return that step's id.

    It becomes active, and its outcome is selected. Raises SpoliaError if the selection is unfit.
    """
    with edit_shown(mesh) as model:
        old_positions = model.evaluate().positions
        step = add(model, picks.pick_targets(mesh, model, operation))
    storage.set_active_step(mesh, step)
    if storage.read_reports(mesh).get(step, Report()).status in ("ok", "partial"):
        picks.select_outcome(mesh, model, step, old_positions)
    return step
