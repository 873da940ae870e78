"""Reading a Blender mesh into arrays, in Object Mode and in Edit Mode."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import bmesh
import bpy
import numpy as np
from bpy.types import Mesh

from ...kernel.geometry.face_loops import FaceLoops
from ...kernel.history.result import Faces
from ..base.caches import Lifetime, make_table
from . import index_users

COLOR_ATTRIBUTE = "Spolia Color"
COLOR_MARKS = ("active_color_name", "default_color_name")
"""The first names the color attribute that is painted on, the second the one that is rendered."""

_held: dict[int, Mesh] = make_table(Lifetime.UNTIL_UNREGISTER)
"""The copies that `hold_copy` shares, by the `session_uid` of their meshes."""


@dataclass(frozen=True)
class MeshArrays:
    """What a rebuild writes, in Blender's own precision."""

    positions: np.ndarray  # (vertices, 3) float32
    corners: np.ndarray  # (corners,) int32: the vertex at each corner
    starts: np.ndarray  # (faces,) int32: the first corner of each face
    colors: np.ndarray | None  # (corners, 4) float32
    edge_count: int
    _digests: dict[str, str] = field(default_factory=dict, init=False, repr=False, compare=False)

    def compute_fingerprint(self, like: MeshArrays | None = None) -> str:
        """Return a digest of the shape and one of the colors, with a space between them.

        Both are remembered. Comparing is quicker than hashing, so a part that equals that of `like`
        takes its digest.
        """
        for name, arrays in self._parts().items():
            if name in self._digests:
                continue
            if like and name in like._digests and all(map(is_same, arrays, like._parts()[name])):
                self._digests[name] = like._digests[name]
            else:
                self._digests[name] = _digest(*arrays)
        return f"{self._digests['shape']} {self._digests.get('colors', '')}"

    def _parts(self) -> dict[str, tuple[np.ndarray, ...]]:
        shape = self.positions, self.corners, self.starts, np.array([self.edge_count], np.int64)
        return {"shape": shape} | ({} if self.colors is None else {"colors": (self.colors,)})

    @property
    def bounds(self) -> np.ndarray:
        """(faces + 1,) the first corner of each face, and then the number of corners."""
        return np.append(self.starts, len(self.corners))

    def has_faces(self, faces: Faces) -> bool:
        """Whether the faces are the same, corner for corner. Loose vertices do not count."""
        is_same_size = np.array_equal(self.starts, faces.starts[:-1])
        return is_same_size and np.array_equal(self.corners, faces.corners)

    def find_faces(self, corners: np.ndarray) -> np.ndarray:
        """Return the face of each of these corners."""
        return np.searchsorted(self.starts, corners, side="right") - 1

    def match_vertices(self, new_corners: np.ndarray, corners: np.ndarray) -> np.ndarray:
        """Return for each vertex of a renumbered copy of this mesh the vertex that it is here.

        Corner i of the copy is at its vertex `new_corners[i]`, and is corner `corners[i]` here.
        Loose vertices come last, in their order.
        """
        vertices = np.zeros(new_corners.max(initial=-1) + 1, np.intp)
        vertices[new_corners] = self.corners[corners]
        is_loose = np.bincount(self.corners, minlength=len(self.positions)) == 0
        return np.concatenate((vertices, np.flatnonzero(is_loose)))

    def matches(self, fingerprint: str) -> bool:
        """Whether overwriting this mesh loses nothing that was done since the fingerprint."""
        # Without the color attribute only the shape's digest is left to compare.
        return fingerprint.startswith(self.compute_fingerprint())


