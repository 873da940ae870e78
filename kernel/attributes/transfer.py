"""Carrying the layers of one mesh, such as UV maps, to the mesh that a rebuild puts in its place.

Corner keys (naming/ancestry.py) tell which corners are the same. Each new face is then an old face
as a whole (face_sources.py), a piece of one, which is interpolated (pieces.py), or new, and grows
from a neighbour (growth.py).

An example. A rectangle of 4 by 2 has the UVs (x / 4, y / 4). A loop cut halves it:

    d-----------c        d-----n-----c        a (0, 0)      m (0.5, 0)      b (1, 0)
    |           |   ->   |     |     |        d (0, 0.5)    n (0.5, 0.5)    c (1, 0.5)
    a-----------b        a-----m-----b

1. `FaceSources` finds no old face with the keys of either half. But a, b, c and d keep their EXACT
   keys, so both halves have the rectangle as their parent, at the grade INTERPOLATED.
2. `locate_pieces` finds m on the old edge a-b, and weighs a, b, c and d by 0.5, 0.5, 0 and 0. So m
   gets (0.5, 0) in both halves. A layer of integers would take the value of the heaviest corner.

In the next rebuild, the half m-b-c-n is extruded by 1:

3. The other half is paired whole at the grade EXACT. The cap is paired whole at CAPLESS with the
   half that it replaces, and so has its UVs. The four walls have no parent.
4. `find_waves` reaches the walls from the cap, and `unfold` lays each beside it. The top of the
   wall on b-c is 2 long, and runs from (1, 0) to (1, 0.5): a scale of 0.25. So its foot, 1 below,
   runs from (1.25, 0) to (1.25, 0.5). In any other layer that spreads, a corner of a wall takes the
   value of the cap's corner above it.

No data is lost so far, and `Transfer.gone` is empty. If a step deletes the half a-m-n-d, that face
is in `gone`. The caller keeps it (archive.py) and appends it to the old mesh of later transfers, so
it gets its own UVs back when the step is muted.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Indices
from ..geometry.tolerance import SLIGHT_WEIGHT
from ..naming.ancestry import EXACT
from .attributed_mesh import UV, AttributedMesh, Layer, find_cheapest
from .face_sources import GROWN, INTERPOLATED, FaceSources
from .growth import find_waves, unfold
from .pieces import locate_pieces


class Transfer:
    """Finds where each element of `new` comes from, and then carries any number of layers.

    Both meshes need faces and keys. The old faces from `visible` on come from the archive. Neither
    mesh is changed.
    """

    def __init__(self, old: AttributedMesh, new: AttributedMesh, visible: int) -> None:
        self.old, self.new = old, new
        sources = FaceSources(old, new, visible)
        self.gone = sources.find_gone()
        """The old faces to archive, since the new ones could not give their data back."""
        self._blends = locate_pieces(sources)
        self._corners, self._parents = sources.corners, sources.parents
        self._ranks = sources.ranks
        self._waves = find_waves(new, sources.parents >= 0, sources.grades != EXACT)
        self._nearest = np.arange(len(new.corners))
        """For a corner of a new face, the corner of a related face that it takes after."""
        for corners, hinges, along, _ in self._waves:
            if hinges[0] >= 0:
                ends = np.where(along[:, 0] < 0.5, hinges, new.following[hinges])
                self._nearest[corners] = self._nearest[ends]

        # Of the corners at a vertex, and the half-edges of an edge, the surest one decides.
        is_archived = sources.parents[new.owners] >= visible
        costs = 2 * sources.ranks + is_archived
        self._deciders = find_cheapest(new.corners, costs, len(new.positions))
        ranks = np.where(sources.half_edges < 0, GROWN, np.minimum(sources.ranks, INTERPOLATED))
        surest = find_cheapest(new.edges, 2 * ranks + is_archived, new.edge_count)
        paired = sources.half_edges[surest]
        self._edges = np.where(paired < 0, -1, old.edges[paired])

    def map_vertices(self) -> Indices:
        """Return for each old vertex the new vertex that it still is, or -1."""
        same = np.flatnonzero(self._ranks < INTERPOLATED)
        vertices = self.old.corners[self._corners[same]]
        chosen = find_cheapest(vertices, self._ranks[same], len(self.old.positions))
        return np.append(self.new.corners[same], -1)[chosen]

    def carry_layers(self) -> dict[str, Layer]:
        """Return every old layer for the new mesh. A uniform layer stays uniform."""
        return {name: self._carry(layer) for name, layer in self.old.layers.items()}

    def _carry(self, layer: Layer) -> Layer:
        if layer.is_uniform:
            return layer.take(np.zeros(self.new.count(layer.domain), np.intp))
        return self.resample(layer)

    def resample(self, layer: Layer) -> Layer:
        """Return a layer of the old mesh for the new one, even if it is uniform.

        What has no source gets zeros: a new edge, and a new face unless the layer spreads.
        """
        new = self.new
        if layer.domain == "EDGE":
            return layer.take(self._edges)
        nearest = self._nearest if layer.spreads else np.arange(len(new.corners))
        if layer.domain == "FACE":
            return layer.take(self._parents[new.owners[nearest[new.starts[:-1]]]])
        if layer.domain == "POINT":
            layer, nearest = layer.take(self.old.corners), nearest[self._deciders]
        values = layer.take(self._corners).values
        for corners, theirs, weights, starts in self._blends:
            if values.dtype.kind == "f":
                parts = layer.values[theirs] * weights[:, None]
                values[corners] = np.add.reduceat(parts, starts[:-1])
            elif not layer.spreads:  # A flag stays set only if all its sources agree.
                has_say = np.abs(weights[:, None]) > SLIGHT_WEIGHT
                differs = layer.values[theirs] != values[corners].repeat(np.diff(starts), axis=0)
                values[corners] *= ~np.logical_or.reduceat(differs & has_say, starts[:-1])
        values = values[nearest]
        if layer.kind == UV:
            unfold(new, self._waves, values)
        return layer._replace(values=values)


def complete_layers(archive: AttributedMesh, visible: AttributedMesh) -> AttributedMesh:
    """Return the archived faces with exactly the layers of the visible ones.

    A layer that the archive lacks, or has in another form, is transferred from the visible faces.
    """
    kept = {
        name: archive.layers[name]
        for name, layer in visible.layers.items()
        if layer.is_like(archive.layers.get(name))
    }
    lacking = {name: layer for name, layer in visible.layers.items() if name not in kept}
    if len(visible) and not all(layer.is_uniform for layer in lacking.values()):
        transfer = Transfer(visible.with_layers(lacking), archive, len(visible))
        return archive.with_layers(kept | transfer.carry_layers())
    for name, layer in lacking.items():
        kept[name] = layer.take(np.zeros(archive.count(layer.domain), np.intp))
    return archive.with_layers(kept)
