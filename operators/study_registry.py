"""Registering the interface for variables, dates, hypotheses and evidence."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import bpy

from ..addon.base.attachments import listen, register_classes
from ..addon.properties import study_fields
from ..addon.ui import study_panels
from ..addon.viewport import color_view
from . import dossier, hypotheses, study


def draw_export(menu: Any, _context: Any) -> None:
    menu.layout.operator("spolia.export_dossier", text="Spolia Dossier (.html)")


def attach(stack: ExitStack) -> None:
    study_fields.attach(stack)
    color_view.attach(stack)
    register_classes(stack, (*study.CLASSES, *hypotheses.CLASSES, *dossier.CLASSES))
    register_classes(stack, study_panels.CLASSES)
    listen(stack, draw_export, bpy.types.TOPBAR_MT_file_export)
