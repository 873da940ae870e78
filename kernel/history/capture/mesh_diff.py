"""Which vertices and faces of an edited mesh are those of the mesh before."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Indices, Mask
from ...naming.ancestry import mix_keys
from ..result import Faces


class PolygonMesh(NamedTuple):
    positions: Floats
    faces: Faces


def normalise_loop(face: Sequence[int]) -> tuple[int, ...]:
    """Return a loop from its lowest vertex on, so that equal loops compare equal."""
    first = face.index(min(face))
    return (*face[first:], *face[:first])


def renumber(faces: Faces, numbers: Indices) -> Faces:
    return Faces(numbers[faces.corners], faces.starts)


def turn_over(faces: Faces) -> Faces:
    """Return the faces with their winding reversed."""
    ends = (faces.starts[:-1] + faces.starts[1:] - 1).repeat(faces.sizes)
    return Faces(faces.corners[ends - np.arange(len(ends))], faces.starts)


def pair_faces(old: Faces, new: Faces) -> Indices:
    """Return for each new face an old one with the same loop, each at most once, or -1."""
    if np.array_equal(old.starts, new.starts) and np.array_equal(old.corners, new.corners):
        return np.arange(len(new))
    pairs = _find_equal_faces(old, new)
    # Faces that occur twice are rare, and are paired one by one.
    is_doubtful = (pairs >= 0) & (np.bincount(pairs + 1, minlength=1)[pairs + 1] > 1)
    if is_doubtful.any():
        waiting: dict[tuple[int, ...], list[int]] = {}
        for index, face in enumerate(old):
            waiting.setdefault(normalise_loop(face), []).append(index)
        for index in np.flatnonzero(is_doubtful).tolist():
            found = waiting.get(normalise_loop(new[index]))
            pairs[index] = found.pop(0) if found else -1
    return pairs


def pair_corners(old: Faces, new: Faces) -> Indices | None:
    """Return for each new corner the old one that it is, or None unless the faces are the same."""
    pairs = pair_faces(old, new)
    if len(new) != len(old) or (pairs < 0).any():
        return None
    sizes = new.sizes
    firsts, places = old.starts[pairs].repeat(sizes), np.arange(len(new.corners))
    within = places - new.starts[:-1].repeat(sizes)
    is_first = old.corners[firsts + within] == new.corners[places - within]
    turns = np.maximum.reduceat(within * is_first, new.starts[:-1]) if len(new) else sizes
    return firsts + (within + turns.repeat(sizes)) % sizes.repeat(sizes)


def _hash_loops(faces: Faces) -> Indices:
    """Return a digest of each face's half-edges, whichever corner it starts at."""
    if not len(faces):
        return np.empty(0, np.uint64)
    tails = (faces.corners + 2).astype(np.uint64)
    return faces.sum(mix_keys(tails << np.uint64(32) | tails.take(faces.following)))


def _find_equal_faces(old: Faces, new: Faces) -> Indices:
    """Return for each new face the first old one with the same half-edges, or -1."""
    keys, firsts = np.unique(_hash_loops(old), return_index=True)
    if not len(keys):
        return np.full(len(new), -1, np.intp)
    wanted = _hash_loops(new)
    places = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
    return np.where(keys[places] == wanted, firsts[places], -1)


def pair_vertices(
    old: PolygonMesh, new: PolygonMesh, sources: Indices | None
) -> tuple[Indices, Indices]:
    """Return for each new vertex the old one that it is, and the one that it is or copies; or -1.

    `sources` is what the editor says of the second. Without it, indices and positions are compared.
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
        is_in_place = (new.positions == old.positions[sources]).all(axis=1)
        _claim(same, sources, (sources >= 0) & is_in_place)
        _claim_by_place(same, old, new, is_used & ((sources < 0) | is_guess))
    sources = np.where(same >= 0, same, sources)
    is_copy = (same < 0) & np.isin(sources, same[same >= 0])
    is_intact = _find_equal_faces(old.faces, renumber(new.faces, sources)) >= 0
    corners, sizes = new.faces.corners, new.faces.sizes
    while len(corners):
        # What shares a face with a copy was copied with it, as the inside of an extruded region.
        is_copied = is_intact & new.faces.any(is_copy[corners])
        if not is_copied.any():
            break
        is_intact &= ~is_copied
        is_copy[corners[is_copied.repeat(sizes)]] = True
        is_copy &= same < 0
    is_moved = np.bincount(corners[is_intact.repeat(sizes)], minlength=count) > 0
    _claim(same, sources, is_moved & (same < 0))
    return same, same if is_guess else sources


def list_unpaired(pairs: Indices, count: int) -> Indices:
    """Return the numbers below `count` that do not occur in `pairs`. -1 is ignored."""
    return np.flatnonzero(np.bincount(pairs + 1, minlength=count + 1)[1:] == 0)


def _claim(same: Indices, sources: Indices, chosen: Mask) -> None:
    """Give each old vertex that is still free to the first chosen vertex that comes from it."""
    vertices = np.flatnonzero(chosen & ~np.isin(sources, same))
    olds, firsts = np.unique(sources[vertices], return_index=True)
    same[vertices[firsts]] = olds


def _claim_by_place(same: Indices, old: PolygonMesh, new: PolygonMesh, chosen: Mask) -> None:
    free = list_unpaired(same, len(old.positions))[::-1]
    places = dict(zip(map(tuple, old.positions[free].tolist()), free.tolist(), strict=True))
    for vertex in np.flatnonzero(chosen & (same < 0)).tolist():
        same[vertex] = places.pop(tuple(new.positions[vertex].tolist()), -1)
