"""What refers to a mesh's vertices by index: Hook modifiers, vertex parents and bindings."""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np
from bpy.types import Mesh

from ...kernel.attributes.attributed_mesh import Layer
from ...kernel.base.errors import SpoliaError

_HOOK = ".spolia_hook "
_PARENT_COUNTS = {"VERTEX": 1, "VERTEX_3": 3}
_DEFORMERS = {"SURFACE_DEFORM": "target", "MESH_DEFORM": "object"}
"""The property that names the other object which such a modifier is bound to."""


def check_replaceable(mesh: Mesh) -> None:
    """Raise SpoliaError if new topology would spoil Multires levels or a bound modifier."""
    objects: Any = bpy.data.objects
    for obj in objects:
        for modifier in obj.modifiers:
            if modifier.type == "MULTIRES" and modifier.total_levels and obj.data == mesh:
                raise SpoliaError(
                    f"'{obj.name}' has Multires levels, which a change of topology cannot keep; "
                    "remove that modifier first, or use Apply History"
                )
            if _is_bound(modifier):
                other = getattr(modifier, _DEFORMERS.get(modifier.type, ""), None)
                if obj.data == mesh or (other is not None and other.data == mesh):
                    raise SpoliaError(
                        f"the modifier '{modifier.name}' of '{obj.name}' is bound, which a change "
                        "of topology cannot keep; unbind it first"
                    )


def _is_bound(modifier: Any) -> bool:
    if modifier.type in _DEFORMERS:
        return bool(modifier.is_bound)
    if modifier.type == "CORRECTIVE_SMOOTH":
        return bool(modifier.is_bind and modifier.rest_source == "BIND")
    return modifier.type == "LAPLACIANDEFORM" and bool(modifier.is_bind)


def catch_up(mesh: Mesh) -> None:
    """Have Blender renumber hooks and vertex parents, if the mesh is in Edit Mode and has any.

    Blender does so only when it writes the edits to the mesh, so this writes.
    """
    if mesh.is_editmode and (_find_hooks(mesh) or _find_children(mesh)):
        for obj in bpy.data.objects:
            if obj.data == mesh and obj.update_from_editmode():
                return


class IndexUsers:
    """The vertices of a mesh's hooks and vertex parents, as they are when this is made."""

    def __init__(self, mesh: Mesh) -> None:
        self.hooks = {name: list(each.vertex_indices) for name, each in _find_hooks(mesh).items()}
        self.parents = {uid: list(obj.parent_vertices) for uid, obj in _find_children(mesh).items()}

    def restore(self, mesh: Mesh) -> None:
        """Write the noted vertices to the hooks and children that still exist."""
        for name, hook in _find_hooks(mesh).items():
            if name in self.hooks:
                hook.vertex_indices_set(self.hooks[name])
        for uid, child in _find_children(mesh).items():
            if uid in self.parents:
                child.parent_vertices = self.parents[uid]

    def build_layers(self, count: int) -> dict[str, Layer]:
        """Return a layer of `count` flags for each hook, which is carried like any other.

        That way a hook gets back the vertices that a rebuild removes and a later one restores.
        """
        return {
            name: Layer("POINT", "BOOLEAN", np.isin(np.arange(count), own)[:, None], spreads=False)
            for name, own in self.hooks.items()
        }

    def take_hooks(self, layers: dict[str, Layer]) -> None:
        """Remove the hooks from the layers, and note their vertices."""
        for name in [each for each in layers if each.startswith(_HOOK)]:
            self.hooks[name] = np.flatnonzero(layers.pop(name).values).tolist()

    def move_parents(
        self, mesh: Mesh, heirs: np.ndarray, old: np.ndarray, new: np.ndarray
    ) -> list[str]:
        """Renumber the noted parent vertices, and describe those that are gone.

        `old` and `new` are (n, 3) positions, and `heirs` is the new index of each old vertex, or
        -1. A vertex that is gone is replaced by the nearest. Only `restore` writes to Blender.
        """
        dropped = []
        for uid, child in _find_children(mesh).items():
            own = self.parents[uid]
            for place, vertex in enumerate(own[: _PARENT_COUNTS[child.parent_type]]):
                if vertex >= len(old):
                    continue
                if heirs[vertex] >= 0:
                    own[place] = int(heirs[vertex])
                    continue
                dropped.append(f"a parent vertex of '{child.name}', which takes the nearest")
                if len(new):
                    own[place] = int(np.linalg.norm(new - old[vertex], axis=1).argmin())
        return dropped


def _find_hooks(mesh: Mesh) -> dict[str, Any]:
    owners = [obj for obj in bpy.data.objects if obj.data == mesh and obj.is_editable]
    return {
        f"{_HOOK}{number} {modifier.name}": modifier
        for number, obj in enumerate(owners)
        for modifier in obj.modifiers
        if modifier.type == "HOOK"
    }


def _find_children(mesh: Mesh) -> dict[int, Any]:
    return {
        obj.session_uid: obj
        for obj in bpy.data.objects
        if obj.parent_type in _PARENT_COUNTS and obj.parent and obj.parent.data == mesh
        if obj.is_editable
    }
