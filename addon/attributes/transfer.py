"""Keeping the artist's data through a change of topology."""

from __future__ import annotations

from copy import deepcopy
from typing import Any

import numpy as np
from bpy.types import Mesh

from ...kernel.attributes import archive
from ...kernel.attributes.archive_updates import update_archive
from ...kernel.attributes.attributed_mesh import AttributedMesh, Layer, find_keys, mark_rows
from ...kernel.attributes.transfer import Transfer, complete_layers
from ...kernel.attributes.unchanged_faces import ChangedFaces
from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model
from ...kernel.naming.ancestry import CornerKeys
from ..mesh import material_slots
from ..mesh.index_users import IndexUsers
from ..mesh.reader import MeshArrays, read_corner_edges, read_edge_ends, read_values
from ..store import corner_keys
from ..store.storage import ARCHIVE, clean_text
from . import artist_data, step_materials
from .artist_data import HIDING, OPTIONAL, SELECTION

_NO_KEYS = np.empty((0, 0, 2), np.uint64)


class CarriedLayers:
    """What the artist put on a mesh, on its way from the old topology to the new.

    Making one and `prepare` only read, and must come before the old geometry is cleared. `write`
    comes after the new is in place, and can be repeated. `dropped` describes what was lost.
    """

    def __init__(self, mesh: Any, plain: Mesh, old: MeshArrays, *, keeps_loose: bool) -> None:
        self.mesh = mesh
        self.old, self.dropped = old, artist_data.describe_dropped(plain)
        self.groups = artist_data.list_groups(mesh)
        self.layers = artist_data.read_layers(plain, self.groups)
        step_materials.uncover(mesh, plain, self.layers)
        self.users = IndexUsers(mesh)
        self.layers |= self.users.build_layers(len(old.positions))
        self.edges, self.ends = read_corner_edges(plain), read_edge_ends(plain)
        self.wires = np.flatnonzero(~mark_rows(self.edges, len(self.ends)) & keeps_loose)
        self.loose = np.flatnonzero(~mark_rows(old.corners, len(old.positions)) & keeps_loose)
        self.archive: archive.Archive | None = None
        self.keys: tuple[CornerKeys, CornerKeys] | None = None
        if ARCHIVE in self.mesh:
            try:
                self.archive = _renumber_slots(mesh, archive.unpack(mesh[ARCHIVE]))
            except SpoliaError as error:
                self.dropped.append(str(error))

    def prepare(
        self, new: MeshArrays, model: Model, before: Model | None, corners: np.ndarray | None
    ) -> None:
        """Find the keys of the old and the new corners, unless there is nothing to carry.

        `before` is the model that the mesh shows, if any. After a captured hand edit, `corners` is
        the old corner for each new one.
        """
        old, layers = self.old, self.layers
        is_plain = all(layer.is_uniform for layer in layers.values())
        if not len(new.starts) and len(old.starts):
            is_plain = not any(layer.values.any() for layer in _omit_selection(layers).values())
        if is_plain and self.archive is None and not (len(self.wires) or self.users.parents):
            return
        keys = corner_keys.recall(self.mesh, old, before) if before and corners is None else None
        new_keys = corner_keys.compute_new(self.mesh, model)
        if keys is None:
            if corners is None:
                corners = _match_corners(old, new)
            keys = corner_keys.trace_back(old, new_keys, corners)
        self.keys = keys, new_keys

    def write(self, plain: Mesh, new: MeshArrays) -> None:
        """Write the layers, loose parts and archive to the mesh, which must hold `new` alone.

        Hooks and vertex parents are renumbered too.
        """
        old = self.old
        source = AttributedMesh(
            old.positions, old.corners, old.bounds, self.edges, len(self.ends), _NO_KEYS
        ).with_layers(dict(self.layers))
        target = AttributedMesh(
            new.positions,
            new.corners,
            new.bounds,
            read_corner_edges(plain),
            len(plain.edges),
            _NO_KEYS,
        )
        heirs = np.full(len(old.positions), -1)
        if self.keys is None:
            self.mesh.pop(ARCHIVE, None)
            layers = _fill_layers(source, target)
        else:
            away = self.archive.away if self.archive else None
            parts = ChangedFaces(source, target, self.keys, away)
            layers, heirs = self._carry(parts.old, parts.new)
            layers = parts.widen_layers(layers)
            if len(self.loose) or len(self.wires) or self.users.parents:
                heirs = parts.widen_vertex_map(heirs)
        if len(self.loose) or len(self.wires):
            layers = self._add_loose(plain, layers, heirs)
        users = deepcopy(self.users)  # The old numbers stay, in case this is done again.
        users.take_hooks(layers)
        self.dropped += users.move_parents(self.mesh, heirs, old.positions, new.positions)
        users.restore(self.mesh)
        artist_data.write_layers(plain, layers, self.groups)

    def _carry(
        self, source: AttributedMesh, target: AttributedMesh
    ) -> tuple[dict[str, Layer], np.ndarray]:
        """Return the target's layers, and each source vertex's new index or -1.

        Faces that come back take their data from the archive, and those that go leave theirs in it.
        """
        visible, heirs = len(source), np.full(len(source.positions), -1)
        _unflush_selection(source)
        if self.archive is not None:
            away, left, _ = self.archive
            for name, layer in away.layers.items():
                if (name in OPTIONAL or not visible) and artist_data.is_sound(name, layer):
                    zeros = layer.take(np.full(source.count(layer.domain), -1))
                    source.layers.setdefault(name, zeros)
            if left is not None and visible:
                away = update_archive(away, left, source)
            source = source.join(complete_layers(away, source))
        if len(source) and len(target):
            transfer = Transfer(source, target, visible)
            layers, gone = transfer.carry_layers(), transfer.gone
            heirs = transfer.map_vertices()[: len(heirs)]
            _flush(target, layers)
        else:
            layers, gone = _fill_layers(source, target), np.arange(len(source))
        # A uniform layer is left out, so that faces come back with the value that it has by then.
        kept = {
            name: layer
            for name, layer in _omit_selection(source.layers).items()
            if not layer.is_uniform or not len(target)
        }
        self.mesh.pop(ARCHIVE, None)
        if kept and len(gone):
            away = archive.trim(source.with_layers(kept).extract(gone))
            if len(away) < np.count_nonzero(gone < visible):
                self.dropped.append("the data of some faces that went away, for lack of room")
            if len(away):
                left = archive.trim(target.with_layers({name: layers[name] for name in kept}))
                slots = material_slots.list_names(self.mesh)
                stored = archive.Archive(away, left if len(left) else None, slots)
                self.mesh[ARCHIVE] = archive.pack(stored)
        return layers, heirs

    def _add_loose(
        self, plain: Mesh, layers: dict[str, Layer], heirs: np.ndarray
    ) -> dict[str, Layer]:
        """Append the loose vertices and the wire edges. A wire keeps an end that has gone."""
        ends = self.ends[self.wires]
        vertices = np.union1d(self.loose, ends[heirs[ends] < 0])
        heirs[vertices] = len(plain.vertices) + np.arange(len(vertices))
        positions = read_values(plain.vertices, "co", np.float32, 3)
        known = read_edge_ends(plain)
        both = np.concatenate((known, heirs[ends])).astype(np.int32)
        codes = np.sort(both, axis=1).astype(np.int64) @ np.array([1 << 32, 1])
        is_new = (find_keys(codes, codes) == np.arange(len(codes))) & (both[:, 0] != both[:, 1])
        wires = self.wires[is_new[len(known) :]]
        positions = np.concatenate((positions, self.old.positions[vertices]))
        plain.vertices.add(len(vertices))
        plain.vertices.foreach_set("co", positions.ravel())
        plain.edges.add(len(wires))
        plain.edges.foreach_set("vertices", both[is_new].ravel())
        artist_data.deselect(plain)
        for name, layer in layers.items():
            if (rows := {"POINT": vertices, "EDGE": wires}.get(layer.domain)) is not None:
                own = self.layers.get(name)
                added = own.take(rows) if own else layer.take(np.full(len(rows), -1))
                layers[name] = layer._replace(values=np.concatenate((layer.values, added.values)))
        return layers


