"""Spolia's entries in the File menu, and dropping a model file or a listing on a viewport."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import bpy

from ..base.attachments import listen, register_classes
from ..edit.model_files import SUFFIXES


class SPOLIA_FH_models(bpy.types.FileHandler):
    bl_label = "Spolia Model"
    bl_import_operator = "spolia.import_model"
    bl_file_extensions = ";".join(SUFFIXES)

    @classmethod
    def poll_drop(cls, context: Any) -> bool:
        return context.area is not None and context.area.type in ("VIEW_3D", "OUTLINER")


def draw_import(menu: Any, _context: Any) -> None:
    menu.layout.operator("spolia.import_model", text="Spolia Model or Listing (.json, .txt)")


def draw_export(menu: Any, _context: Any) -> None:
    menu.layout.operator("spolia.export_dossier", text="Spolia Dossier (.html)")
    menu.layout.operator("spolia.export_model", text="Spolia Model (.json)").format = "MODEL"
    menu.layout.operator("spolia.export_model", text="Spolia Listing (.txt)").format = "LISTING"


def attach(stack: ExitStack) -> None:
    register_classes(stack, [SPOLIA_FH_models])
    types: Any = bpy.types
    listen(stack, draw_import, types.TOPBAR_MT_file_import)
    listen(stack, draw_export, types.TOPBAR_MT_file_export)
