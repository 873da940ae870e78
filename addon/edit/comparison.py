"""The hypotheses of a model side by side, as plain objects in a collection of their own."""

from __future__ import annotations

import json
import zlib
from math import dist
from typing import Any

import bpy
import numpy as np
from mathutils import Euler, Matrix

from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model
from ...kernel.reports.comparison import Variant, compare
from ..base.caches import Lifetime, memoize
from ..base.progress import show_progress
from ..mesh import display, element_ids
from ..mesh.polylines import transform_points
from ..mesh.reader import read_arrays
from ..store import origins, storage
from .rebuild import commit
from .transaction import capture_hand_edits

_MARK = "spolia_comparison"
"""On the collection, the table; on an object, that the comparison made it."""
_HISTORY = "spolia_compared"
_GAP = 1.25


def find_collection(scene: Any) -> Any:
    """Return the collection of a scene's comparison, or None."""
    return next((each for each in scene.collection.children if _MARK in each), None)


def read_table(collection: Any) -> list[list[str]]:
    """Return a header and a row for each measure, variable and step, or [] if they are damaged."""
    try:
        return [[storage.clean_text(cell) for cell in row] for row in json.loads(collection[_MARK])]
    except (ValueError, TypeError, RecursionError):
        return []


def is_current(collection: Any, model: Model) -> bool:
    """Return whether the comparison was made of this history, whichever hypothesis it shows."""
    return bool(collection.get(_HISTORY) == _compute_digest(model))


@memoize(Lifetime.UNTIL_LOAD, size=1)
def _compute_digest(model: Model) -> str:
    shared = model.copy()
    shared.hypothesis = None
    return str(zlib.crc32(shared.dumps().encode(errors="replace")))


def lay_out(scene: Any, obj: Any) -> np.ndarray:
    """In Object Mode, make an object and a label for each hypothesis, along X from `obj`.

    They replace the last comparison. Hand edits become steps first. Returns the (2, 3) bounds in
    the world of all of them and `obj`. Raises SpoliaError if there is no hypothesis.
    """
    capture_hand_edits(obj.data)
    model = storage.read_entry(obj.data).stored.copy()
    if not model.hypotheses:
        raise SpoliaError("add a hypothesis first: there is nothing to compare")
    with show_progress():
        compared = compare(model)
    remove(scene)
    collection: Any = bpy.data.collections.new(f"{obj.name} Hypotheses")
    collection[_MARK], collection[_HISTORY] = json.dumps(compared.rows()), _compute_digest(model)
    scene.collection.children.link(collection)
    frame = origins.compute_world_matrix(obj)
    box = np.add(obj.bound_box, storage.read_origin(obj.data))
    points = np.concatenate([box, *(each.result.positions for each in compared)])
    points = transform_points(points, frame)
    low, high = points.min(axis=0), points.max(axis=0)
    width = float(max(high[0] - low[0], (high - low).max() / 2)) or 1.0
    size = width * min(0.22, 2.2 / max(len(each.label) for each in compared))
    for place, variant in enumerate(compared, 1):
        shift = Matrix.Translation((place * width * _GAP, 0, 0))
        label: Any = bpy.data.curves.new(variant.label, "FONT")
        label.body, label.size, label.offset = variant.label, size, size / 80
        label.align_x, label.align_y = "CENTER", "BOTTOM"
        front = Matrix.Translation(((low[0] + high[0]) / 2, low[1] - 2 * size, low[2]))
        front @= Matrix.Rotation(np.pi / 3, 4, "X")  # It reads from above and from the front.
        mesh, origin = _build_plain_mesh(model, variant, obj.data)
        for name, data, matrix in (
            (variant.label, mesh, Matrix((frame @ origins.make_translation(origin)).tolist())),
            (f"{variant.label} Label", label, front),
        ):
            made = bpy.data.objects.new(name, data)
            made[_MARK], made.matrix_world = True, shift @ matrix
            collection.objects.link(made)
    return np.array((low, high + (len(compared) * width * _GAP, 0, 0)))


def frame_view(view: Any, low: np.ndarray, high: np.ndarray) -> None:
    """Point a 3D view at the box between these corners, unless it is None or a camera's."""
    if view is not None and view.view_perspective != "CAMERA":
        view.view_location = ((low + high) / 2).tolist()
        view.view_distance = 1.6 * dist(low, high)
        view.view_rotation = Euler((1.05, 0, 0.2)).to_quaternion()  # The labels face front.


def _build_plain_mesh(model: Model, variant: Variant, original: Any) -> tuple[Any, storage.Origin]:
    mesh = bpy.data.meshes.new(variant.label)
    mesh.materials.append(next(iter(original.materials), None) or display.ensure_color_material())
    model.hypothesis = variant.name
    commit(mesh, model, read_arrays(mesh))
    origin = storage.read_origin(mesh)
    storage.remove(mesh)
    element_ids.remove(mesh)
    return mesh, origin


def remove(scene: Any) -> None:
    """Remove the comparison. What the user has put into its collection stays in the scene."""
    if (collection := find_collection(scene)) is None:
        return
    for child in collection.children:
        if child.name not in scene.collection.children:
            scene.collection.children.link(child)
    for obj in list(collection.objects):
        if _MARK in obj and not (obj.type == "MESH" and storage.is_stored(obj.data)):
            data = obj.data
            bpy.data.objects.remove(obj)
            if data is not None and not data.users:
                bpy.data.batch_remove([data])
        elif len(obj.users_collection) == 1:
            scene.collection.objects.link(obj)
    bpy.data.collections.remove(collection)