def _renumber_slots(mesh: Mesh, stored: archive.Archive) -> archive.Archive:
    places = material_slots.locate(mesh, list(map(clean_text, stored.slots)))
    for part in (stored.away, stored.left):
        layer = part.layers.get("material_index") if part else None
        if part and layer and layer.values.dtype == np.int32:
            layer.values[:] = material_slots.renumber(layer.values, places)
    return stored


def _omit_selection(layers: dict[str, Layer]) -> dict[str, Layer]:
    return {name: layer for name, layer in layers.items() if name not in SELECTION.values()}


def _fill_layers(source: AttributedMesh, target: AttributedMesh) -> dict[str, Layer]:
    """Return the source's layers with their first row on every element of the target."""
    return {
        name: layer.take(np.zeros(target.count(layer.domain), np.intp))
        for name, layer in source.layers.items()
    }


def _match_corners(old: MeshArrays, new: MeshArrays) -> np.ndarray:
    """Return for each new corner the old one at the same position, or -1.

    Starting a history may renumber, split or drop vertices while the corners stay in place.
    """
    if np.array_equal(old.starts, new.starts) and np.array_equal(
        old.positions[old.corners], new.positions[new.corners]
    ):
        return np.arange(len(new.corners))
    keys = (corner_keys.hash_positions(m.positions, m.corners, m.bounds) for m in (new, old))
    return find_keys(*(each[0, :, 0] for each in keys))


def _copy_flags(
    mesh: AttributedMesh, layers: dict[str, Layer], names: dict[str, str]
) -> list[np.ndarray]:
    """Return the flags of vertices, edges and faces, as copies that replace those in `layers`."""
    for domain, name in names.items():
        zeros = np.zeros((mesh.count(domain), 1), bool)
        values = layers[name].values.copy() if name in layers else zeros
        layers[name] = Layer(domain, "BOOLEAN", values, spreads=False)
    return [layers[name].values[:, 0] for name in names.values()]


def _unflush_selection(mesh: AttributedMesh) -> None:
    """Deselect the edges and vertices of selected faces, which may move away from them."""
    if SELECTION["FACE"] in mesh.layers:
        vertices, edges, faces = _copy_flags(mesh, mesh.layers, SELECTION)
        if not faces.all():
            vertices[mesh.corners[faces[mesh.owners]]] = False
            edges[mesh.edges[faces[mesh.owners]]] = False


def _flush(mesh: AttributedMesh, layers: dict[str, Layer]) -> None:
    """Make the flags agree as Blender needs: a shown or selected face has such edges and ends."""
    for names, state in ((SELECTION, True), (HIDING, False)):
        if any(name in layers for name in names.values()):
            vertices, edges, faces = _copy_flags(mesh, layers, names)
            edges[mesh.edges[faces[mesh.owners] == state]] = state
            tails = edges[mesh.edges] == state
            vertices[mesh.corners[tails]] = vertices[mesh.corners[mesh.following[tails]]] = state
    if HIDING["FACE"] in layers and SELECTION["FACE"] in layers:
        for domain, name in SELECTION.items():
            layers[name].values[layers[HIDING[domain]].values] = False
