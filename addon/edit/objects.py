"""Objects that have a history: making them, and telling them from others."""

from __future__ import annotations

import bpy
import numpy as np
from bpy.types import Mesh, Object

from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model
from ..attributes import artist_data
from ..base import viewports
from ..base.progress import show_progress
from ..capture import vertex_paint
from ..mesh import display, element_ids, embeddings
from ..mesh.reader import MeshArrays, open_plain, read_arrays, read_face_colors
from ..store import origins, storage
from ..store.history_cache import get_entry
from .rebuild import commit
from .transaction import check_local, check_writable, require_mesh, resume


def has_history(obj: Object | None) -> bool:
    """Whether this is a mesh object with a stored history, readable or not."""
    return obj is not None and isinstance(obj.data, Mesh) and storage.is_stored(obj.data)


def copy_model(obj: Object) -> Model:
    """Return a copy of an object's stored history, without its pending hand edits.

    Editing the copy leaves the object alone. Raises SpoliaError if there is no readable history.
    """
    return storage.read_entry(require_mesh(obj)).stored.copy()


def create_object(model: Model, name: str) -> Object:
    """Make a mesh object from a model, in the active collection, active and alone selected.

    Blender is put into Object Mode. The object takes the model over, so change it only through
    `edit` from then on. Raises SpoliaError if the collection is read-only, or the result is too far
    away for Blender.
    """
    context = bpy.context
    layer, collection = context.view_layer, context.collection
    if layer is None or collection is None or not collection.is_editable:
        raise SpoliaError("the active collection is linked from another file and is read-only")
    with show_progress():
        origins.choose(model.evaluate().positions)  # A failure must come before anything is made.
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    mesh = bpy.data.meshes.new(name)
    mesh.materials.append(display.ensure_color_material())
    commit(mesh, model, read_arrays(mesh))
    obj = bpy.data.objects.new(name, mesh)
    obj.location = storage.read_origin(mesh)
    collection.objects.link(obj)
    layer.update()
    for other in list(layer.objects.selected):
        other.select_set(state=False)
    obj.select_set(state=True)
    layer.objects.active = obj
    viewports.show_colors()
    return obj


def count_later_steps(mesh: Mesh) -> int:
    """Return how many steps follow the rollback marker; 0 if the history is unreadable."""
    entry = storage.find_readable(mesh)
    return len(entry.rows) - 1 - entry.marker_row if entry else 0


def apply_history(obj: Object, *, drop_later_steps: bool = False) -> None:
    """Remove an object's history, readable or not, and keep its mesh as it is now.

    Raises SpoliaError if the mesh is linked, if it is in Edit Mode and the object is not the active
    one, or if steps follow the rollback marker and may not be dropped.
    """
    mesh = require_mesh(obj)
    check_local(mesh)
    if (count := count_later_steps(mesh)) and not drop_later_steps:
        raise SpoliaError(
            f"'{obj.name}' is rolled back, and would lose the {count:,} "
            f"{'step' if count == 1 else 'steps'} after the marker; "
            "press To End first, or pass drop_later_steps=True"
        )
    resume(mesh)
    was_editing = mesh.is_editmode
    if was_editing and (bpy.context.object != obj):
        raise SpoliaError(f"leave Edit Mode to apply the history of '{obj.name}'")
    storage.remove(mesh)
    if was_editing:
        bpy.ops.object.mode_set(mode="OBJECT")
    element_ids.remove(mesh)
    embeddings.release(mesh)
    display.follow_rendered_colors(mesh)
    if was_editing:
        bpy.ops.object.mode_set(mode="EDIT")
        storage.make_undoable()


def model_from_mesh(mesh: Mesh, arrays: MeshArrays, **options: bool) -> Model:
    """Return a model whose only step, with these options, is the mesh, which holds `arrays`."""
    colors = read_face_colors(mesh, arrays)
    corners, bounds = arrays.corners.tolist(), arrays.bounds.tolist()
    model = Model()
    model.add(
        "mesh",
        positions=arrays.positions.astype(np.float64),
        faces=[corners[start:end] for start, end in zip(bounds, bounds[1:], strict=False)],
        **({} if colors is None else {"colors": colors}),
        **options,
    )
    return model


def start_history(obj: Object) -> None:
    """Start a history whose first step is the object's mesh as it is now, in either mode.

    The mesh's notice names the data that a later change of topology will drop. Raises SpoliaError
    if the mesh has a history, is not writable, has no faces, or has faces that the kernel refuses.
    """
    mesh = require_mesh(obj)
    if storage.is_stored(mesh):
        raise SpoliaError(f"'{obj.name}' already has a history")
    check_writable(mesh)
    arrays = read_arrays(mesh)
    if not len(arrays.starts):
        raise SpoliaError(f"'{obj.name}' has no faces to start a history from")
    if not (np.abs(arrays.positions) <= storage.LARGEST).all():
        raise SpoliaError(f"some vertices of '{obj.name}' have no finite position")
    model = model_from_mesh(mesh, arrays)
    report = model.evaluate().steps[model.steps[0].id]
    if report.status != "ok":
        raise SpoliaError(f"'{obj.name}' cannot start a history: {report.message}")
    # The model's attribute, left by Apply History, may have been painted on since.
    is_painted = vertex_paint.would_overwrite(arrays, model.evaluate())
    strokes = is_painted and vertex_paint.keep_strokes(mesh, arrays)
    commit(mesh, model, arrays)
    if any(origins.choose(arrays.positions)):
        commit(mesh, model, read_arrays(mesh))  # This one gives the mesh its origin.
    if strokes:
        vertex_paint.report_strokes(mesh, strokes)
    if not mesh.materials:
        mesh.materials.append(display.ensure_color_material())
    display.follow_rendered_colors(mesh)
    viewports.show_colors()
    with open_plain(mesh) as plain:
        at_risk = ", ".join(artist_data.describe_dropped(plain))
    if at_risk:
        get_entry(mesh).add_notice(f"The first step that changes the topology will drop: {at_risk}")
