"""The operations in Blender's menus, by group."""

from __future__ import annotations

from contextlib import ExitStack
from functools import cache
from typing import Any

import bpy
from bpy.types import Menu

from ..kernel.operations import OPERATIONS
from ..kernel.operations.operation import Operation
from .objects import has_history
from .properties import has_operator

_GROUP_ICONS = {
    "Create": "ADD",
    "Grow": "MOD_SOLIDIFY",
    "Cut": "MOD_BEVEL",
    "Build": "HOME",
    "Place": "MOD_ARRAY",
    "Refine": "MOD_SUBSURF",
}
_ORDER_OF_TARGETS = ("face", "edge", "vertex", "cell", "any")


def creations() -> list[Operation]:
    return [item for group in by_group().values() for item in group if not item.targets]


def by_group() -> dict[str, list[Operation]]:
    """The operations that have an operator, by group and then by name."""
    groups: dict[str, list[Operation]] = {name: [] for name in _GROUP_ICONS}
    for _, operation in sorted(OPERATIONS.items()):
        if has_operator(operation):
            groups.setdefault(operation.group, []).append(operation)
    return {name: operations for name, operations in groups.items() if operations}


def draw_buttons(layout: Any, operations: list[Operation]) -> None:
    for operation in operations:
        layout.operator(f"spolia.{operation.name}", text=operation.title, icon=_icon(operation))


def draw_groups(layout: Any) -> None:
    """A menu for each group."""
    for group in by_group():
        layout.menu(_menu_name(group), icon=_GROUP_ICONS.get(group, "NONE"))


def _icon(operation: Operation) -> str:
    """Shows what to select."""
    icons = {"vertex": "VERTEXSEL", "edge": "EDGESEL", "face": "FACESEL"}
    return icons.get(operation.targets[0], "RESTRICT_SELECT_OFF") if operation.targets else "NONE"


def _menu_name(group: str) -> str:
    return f"SPOLIA_MT_group_{group.lower()}"


def _group_menu(group: str, operations: list[Operation]) -> type:
    def draw(menu: Any, context: Any) -> None:
        parts = (
            [item for item in operations if item.targets[:1] == kinds]
            for kinds in ((), *((kind,) for kind in _ORDER_OF_TARGETS))
        )
        for place, part in enumerate(filter(None, parts)):
            if place:
                menu.layout.separator()
            draw_buttons(menu.layout, part)

    return type(_menu_name(group), (Menu,), {"bl_label": group, "draw": draw})


class SPOLIA_MT_add(Menu):
    bl_label = "Spolia"

    def draw(self, context: Any) -> None:
        draw_buttons(self.layout, creations())


class SPOLIA_MT_edit(Menu):
    bl_label = "Spolia"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        draw_groups(layout)
        if not has_history(context.object):
            layout.separator()
            layout.operator("spolia.from_mesh")


@cache
def classes() -> tuple[type, ...]:
    return SPOLIA_MT_add, SPOLIA_MT_edit, *(_group_menu(*each) for each in by_group().items())


def _add_entry(menu: Any, context: Any) -> None:
    menu.layout.menu("SPOLIA_MT_add", icon="MOD_BUILD")


def _edit_mode_add_entry(menu: Any, context: Any) -> None:
    # In Edit Mode, Blender's Add menu is Object Mode's Add > Mesh.
    if context.mode == "EDIT_MESH":
        menu.layout.separator()
        _add_entry(menu, context)


def _edit_entry(menu: Any, context: Any) -> None:
    menu.layout.separator()
    menu.layout.menu("SPOLIA_MT_edit", icon="MOD_BUILD")


def attach(stack: ExitStack) -> None:
    for name, entry in (
        ("VIEW3D_MT_add", _add_entry),
        ("VIEW3D_MT_mesh_add", _edit_mode_add_entry),
        ("VIEW3D_MT_edit_mesh", _edit_entry),
    ):
        menu = getattr(bpy.types, name)
        menu.append(entry)
        stack.callback(menu.remove, entry)
