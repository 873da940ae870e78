"""Spolia in Blender: each update stores the history, writes the mesh and runs the depsgraph."""

from __future__ import annotations

from functools import partial
from typing import Any

import spolia
from spolia.addon.edit.objects import create_object, start_history

from ..meshes import Mesh
from ..trial import Trial
from . import scene
from .histories import note, path
from .plan import THICKNESS, THICKNESSES, added_faces

_DRAG = [1 + each / 500 for each in range(1, 31)]
"""The first radius during a drag, as a share of its own value."""


def _enable(trial: Trial) -> None:
    spolia.register()
    trial.cleanup.callback(spolia.unregister)
    scene.clear()


def _finish(trial: Trial, obj: Any) -> Mesh:
    mesh = scene.arrays(obj.data)
    with spolia.edit(obj) as model:
        note(trial, model.evaluate())
    return mesh


def _grid(trial: Trial, faces: int) -> Any:
    _enable(trial)
    obj = scene.new_grid(faces)
    start_history(obj)
    scene.update()
    return obj


def _inset(obj: Any, face: int) -> int:
    with spolia.edit(obj) as model:
        step = model.add("inset", model.pick_faces([face]), thickness=THICKNESS)
    scene.update()
    return int(step)


def add_inset(trial: Trial, faces: int) -> Mesh:
    obj = _grid(trial, faces)
    for centre in scene.centres(obj.data, added_faces(faces)):
        face = scene.face_at(obj.data, centre)
        with trial.timed():
            _inset(obj, face)
    return _finish(trial, obj)


def edit_inset(trial: Trial, faces: int) -> Mesh:
    obj = _grid(trial, faces)
    step = _inset(obj, faces // 2)
    for thickness in THICKNESSES:
        with trial.timed():
            with spolia.edit(obj) as model:
                model.set(step, thickness=thickness)
            scene.update()
    return _finish(trial, obj)


def _drag(name: str, trial: Trial, copies: int) -> Mesh:
    _enable(trial)
    model = spolia.load(path(trial, name, copies))
    radius = model.step(1).parameters["radius"]
    obj = create_object(model, name)
    for share in _DRAG:
        with trial.timed():
            with spolia.edit(obj) as model:
                model.set(1, radius=radius * share)
            scene.update()
    return _finish(trial, obj)


def _cold(name: str, trial: Trial, copies: int) -> Mesh:
    """Go from the model file straight to where the drag ends."""
    _enable(trial)
    with trial.timed():
        model = spolia.load(path(trial, name, copies))
        model.set(1, radius=model.step(1).parameters["radius"] * _DRAG[-1])
        obj = create_object(model, name)
    return _finish(trial, obj)


def _move_another(trial: Trial, histories: int, *, is_enabled: bool) -> None:
    _enable(trial)
    model = spolia.Model()
    model.add("box")
    for _ in range(histories):
        create_object(model.copy(), "Box")
    trial.figures["darts"] = histories * int(model.evaluate().darts)
    other = scene.new_object([(0, 0, 0), (1, 0, 0), (0, 1, 0)], [(0, 1, 2)])
    if not is_enabled:
        spolia.unregister()
    for place in range(1000):
        other.location.x = place
        with trial.timed():
            scene.update()


drag_temple = partial(_drag, "temple")
drag_chapel = partial(_drag, "chapel")
cold_temple = partial(_cold, "temple")
cold_chapel = partial(_cold, "chapel")
watched = partial(_move_another, is_enabled=True)
unwatched = partial(_move_another, is_enabled=False)
