"""Reading and writing .blend files."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy

from ...addon.edit.objects import has_history
from ...addon.edit.transaction import copy_with_hand_edits, edit, require_mesh
from ...addon.mesh.display import find_rendered_paint
from ...kernel.base.errors import SpoliaError
from ..base.console import prefix_errors
from ..base.source import Source
from ..mesh_files.content import check_readable
from .face_colors import color_by_evidence
from .scene import show_alone
from .versions import describe_saving_loss


def _open(path: Path) -> None:
    check_readable(path)
    bpy.ops.wm.open_mainfile(filepath=str(path.absolute()), use_scripts=False)


def _find_history_object(path: Path) -> bpy.types.Object:
    """Return the object whose history is meant: the active one, or else the only one."""
    holders = [obj for obj in bpy.data.objects if has_history(obj)]
    if not holders:
        raise SpoliaError(f"{path}: no object has a Spolia history")
    layer = bpy.context.view_layer
    if layer and (active := layer.objects.active) and active in holders:
        return active
    if len({obj.data for obj in holders}) > 1:
        names = ", ".join(f"'{obj.name}'" for obj in holders)
        raise SpoliaError(f"{path}: {names} each have a history; save the file with one active")
    return holders[0]


def read_blend(path: Path) -> Source:
    """Open a .blend and return its history, with steps added for hand edits not yet captured.

    It is the history of the active object, or else the only one. Raises SpoliaError if there is
    none, or if there are several and none is active.
    """
    _open(path)
    obj = _find_history_object(path)
    with prefix_errors(path):
        mesh = require_mesh(obj)
        model = copy_with_hand_edits(mesh)
    return Source(
        path, model, obj.name, loss=describe_saving_loss(), paint=find_rendered_paint(mesh)
    )


@contextmanager
def _enter_editable_mode(obj: Any) -> Iterator[None]:
    """Be in Object Mode within the block, if the history cannot be edited in the object's mode."""
    mode = obj.mode
    is_left = mode == "SCULPT" or (mode == "EDIT" and obj.data.shape_keys)
    if is_left:
        bpy.ops.object.mode_set(mode="OBJECT")
    yield
    if is_left:
        bpy.ops.object.mode_set(mode=mode)


def encode(source: Source, destination: Path) -> bytes:
    """Return a .blend of the model. One that came from a .blend keeps the rest of that file.

    The destination's folder must be writable, since a draft is saved there and removed again.
    """
    if source.object_name is None:
        obj = show_alone(source)
    else:
        _open(source.path)
        obj = _find_history_object(source.path)
        with prefix_errors(source.path), _enter_editable_mode(obj), edit(obj) as model:
            model.take_history(source.model)
    if source.view.color_by:
        if obj.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        color_by_evidence(obj.data, source)
    # Blender makes the paths of textures and libraries relative to the folder that it saves in.
    draft = destination.absolute().with_name(f".spolia-{os.urandom(8).hex()}.blend")
    try:
        bpy.ops.wm.save_as_mainfile(filepath=str(draft), copy=True)
        return draft.read_bytes()
    finally:
        draft.unlink(missing_ok=True)
