"""Giving the layers of one sheet to another."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Indices
from ..geometry.tolerance import SLIGHT_WEIGHT
from ..naming.ancestry import EXACT
from .attributed_mesh import UV, AttributedMesh, Layer, best
from .face_sources import GROWN, Pairing
from .growth import grow, unfold
from .pieces import locate


class Transfer:
    """Both sheets have faces. The old ones from `visible` on come from the archive."""

    def __init__(self, old: AttributedMesh, new: AttributedMesh, visible: int) -> None:
        self.old, self.new = old, new
        pairing = Pairing(old, new, visible)
        self.gone = pairing.gone()
        self._blends = locate(pairing)
        self._corners, self._parents = pairing.corners, pairing.parents
        self._waves = grow(new, pairing.parents >= 0, pairing.levels != EXACT)
        self._nearest = np.arange(len(new.corners))
        """For a corner of a new face, the corner of a related face that it takes after."""
        for corners, hinges, along, _ in self._waves:
            if hinges[0] >= 0:
                ends = np.where(along[:, 0] < 0.5, hinges, new.following[hinges])
                self._nearest[corners] = self._nearest[ends]

        # Of the corners at a vertex, and the sides of an edge, the surest one decides.
        is_archived = pairing.parents[new.owners] >= visible
        self._deciders = best(new.corners, 2 * pairing.ranks + is_archived, len(new.positions))
        levels = np.where(pairing.sides < 0, GROWN, np.minimum(pairing.ranks, GROWN - 1))
        sides = pairing.sides[best(new.edges, 2 * levels + is_archived, new.edge_count)]
        self._edges = np.where(sides < 0, -1, old.edges[sides])
        self._ranks = pairing.ranks

    def heirs(self) -> Indices:
        """Return for each old vertex the new vertex that it still is, or -1."""
        same = np.flatnonzero(self._ranks < GROWN - 1)
        chosen = best(
            self.old.corners[self._corners[same]], self._ranks[same], len(self.old.positions)
        )
        return np.append(self.new.corners[same], -1)[chosen]

    def layers(self) -> dict[str, Layer]:
        return {name: self._carried(layer) for name, layer in self.old.layers.items()}

    def _carried(self, layer: Layer) -> Layer:
        if layer.is_uniform:
            return layer.taken(np.zeros(self.new.count(layer.domain), np.intp))
        return self.inherited(layer)

    def inherited(self, layer: Layer) -> Layer:
        """Return what each element gets from its own sources, even if the layer is uniform."""
        new = self.new
        if layer.domain == "EDGE":
            return layer.taken(self._edges)
        nearest = self._nearest if layer.spreads else np.arange(len(new.corners))
        if layer.domain == "FACE":
            return layer.taken(self._parents[new.owners[nearest[new.starts[:-1]]]])
        if layer.domain == "POINT":
            layer, nearest = layer.taken(self.old.corners), nearest[self._deciders]
        values = layer.taken(self._corners).values
        for corners, sources, weights, starts in self._blends:
            if values.dtype.kind == "f":
                parts = layer.values[sources] * weights[:, None]
                values[corners] = np.add.reduceat(parts, starts[:-1])
            elif not layer.spreads:
                has_say = np.abs(weights[:, None]) > SLIGHT_WEIGHT
                differs = layer.values[sources] != values[corners].repeat(np.diff(starts), axis=0)
                values[corners] *= ~np.logical_or.reduceat(differs & has_say, starts[:-1])
        values = values[nearest]
        if layer.kind == UV:
            unfold(new, self._waves, values)
        return layer._replace(values=values)


def completed(archive: AttributedMesh, visible: AttributedMesh) -> AttributedMesh:
    """Give the archive exactly the visible layers. Those that it lacks come as to new faces."""
    kept = {
        name: archive.layers[name]
        for name, layer in visible.layers.items()
        if layer.is_like(archive.layers.get(name))
    }
    lacking = {name: layer for name, layer in visible.layers.items() if name not in kept}
    if len(visible) and not all(layer.is_uniform for layer in lacking.values()):
        return archive.having(
            kept | Transfer(visible.having(lacking), archive, len(visible)).layers()
        )
    for name, layer in lacking.items():
        kept[name] = layer.taken(np.zeros(archive.count(layer.domain), np.intp))
    return archive.having(kept)
