"""Inferring the (2,2,2) Menger polycube from a cube and its 81 sewn cells."""

from __future__ import annotations

from itertools import product

import numpy as np

from spolia import Model, infer

from ..trial import Trial

_CORNERS = np.array(list(product((0, 1), repeat=3)))
_QUADS = np.array([0, 1, 3, 2, 4, 6, 7, 5, 0, 4, 5, 1, 2, 3, 7, 6, 0, 2, 6, 4, 1, 5, 7, 3])


def _sponge(size: int) -> Model:
    cells = np.array([c for c in product(range(size), repeat=3) if sum(k % 2 for k in c) <= 1])
    positions = ((cells[:, None] + _CORNERS) / size).reshape(-1, 3).astype(np.float32)
    faces = (8 * np.arange(len(cells))[:, None] + _QUADS).reshape(-1, 4)
    model = Model()
    model.add("mesh", positions=positions.tolist(), faces=faces.tolist(), sew=True)
    return model


def polycube(trial: Trial, size: int) -> None:
    before, after = _sponge(1), _sponge(size)
    with trial.timed():
        infer(before, after)
    trial.figures["darts"] = after.evaluate().darts
