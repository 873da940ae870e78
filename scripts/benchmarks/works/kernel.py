"""Spolia's kernel, from a model file to arrays."""

from __future__ import annotations

from functools import partial

from spolia import Model, load

from ..meshes import Mesh
from ..trial import Trial
from .histories import note, path
from .plan import LENGTHS


def _arrays(model: Model) -> Mesh:
    result = model.evaluate()
    return Mesh(result.positions, result.faces.corners, result.faces.starts[:-1])


def _replay(history: str, trial: Trial, size: int) -> Mesh:
    file = path(trial, history, size)
    with trial.timed():
        model = load(file)
        mesh = _arrays(model)
    note(trial, model.evaluate())
    trial.figures["file"] = file.stat().st_size
    return mesh


def _change(step: int, parameter: str, trial: Trial, storeys: int) -> Mesh:
    model = load(path(trial, "tower", storeys))
    mesh = _arrays(model)
    for length in LENGTHS:
        with trial.timed():
            model.set(step, **{parameter: length})
            mesh = _arrays(model)
    note(trial, model.evaluate())
    return mesh


cube = partial(_replay, "cube")
menger = partial(_replay, "menger")
tower = partial(_replay, "tower")
grid = partial(_replay, "grid")
insets = partial(_replay, "insets")
wider = partial(_change, 1, "size")
taller = partial(_change, 2, "distance")
