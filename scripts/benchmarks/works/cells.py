"""Counting the vertices, edges, faces and volumes of the subdivided cube."""

from __future__ import annotations

from importlib import import_module

import numpy as np

from spolia import load

from ..trial import Trial
from .histories import note, path


def count(trial: Trial, levels: int) -> None:
    result = load(path(trial, "cube", levels)).evaluate()
    with trial.timed():
        cells = result.cells
    note(trial, result)
    (trial.folder / f"cells.count-{levels}.cells").write_text(str(list(cells)))


def count_with_scipy(trial: Trial, levels: int) -> None:
    sparse, csgraph = import_module("scipy.sparse"), import_module("scipy.sparse.csgraph")
    alpha = load(path(trial, "cube", levels))._sync().gmap.alpha
    size, cells = alpha.shape[1], []
    with trial.timed():
        weights, starts = np.ones(3 * size), np.arange(0, 3 * size + 1, 3, dtype=np.int32)
        for dimension in range(4):
            ends = np.delete(alpha, dimension, axis=0).T.ravel()
            graph = sparse.csr_matrix((weights, ends, starts), (size, size))
            cells.append(int(csgraph.connected_components(graph, directed=False)[0]))
    (trial.folder / f"cells.count_with_scipy-{levels}.cells").write_text(str(cells))
