"""The faces that a mesh file holds."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from ...kernel.base.arrays import offsets
from ...kernel.geometry.edges import encode_edges
from ...kernel.geometry.face_loops import FaceLoops
from ...kernel.gmap.embedding import COLOR

DEFAULT_COLOR = COLOR.default or ()


class Polygons(NamedTuple):
    """Each vertex's (x, y, z), and each face's vertex indices and linear RGBA."""

    positions: list[Sequence[float]]
    faces: list[Sequence[int]]
    colors: list[Sequence[float]]


def weld_borders(polygons: Polygons) -> Polygons:
    """Join the vertices of open borders that stand in the very same place.

    glTF and PLY repeat a vertex for each normal, UV or color that meets there, which would leave a
    solid in loose faces. Closed components that only touch stay apart. A face that is left with
    fewer than three corners is dropped. The positions stay, the unused ones too.
    """
    loops = FaceLoops.from_lists(polygons.faces)
    tails, heads = loops.corners, loops.corners[loops.following]
    _, edges, uses = np.unique(encode_edges(tails, heads), return_inverse=True, return_counts=True)
    border = np.unique(np.stack((tails, heads))[:, uses[edges] == 1])
    places = np.array(polygons.positions)[border] + 0.0
    _, firsts, groups = np.unique(places, axis=0, return_index=True, return_inverse=True)
    welded = np.arange(len(polygons.positions))
    welded[border] = border[firsts][groups.ravel()]
    # An edge without length vanishes, and with it perhaps its face.
    is_kept = welded[tails] != welded[heads]
    kept = welded[tails[is_kept]].tolist()
    bounds = offsets(is_kept.astype(np.int32))[loops.starts].tolist()
    faces = [kept[a:b] for a, b in pairwise(bounds)]
    is_face = [len(face) > 2 for face in faces]
    colors = list(compress(polygons.colors, is_face))
    return Polygons(polygons.positions, list(compress(faces, is_face)), colors)