def is_same(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether two arrays of 32-bit numbers hold the same bits."""
    return one is other or np.array_equal(one.view(np.uint32), other.view(np.uint32))


def _digest(*arrays: Any) -> str:
    digest = hashlib.sha1(usedforsecurity=False)
    for array in arrays:
        digest.update(b"%d:" % array.size)
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


@contextmanager
def open_plain(mesh: Mesh) -> Iterator[Mesh]:
    """Give the block the mesh itself, or in Edit Mode a temporary copy that has arrays.

    Writes to the copy do not reach the mesh. The copy is a new datablock, so in Edit Mode neither
    this nor what is built on it may be called while drawing.
    """
    if not mesh.is_editmode:
        yield mesh
        return
    if mesh.session_uid in _held:
        yield _held[mesh.session_uid]
        return
    index_users.catch_up(mesh)  # Making the copy erases the numbers by which Blender would do it.
    # Edit Mode undo ignores properties, the history among them, unless a datablock was made or
    # removed within the step. This copy is that datablock.
    with make_scratch_mesh() as copy:
        bmesh.from_edit_mesh(mesh).to_mesh(copy)
        yield copy


@contextmanager
def make_scratch_mesh() -> Iterator[Mesh]:
    """Give the block an empty mesh, which is removed at its end."""
    scratch = bpy.data.meshes.new("Spolia scratch")
    try:
        yield scratch
    finally:
        bpy.data.meshes.remove(scratch)


@contextmanager
def open_bmesh(plain: Mesh) -> Iterator[Any]:
    """Give the block a BMesh of a mesh, without shape keys, and write it back at the end."""
    copy: Any = bmesh.new()
    try:
        copy.from_mesh(plain, use_shape_key=False)
        while shapes := copy.verts.layers.shape.values():
            copy.verts.layers.shape.remove(shapes[0])
        yield copy
        copy.to_mesh(plain)
    finally:
        copy.free()


@contextmanager
def hold_copy(mesh: Mesh) -> Iterator[None]:
    """Let one copy serve every `open_plain` of a block that leaves the Edit Mode mesh alone."""
    session_uid = mesh.session_uid
    if session_uid in _held:
        yield
        return
    with open_plain(mesh) as _held[session_uid]:
        try:
            yield
        finally:
            _held.pop(session_uid, None)


def release_copy(mesh: Mesh) -> None:
    """Stop sharing the copy of `hold_copy`, which a write that was stopped may have changed."""
    _held.pop(mesh.session_uid, None)


def index_elements(mesh: Mesh) -> Any:
    """Return the BMesh of a mesh in Edit Mode, with each vertex's and face's `index` up to date.

    Hold on to it: Blender invalidates its elements when the last reference to it goes.
    """
    edited = bmesh.from_edit_mesh(mesh)
    edited.verts.index_update()
    edited.faces.index_update()
    return edited


def read_values(items: Any, name: str, dtype: type, width: int = 1) -> np.ndarray:
    """Return one property of every item of a Blender collection: (items,) or (items, width)."""
    values: np.ndarray = np.empty(len(items) * width, dtype)
    items.foreach_get(name, values)
    return values.reshape(-1, width) if width > 1 else values


def attribute_data(mesh: Mesh, name: str) -> Any:
    """Return the items of an attribute, whatever its type. Raises KeyError if there is none."""
    attribute: Any = mesh.attributes[name]
    return attribute.data


def read_corner_edges(plain: Mesh) -> np.ndarray:
    """Return (corners,) int32: the edge from each corner to the next one of its face."""
    if not plain.loops:
        return np.empty(0, np.int32)
    return read_values(attribute_data(plain, ".corner_edge"), "value", np.int32)


def read_edge_ends(plain: Mesh) -> np.ndarray:
    """Return (edges, 2) int32: the vertices of each edge."""
    if not plain.edges:
        return np.empty((0, 2), np.int32)
    return read_values(attribute_data(plain, ".edge_verts"), "value", np.int32, 2)


def find_attribute(mesh: Mesh, name: str, kind: str, domain: str) -> Any:
    """Return an attribute, or None if it is gone or was converted to another type or domain."""
    found = mesh.attributes.get(name)
    return found if found and (found.data_type, found.domain) == (kind, domain) else None


def ensure_attribute(plain: Any, name: str, kind: str, domain: str) -> None:
    """Add an attribute if need be. One that the artist has converted stays, under another name."""
    if find_attribute(plain, name, kind, domain) is None:
        if name in plain.attributes:
            plain.attributes[name].name = f"{name} (converted)"
        plain.attributes.new(name, kind, domain)


def find_color_attribute(mesh: Mesh) -> Any:
    """Return the attribute of the model's colors, or None if it is gone or was converted."""
    return find_attribute(mesh, COLOR_ATTRIBUTE, "FLOAT_COLOR", "CORNER")


def read_arrays(mesh: Mesh) -> MeshArrays:
    """Return copies of the arrays of the mesh as the user sees it, through `open_plain`."""
    with open_plain(mesh) as plain:
        positions, corners = np.empty((0, 3), np.float32), np.empty(0, np.int32)
        if plain.vertices:
            positions = read_values(attribute_data(plain, "position"), "vector", np.float32, 3)
        if plain.loops:
            corners = read_values(attribute_data(plain, ".corner_vert"), "value", np.int32)
        colors, attribute = None, find_color_attribute(plain)
        if attribute is not None and len(corners):
            colors = read_values(attribute.data, "color", np.float32, 4)
        starts = read_values(plain.polygons, "loop_start", np.int32)
        return MeshArrays(positions, corners, starts, colors, len(plain.edges))


def read_face_colors(mesh: Mesh, arrays: MeshArrays) -> np.ndarray | None:
    """Return (faces, 4): the mean of the active color attribute on each face, from 0 to 1.

    The mesh, in either mode, must hold `arrays`. Returns None if no color attribute is active.
    """
    with open_plain(mesh) as plain:
        source: Any = plain.color_attributes.get(mesh.color_attributes.active_color_name or "")
        if source is None:
            return None
        colors = read_values(source.data, "color", np.float32, 4).astype(np.float64)
        if source.domain == "POINT":
            colors = colors[arrays.corners]
    means = FaceLoops(arrays.corners, arrays.bounds).mean(colors)
    return np.clip(np.nan_to_num(means), 0, 1)
