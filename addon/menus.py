"""The operations in Blender's menus."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import bpy
from bpy.types import Menu

from ..kernel.operations import OPERATIONS
from ..kernel.operations.operation import Operation
from .properties import has_operator


def creations() -> list[Operation]:
    return [item for item in OPERATIONS.values() if has_operator(item) and not item.targets]


def edits_by_target() -> dict[str, list[Operation]]:
    """The operations that act on a selection, by what they need selected."""
    groups: dict[str, list[Operation]] = {kind: [] for kind in ("vertex", "edge", "face", "any")}
    for operation in OPERATIONS.values():
        if has_operator(operation) and operation.targets:
            groups.setdefault(operation.targets[0], []).append(operation)
    return groups


def draw_buttons(layout: Any, operations: list[Operation]) -> None:
    for operation in operations:
        layout.operator(f"spolia.{operation.name}", text=operation.title)


class SPOLIA_MT_add(Menu):
    bl_label = "Spolia"

    def draw(self, context: Any) -> None:
        draw_buttons(self.layout, creations())


class SPOLIA_MT_edit(Menu):
    bl_label = "Spolia"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        for operations in edits_by_target().values():
            draw_buttons(layout, operations)
            layout.separator()
        layout.operator("spolia.from_mesh")


CLASSES = (SPOLIA_MT_add, SPOLIA_MT_edit)


def _add_entry(menu: Any, context: Any) -> None:
    menu.layout.menu("SPOLIA_MT_add", icon="MOD_BUILD")


def _edit_entry(menu: Any, context: Any) -> None:
    menu.layout.separator()
    menu.layout.menu("SPOLIA_MT_edit", icon="MOD_BUILD")


def attach(stack: ExitStack) -> None:
    for name, entry in (("VIEW3D_MT_add", _add_entry), ("VIEW3D_MT_edit_mesh", _edit_entry)):
        menu = getattr(bpy.types, name)
        menu.append(entry)
        stack.callback(menu.remove, entry)
