"""Which vertices and faces of an edited mesh are those of the mesh before."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices, Mask
from ..result import Faces


class Mesh(NamedTuple):
    positions: Floats
    faces: Faces


def cycle(face: Sequence[int]) -> tuple[int, ...]:
    """Return a face as the same value, whichever corner it starts at."""
    first = face.index(min(face))
    return (*face[first:], *face[:first])


def renumbered(faces: Faces, numbers: Indices) -> Faces:
    return Faces(numbers[faces.corners], faces.starts)


def pair_faces(old: Faces, new: Faces) -> Indices:
    """Return for each new face an old one with the same vertices, each at most once, or -1."""
    if np.array_equal(old.starts, new.starts) and np.array_equal(old.corners, new.corners):
        return np.arange(len(new))
    waiting: dict[tuple[int, ...], list[int]] = {}
    for index, face in enumerate(old):
        waiting.setdefault(cycle(face), []).append(index)
    found = (waiting.get(cycle(face)) for face in new)
    return np.array([each.pop(0) if each else -1 for each in found], np.intp)


def pair_vertices(old: Mesh, new: Mesh, sources: Indices | None) -> tuple[Indices, Indices]:
    """Return for each new vertex the old one that it is, and the one that it is or copies; or -1.

    A vertex that has left its place counts as moved only if one of its faces is otherwise intact.
    """
    count, known = len(new.positions), len(old.positions)
    is_guess = sources is None
    if sources is None:
        sources = np.where(np.arange(count) < known, np.arange(count), -1)
    if count == known and np.array_equal(sources, np.arange(count)):
        if np.array_equal(old.faces.corners, new.faces.corners):
            return sources, sources
    is_used = np.bincount(new.faces.corners, minlength=count) > 0
    sources = np.where(is_used, sources, -1)
    same = np.full(count, -1, np.intp)
    if known:
        _claim(
            same, sources, (sources >= 0) & (new.positions == old.positions[sources]).all(axis=1)
        )
        _claim_by_place(same, old, new, is_used & ((sources < 0) | is_guess))
    sources = np.where(same >= 0, same, sources)
    is_copy = (same < 0) & np.isin(sources, same[same >= 0])
    cycles = set(map(cycle, old.faces))
    is_intact = np.array([cycle(f) in cycles for f in renumbered(new.faces, sources)], bool)
    corners, sizes = new.faces.corners, np.diff(new.faces.starts)
    while len(corners):
        # What shares a face with a copy was copied with it, as the inside of an extruded region.
        is_copied = is_intact & np.logical_or.reduceat(is_copy[corners], new.faces.starts[:-1])
        if not is_copied.any():
            break
        is_intact &= ~is_copied
        is_copy[corners[is_copied.repeat(sizes)]] = True
        is_copy &= same < 0
    is_moved = np.bincount(corners[is_intact.repeat(sizes)], minlength=count) > 0
    _claim(same, sources, is_moved & (same < 0))
    return same, same if is_guess else sources


def _claim(same: Indices, sources: Indices, chosen: Mask) -> None:
    """Give each old vertex that is still free to the first chosen vertex that comes from it."""
    vertices = np.flatnonzero(chosen & ~np.isin(sources, same))
    olds, firsts = np.unique(sources[vertices], return_index=True)
    same[vertices[firsts]] = olds


def _claim_by_place(same: Indices, old: Mesh, new: Mesh, chosen: Mask) -> None:
    free = np.setdiff1d(np.arange(len(old.positions)), same)[::-1]
    places = dict(zip(map(tuple, old.positions[free].tolist()), free.tolist(), strict=True))
    for vertex in np.flatnonzero(chosen & (same < 0)).tolist():
        same[vertex] = places.pop(tuple(new.positions[vertex].tolist()), -1)
