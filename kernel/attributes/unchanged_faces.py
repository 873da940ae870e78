"""Setting aside the faces that a rebuild left alone, so that only the others need a transfer."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Indices, distinct
from ..naming.ancestry import CornerKeys
from .attributed_mesh import AttributedMesh, Layer, mark_rows

FEW_CORNERS = 2000
"""Below this, looking for the changes costs more than it saves."""
_MOST_ROUNDS = 6


class ChangedFaces:
    """`old` and `new` are the parts of two meshes that a transfer must see, with their keys.

    They hold the changed faces, their relatives, and the faces around those. Every other face
    takes its data from its equal, which is what a transfer of the whole meshes would give it.
    If the meshes are small, or most faces changed, `old` and `new` are the whole meshes.
    """

    def __init__(
        self,
        old: AttributedMesh,
        new: AttributedMesh,
        keys: tuple[CornerKeys, CornerKeys],
        archive: AttributedMesh | None,
    ) -> None:
        self._old, self._new = old, new
        self._faces = None
        if min(len(old.corners), len(new.corners)) > FEW_CORNERS:
            self._corners = keys[1].match_corners(keys[0])
            self._equals = _find_equal_faces(old, new, self._corners)
            self._faces = self._find_faces(keys, archive)
        if self._faces is None:
            self.old, self.new = old.with_keys(keys[0].gather()), new.with_keys(keys[1].gather())
        else:
            self.old, self.new = (
                mesh.extract(faces, own.gather(mesh.list_corners(faces)))
                for mesh, faces, own in zip((old, new), self._faces, keys, strict=True)
            )

    def _find_faces(
        self, keys: tuple[CornerKeys, CornerKeys], archive: AttributedMesh | None
    ) -> tuple[Indices, Indices] | None:
        """Return the old and the new faces to look at, or None if that is most of them."""
        old, new, equals = self._old, self._new, self._equals
        is_in, gone = equals < 0, np.flatnonzero(~mark_rows(equals, len(old)))
        front = np.flatnonzero(is_in)
        if len(front) + len(gone) > len(new) // 2:
            return None
        away = [
            keys[0].gather(old.list_corners(gone)),
            *([] if archive is None else [archive.keys]),
        ]
        for _ in range(_MOST_ROUNDS):
            wanted = np.concatenate((keys[1].gather(new.list_corners(front)), *away), axis=1)
            related = distinct(new.owners[keys[1].find_corners(wanted)])
            front, away = related[~is_in[related]], []
            if not len(front):
                break
            is_in[front] = True
        else:
            return None
        core = np.flatnonzero(is_in)
        olds = np.concatenate((gone, equals[core][equals[core] >= 0]))
        is_in[_find_neighbours(new, core)] = True
        is_in |= np.append(mark_rows(_find_neighbours(old, olds), len(old)), False).take(equals)
        is_in |= np.append(mark_rows(_sample_faces(old), len(old)), False).take(equals)
        is_in[0] = True
        faces = np.flatnonzero(is_in)
        return distinct(np.concatenate((gone, equals[faces][equals[faces] >= 0]))), faces

    def widen_layers(self, layers: dict[str, Layer]) -> dict[str, Layer]:
        """Return the layers of the whole new mesh, given those of `new`."""
        if self._faces is None:
            return layers
        whole, places = {}, {}
        for name, layer in layers.items():
            if layer.domain not in places:
                places[layer.domain] = self._map_rows(layer.domain, self._faces[1])
            sources, rows = places[layer.domain]
            if name in self._old.layers:
                values = self._old.layers[name].values.take(sources, axis=0)
            else:
                values = np.zeros_like(layer.values, shape=(len(sources), layer.width))
            is_inner = sources[rows] < 0
            values[rows[is_inner]] = layer.values[is_inner]
            whole[name] = layer._replace(values=values)
        return whole

    def widen_vertex_map(self, narrow: Indices) -> Indices:
        """Return `Transfer.map_vertices` for the whole meshes, given that for `old` and `new`."""
        if self._faces is None:
            return narrow
        old, targets = self._old, np.full(len(self._old.positions), -1)
        sources, rows = self._map_rows("POINT", self._faces[1])
        targets[distinct(old.corners[old.list_corners(self._faces[0])])] = np.append(rows, -1)[
            narrow
        ]
        targets[sources[sources >= 0]] = np.flatnonzero(sources >= 0)
        return targets

    def _map_rows(self, domain: str, faces: Indices) -> tuple[Indices, Indices]:
        """Return the old row of each element of the whole new mesh, and the rows that `new` has.

        The old row is -1 for an element that belongs to no face that was set aside.
        """
        old, new = self._old, self._new
        rows = faces if domain == "FACE" else new.list_corners(faces)
        if domain in ("FACE", "CORNER"):
            sources = (self._equals if domain == "FACE" else self._corners).copy()
            sources[rows] = -1
            return sources, rows
        own, theirs = (new.corners, old.corners) if domain == "POINT" else (new.edges, old.edges)
        sources, places = np.full(new.count(domain) + 1, -1, np.int32), own.astype(np.intp)
        places[rows] = -1
        sources[places[::-1]] = theirs.take(self._corners)[::-1]
        return sources[:-1], distinct(own[rows])


def _find_equal_faces(old: AttributedMesh, new: AttributedMesh, corners: Indices) -> Indices:
    """Return for each new face the old one that has the same corners in the same order, or -1."""
    equals = old.owners.take(corners.take(new.starts[:-1]))
    differs = (corners < 0) | (corners.take(new.following) != old.following.take(corners))
    equals[new.owners[differs]] = -1
    return equals


def _find_neighbours(mesh: AttributedMesh, faces: Indices) -> Indices:
    """Return the faces that share a vertex with these."""
    vertices = mark_rows(mesh.corners[mesh.list_corners(faces)], len(mesh.positions))
    return mesh.owners[vertices.take(mesh.corners)]


def _sample_faces(mesh: AttributedMesh) -> Indices:
    """Return faces that keep each varied layer from looking uniform in a part of the mesh."""
    faces = [0]
    for layer in mesh.layers.values():
        rows = {"POINT": mesh.corners, "EDGE": mesh.edges}.get(layer.domain)
        differs = layer.find_differences(0 if rows is None else rows[0])
        if rows is not None and differs.any():
            differs = differs.take(rows)
        first = int(differs.argmax())
        faces.append(first if layer.domain == "FACE" else mesh.owners[first])
    return np.array(faces)
