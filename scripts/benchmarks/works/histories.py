"""Recording the model files that Spolia's works load. None of this is timed."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from spolia import Model, Result, load
from spolia.kernel.model import loads

from .. import meshes
from ..trial import Trial
from .plan import THICKNESS, inset_faces

_EXAMPLES = Path(__file__).resolve().parents[3] / "examples"


def path(trial: Trial, name: str, size: int) -> Path:
    return trial.folder / f"{name}-{size}.json"


def note(trial: Trial, result: Result) -> None:
    """Keep the size of a result, once it is sure that no step was left out."""
    for step, report in result.steps.items():
        if report.status != "ok":
            raise RuntimeError(f"step {step} is {report.status}: {report.message}")
    trial.figures["darts"] = int(result.darts)


def _tower(storeys: int) -> Model:
    """By names: this gives the same file as picks do, without a search for each top face."""
    lines = ["1-square(size=1)", "2-extrude(PN2=[1n0], distance=1)"]
    for step in range(3, storeys + 2):
        lines.append(f"{step}-extrude(PN{step}=[PN{step - 1};{step - 1}n6], distance=1)")
    return loads("\n".join(lines))


def tower(trial: Trial, storeys: int) -> None:
    _tower(storeys).save(path(trial, "tower", storeys))


def _refine_cube(trial: Trial, name: str, operation: str, levels: int) -> None:
    model = _tower(1)
    model.add(operation, model.face_at((0.5, 0.5, 1)), levels=levels)
    model.save(path(trial, name, levels))


def cube(trial: Trial, levels: int) -> None:
    _refine_cube(trial, "cube", "subdivide", levels)


def menger(trial: Trial, levels: int) -> None:
    _refine_cube(trial, "menger", "menger", levels)


def _grid(faces: int) -> Model:
    model, (positions, quads) = Model(), meshes.grid(faces)
    model.add("mesh", positions=positions, faces=quads)
    return model


def grid(trial: Trial, faces: int) -> None:
    _grid(faces).save(path(trial, "grid", faces))


def insets(trial: Trial, faces: int) -> None:
    model = _grid(faces)
    for pick in model.pick_faces(inset_faces(faces)):
        model.add("inset", pick, thickness=THICKNESS)
    model.save(path(trial, "insets", faces))


def _face_of_each_piece(result: Result) -> list[int]:
    corners, starts = result.faces.corners, result.faces.starts
    pieces = np.arange(len(result.positions))
    while True:  # The least vertex of each piece spreads from face to face.
        least = np.minimum.reduceat(pieces[corners], starts[:-1])
        offered = least.repeat(np.diff(starts))
        if np.array_equal(offered, pieces[corners]):
            return list(np.unique(least, return_index=True)[1].tolist())
        np.minimum.at(pieces, corners, offered)


def _building(trial: Trial, name: str, copies: int) -> None:
    model = load(_EXAMPLES / f"{name}.txt")
    if copies > 1:
        everything = model.pick_faces(_face_of_each_piece(model.evaluate()))
        model.add("array", everything, count=copies, offset=(0, 100, 0))
    model.save(path(trial, name, copies))


def temple(trial: Trial, copies: int) -> None:
    _building(trial, "temple", copies)


def chapel(trial: Trial, copies: int) -> None:
    _building(trial, "chapel", copies)
