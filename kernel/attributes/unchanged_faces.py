"""Setting aside the faces that a rebuild left alone, so that only the others need a transfer."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Indices, distinct
from ..naming.ancestry import CornerKeys
from .attributed_mesh import AttributedMesh, Layer, marked

FEW_CORNERS = 2000
"""Below this, looking for the changes costs more than it saves."""
_MOST_ROUNDS = 6


class Narrowing:
    """`old` and `new` are the parts of two sheets that a transfer must see, with their keys.

    They hold the changed faces, their relatives, and the faces around those. Every other face
    takes its data from its equal, which is what a transfer of the whole sheets would give it.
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
            self._corners = keys[1].places_in(keys[0])
            self._equals = _equal_faces(old, new, self._corners)
            self._faces = self._concerned(keys, archive)
        if self._faces is None:
            self.old, self.new = old.keyed(keys[0].of()), new.keyed(keys[1].of())
        else:
            self.old, self.new = (
                sheet.only(faces, own.of(sheet.list_corners(faces)))
                for sheet, faces, own in zip((old, new), self._faces, keys, strict=True)
            )

    def _concerned(
        self, keys: tuple[CornerKeys, CornerKeys], archive: AttributedMesh | None
    ) -> tuple[Indices, Indices] | None:
        """Return the old and the new faces to look at, or None if that is most of them."""
        old, new, equals = self._old, self._new, self._equals
        is_in, gone = equals < 0, np.flatnonzero(~marked(equals, len(old)))
        front = np.flatnonzero(is_in)
        if len(front) + len(gone) > len(new) // 2:
            return None
        away = [keys[0].of(old.list_corners(gone)), *([] if archive is None else [archive.keys])]
        for _ in range(_MOST_ROUNDS):
            wanted = np.concatenate((keys[1].of(new.list_corners(front)), *away), axis=1)
            related = distinct(new.owners[keys[1].sharing(wanted)])
            front, away = related[~is_in[related]], []
            if not len(front):
                break
            is_in[front] = True
        else:
            return None
        core = np.flatnonzero(is_in)
        olds = np.concatenate((gone, equals[core][equals[core] >= 0]))
        is_in[_around(new, core)] = True
        is_in |= np.append(marked(_around(old, olds), len(old)), False).take(equals)
        is_in |= np.append(marked(_witnesses(old), len(old)), False).take(equals)
        is_in[0] = True
        faces = np.flatnonzero(is_in)
        return distinct(np.concatenate((gone, equals[faces][equals[faces] >= 0]))), faces

    def widened(self, layers: dict[str, Layer]) -> dict[str, Layer]:
        """Return the layers of the whole new sheet, given those of `new`."""
        if self._faces is None:
            return layers
        whole, places = {}, {}
        for name, layer in layers.items():
            if layer.domain not in places:
                places[layer.domain] = self._places(layer.domain, self._faces[1])
            sources, rows = places[layer.domain]
            if name in self._old.layers:
                values = self._old.layers[name].values.take(sources, axis=0)
            else:
                values = np.zeros_like(layer.values, shape=(len(sources), layer.width))
            is_inner = sources[rows] < 0
            values[rows[is_inner]] = layer.values[is_inner]
            whole[name] = layer._replace(values=values)
        return whole

    def heirs(self, narrow: Indices) -> Indices:
        """Return for each vertex of the whole old sheet its heir, given those of `old`."""
        if self._faces is None:
            return narrow
        old, heirs = self._old, np.full(len(self._old.positions), -1)
        sources, rows = self._places("POINT", self._faces[1])
        heirs[distinct(old.corners[old.list_corners(self._faces[0])])] = np.append(rows, -1)[narrow]
        heirs[sources[sources >= 0]] = np.flatnonzero(sources >= 0)
        return heirs

    def _places(self, domain: str, faces: Indices) -> tuple[Indices, Indices]:
        """Return the old row of what touches a face set aside, else -1, and the rows of `new`."""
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


def _equal_faces(old: AttributedMesh, new: AttributedMesh, corners: Indices) -> Indices:
    """Return for each new face the old one that has the same corners in the same turn, or -1."""
    equals = old.owners.take(corners.take(new.starts[:-1]))
    differs = (corners < 0) | (corners.take(new.following) != old.following.take(corners))
    equals[new.owners[differs]] = -1
    return equals


def _around(sheet: AttributedMesh, faces: Indices) -> Indices:
    """Return the faces that share a vertex with these."""
    vertices = marked(sheet.corners[sheet.list_corners(faces)], len(sheet.positions))
    return sheet.owners[vertices.take(sheet.corners)]


def _witnesses(sheet: AttributedMesh) -> Indices:
    """Return faces that keep each varied layer from looking uniform in a part of the sheet."""
    faces = [0]
    for layer in sheet.layers.values():
        rows = {"POINT": sheet.corners, "EDGE": sheet.edges}.get(layer.domain)
        differs = layer.differs_from(0 if rows is None else rows[0])
        if rows is not None and differs.any():
            differs = differs.take(rows)
        first = int(differs.argmax())
        faces.append(first if layer.domain == "FACE" else sheet.owners[first])
    return np.array(faces)
