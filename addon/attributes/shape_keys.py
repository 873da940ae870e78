"""Shape keys follow a change of positions. A change of topology is refused."""

from __future__ import annotations

import numpy as np
from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.history.result import Result
from ..mesh.reader import MeshArrays, read_values
from ..store.origins import convert_to_mesh
from ..store.storage import Origin


def shift_points(
    mesh: Mesh, old: MeshArrays, result: Result, corners: np.ndarray | None, origin: Origin
) -> list[np.ndarray]:
    """Return the points of each shape key, (vertices, 3), moved as the result moves the mesh.

    The mesh holds `old`, and is not changed. After a captured hand edit, `corners` is the old
    corner for each of the result's. Raises SpoliaError if there are keys and the topology differs.
    """
    if mesh.shape_keys is None:
        return []
    faces, fits = result.faces, True
    if corners is None:
        corners, fits = np.arange(len(old.corners)), old.has_faces(faces)
    if not fits or len(vertices := old.match_vertices(faces.corners, corners)) != len(
        old.positions
    ):
        raise SpoliaError(
            f"mesh '{mesh.name}' has shape keys, which a change of topology cannot keep; "
            "remove them first"
        )
    positions = old.positions[vertices]
    positions[: len(result.positions)] = convert_to_mesh(result.positions, origin)
    shifts = positions - old.positions[vertices]
    basis = mesh.shape_keys.reference_key
    keys = []
    for key in mesh.shape_keys.key_blocks:
        points = read_values(key.data, "co", np.float32, 3)[vertices]
        is_shown = key == basis and np.array_equal(points, old.positions[vertices])
        # Blender copies the basis to the mesh, where a rounding would look like a hand edit.
        keys.append(positions if is_shown else points + shifts)
    return keys


def write(mesh: Mesh, keys: list[np.ndarray]) -> None:
    """Write what `shift_points` gave to the keys. A mesh with any must not be in Edit Mode."""
    if mesh.shape_keys is not None:
        for key, points in zip(mesh.shape_keys.key_blocks, keys, strict=True):
            key.data.foreach_set("co", points.ravel())
        mesh.update()
