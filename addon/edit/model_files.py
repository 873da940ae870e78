"""Model files and listings: making objects of them, and preparing an object's history for one."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from bpy.types import Object

from ...kernel.model import Model, load
from ..base.progress import show_progress
from .objects import copy_model, create_object
from .transaction import capture_hand_edits, is_hand_edited, require_mesh

MODEL_SUFFIXES = (".json",)
LISTING_SUFFIXES = (".txt", ".listing")
SUFFIXES = (*MODEL_SUFFIXES, *LISTING_SUFFIXES)


def import_models(files: Sequence[tuple[Path, str]]) -> list[Object]:
    """Make and select an object for each path and name.

    Raises SpoliaError before any is made if a file cannot be read.
    """
    with show_progress():
        models = [load(path) for path, _ in files]
        for model in models:
            model.evaluate()
    objects = [create_object(model, name) for model, (_, name) in zip(models, files, strict=True)]
    for obj in objects:
        obj.select_set(state=True)
    return objects


def prepare_export(obj: Object) -> Model:
    """Record an object's hand edits as steps, and return a copy of its history."""
    mesh = require_mesh(obj)
    if mesh.is_editmode or is_hand_edited(mesh):
        capture_hand_edits(mesh)
    return copy_model(obj)
