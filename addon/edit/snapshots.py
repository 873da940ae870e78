"""Putting a mesh and its history back as they were, without the undo stack."""

from __future__ import annotations

from typing import Any

import bmesh
from bpy.types import Mesh

from ..attributes.step_materials import NOTED
from ..base import deferred_work
from ..mesh.index_users import IndexUsers, catch_up
from ..mesh.reader import make_scratch_mesh
from ..store import channels, origins, storage
from ..store.history_cache import mark_changed
from .mesh_writer import load_into_edit_mode
from .rebuild import refresh_mirrors


class Snapshot:
    """Holds the geometry, the artist's data, the selection and the stored history."""

    def __init__(self, mesh: Any) -> None:
        self._session_uid = mesh.session_uid
        self._stored = storage.copy_stored(mesh)
        self._notes = {name: mesh.get(name) for name in (storage.ARCHIVE, NOTED)}
        catch_up(mesh)
        self._index_users = IndexUsers(mesh)
        self._channel_count = len(getattr(mesh, channels.COLLECTION))
        self._geometry: Any
        if mesh.is_editmode:
            self._geometry = bmesh.from_edit_mesh(mesh).copy()
        else:
            self._geometry = bmesh.new()
            self._geometry.from_mesh(mesh)

    def restore(self) -> None:
        """Write it all back, if the mesh still exists. Call this once: it frees the copy."""
        mesh = deferred_work.find_mesh(self._session_uid)
        if mesh is not None:
            self._restore_geometry(mesh)
            self._index_users.restore(mesh)
            self._restore_history(mesh)
        self._geometry.free()

    def _restore_geometry(self, mesh: Mesh) -> None:
        if mesh.is_editmode:
            with make_scratch_mesh() as plain:
                self._geometry.to_mesh(plain)
                load_into_edit_mode(mesh, plain)
        else:
            self._geometry.to_mesh(mesh)
            mesh.update()

    def _restore_history(self, mesh: Any) -> None:
        abandoned, origin = storage.read_entry(mesh).stored, storage.read_origin(mesh)
        mesh[storage.KEY] = self._stored
        origins.assign(origins.plan_moves(mesh, origin, storage.read_origin(mesh)))
        for name, value in self._notes.items():
            mesh.pop(name, None)
            if isinstance(value, (bytes, str)):
                mesh[name] = value
        mark_changed(mesh.session_uid)
        items = getattr(mesh, channels.COLLECTION)
        while len(items) > self._channel_count:
            items.remove(len(items) - 1)
        storage.read_entry(mesh)  # The channels follow the cache, which must read the text first.
        refresh_mirrors(mesh, abandoned)
