"""Reading and writing .blend files."""

from __future__ import annotations

import os
from pathlib import Path

import bpy

from ...addon.editing import edit
from ...addon.objects import has_history, model_of
from ...kernel.errors import SpoliaError
from ...kernel.model import Model
from ..source import Source
from .coloring import color_by_evidence
from .scene import show_alone


def _open(path: Path) -> None:
    try:
        path.open("rb").close()
    except OSError as error:
        raise SpoliaError(f"{path}: cannot read: {error.strerror}") from error
    bpy.ops.wm.open_mainfile(filepath=str(path.absolute()), use_scripts=False)


def _holder(path: Path) -> bpy.types.Object:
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


def read_model(path: Path) -> tuple[Model, str]:
    """Return the history stored in a .blend, and the name of its object."""
    _open(path)
    obj = _holder(path)
    try:
        return model_of(obj).copy(), obj.name
    except SpoliaError as error:
        raise SpoliaError(f"{path}: {error}") from error


def encode(source: Source, destination: Path) -> bytes:
    """Return a .blend of the model. One that came from a .blend keeps the rest of that file."""
    if source.object_name is None:
        obj = show_alone(source)
    else:
        _open(source.path)
        with edit(obj := _holder(source.path)) as model:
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
