"""The arrays that every engine ends with, and whether two engines made the same mesh."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from math import isqrt
from pathlib import Path
from typing import NamedTuple

import numpy as np


class Mesh(NamedTuple):
    positions: np.ndarray
    corners: np.ndarray
    starts: np.ndarray
    """The first corner of each face."""

    def save(self, path: Path) -> None:
        np.savez(path, positions=self.positions, corners=self.corners, starts=self.starts)


def read(path: Path) -> Mesh:
    with np.load(path) as arrays:
        return Mesh(**arrays)


def from_lists(positions: Sequence[Sequence[float]], faces: Sequence[Sequence[int]]) -> Mesh:
    sides = np.fromiter(map(len, faces), int)
    corners = np.fromiter(chain.from_iterable(faces), int)
    return Mesh(np.array(positions, float), corners, sides.cumsum() - sides)


def grid(faces: int) -> tuple[np.ndarray, list[list[int]]]:
    """Return the positions and faces of about that many unit squares: 400 by 250 for 100,000."""
    columns = isqrt(faces * 8 // 5)
    y, x = np.mgrid[: faces // columns + 1, : columns + 1]
    firsts = (y * (columns + 1) + x)[:-1, :-1].reshape(-1, 1)
    positions = np.column_stack((x.ravel(), y.ravel(), np.zeros(x.size)))
    return positions, (firsts + (0, 1, columns + 2, columns + 1)).tolist()


def spread(faces: int, count: int) -> list[int]:
    """Return that many faces of the grid, from all over it."""
    faces -= faces % isqrt(faces * 8 // 5)  # The grid has whole rows only.
    return [faces * (2 * each + 1) // (2 * count + 1) for each in range(count)]


def agree(one: Mesh, other: Mesh) -> bool:
    """Tell whether two meshes have the same vertices and faces, in whatever order and winding."""
    if list(map(len, one)) != list(map(len, other)):
        return False
    pooled = np.concatenate((one.positions, other.positions)).astype(float)
    if not np.isfinite(pooled).all():
        return False
    places = np.zeros(len(pooled), np.int64)
    for axis in pooled.T:
        classes = _classes(axis)
        places = np.unique(places * (classes.max() + 1) + classes, return_inverse=True)[1]
    ours, theirs = np.split(places, 2)
    return np.array_equal(np.sort(ours), np.sort(theirs)) and np.array_equal(
        _face_hashes(one, ours), _face_hashes(other, theirs)
    )


def _classes(values: np.ndarray) -> np.ndarray:
    """Number values alike if single precision cannot tell them apart. Rounding would split some."""
    distinct, inverse = np.unique(values, return_inverse=True)
    tolerance = 1e-6 * max(1, np.abs(distinct).max())
    return np.cumsum(np.diff(distinct, prepend=distinct[0]) > tolerance)[inverse]


def _face_hashes(mesh: Mesh, places: np.ndarray) -> np.ndarray:
    """Return, sorted, a number for each face that depends on its edges alone."""
    following = np.arange(1, len(mesh.corners) + 1)
    following[np.append(mesh.starts[1:], len(mesh.corners)) - 1] = mesh.starts
    keys = np.random.default_rng(0).integers(2**63, size=2 * len(places), dtype=np.uint64)
    ends = keys[places[mesh.corners]]
    return np.sort(np.add.reduceat(ends * ends[following], mesh.starts))
