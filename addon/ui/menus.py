"""The operations in Blender's menus, by group."""

from __future__ import annotations

from contextlib import ExitStack
from itertools import groupby
from typing import Any

import bpy
from bpy.types import Menu

from ...kernel.operations import OPERATIONS
from ...kernel.operations.operation import Operation
from ..base.attachments import listen
from ..base.parameter_properties import has_operator
from ..base.registry import find_registry
from ..base.rule_names import name_operator
from ..edit.objects import has_history
from ..edit.picks import is_selected_for

_GROUP_ICONS = {
    "Create": "ADD",
    "Grow": "MOD_SOLIDIFY",
    "Cut": "MOD_BEVEL",
    "Build": "HOME",
    "Place": "MOD_ARRAY",
    "Refine": "MOD_SUBSURF",
    "Own": "USER",
}
_KINDS = ("vertex", "edge", "face")
_ORDER_OF_TARGETS = ("face", "edge", "vertex", "cell", "any")
_PIE = ("inset", "push_pull", None, "extrude", "bevel", "opening", "chamfer", "walls")
"""West, east, south, north, and then the corners. None is the menu of everything."""


def list_creations() -> list[Operation]:
    """Return the operations that have no targets."""
    return [item for group in group_operations().values() for item in group if not item.targets]


def group_operations() -> dict[str, list[Operation]]:
    """Return the operations that have an operator, users' rules included, by group and name."""
    groups: dict[str, list[Operation]] = {name: [] for name in _GROUP_ICONS}
    for _, operation in sorted(OPERATIONS.items()):
        if has_operator(operation):
            groups.setdefault(operation.group, []).append(operation)
    for _, operator in sorted(find_registry().rule_operators.items()):
        groups.get(operator.declaration.group, groups["Own"]).append(operator.declaration)
    return {name: operations for name, operations in groups.items() if operations}


def draw_buttons(layout: Any, operations: list[Operation]) -> None:
    layout.operator_context = "INVOKE_REGION_WIN"
    for operation in operations:
        place = layout
        if _lacks_selection(operation):
            # The operator cannot poll this: Adjust Last Operation polls with what a step leaves.
            place = layout.column()
            place.enabled = False
        name = name_operator(operation)
        place.operator(f"spolia.{name}", text=operation.title, icon=_choose_icon(operation))


def _lacks_selection(operation: Operation) -> bool:
    context: Any = bpy.context
    if not operation.targets or context.mode != "EDIT_MESH":
        return False
    return not is_selected_for(context.object.data, operation)


def list_acting_on(kind: str) -> list[Operation]:
    """Return the operations that take a "vertex", an "edge" or a "face"."""
    operations = (item for group in group_operations().values() for item in group)
    return [item for item in operations if kind in (item.cells or item.targets)]


def _offer_a_start(layout: Any, context: Any) -> None:
    if not has_history(context.object):
        layout.operator("spolia.from_mesh")
        layout.separator()


def draw_groups(layout: Any) -> None:
    """Draw a menu for each group of operations."""
    for group in group_operations():
        layout.menu(_name_menu(group), icon=_GROUP_ICONS.get(group, "NONE"))


def _choose_icon(operation: Operation) -> str:
    """Return the icon of what to select."""
    icons = {"vertex": "VERTEXSEL", "edge": "EDGESEL", "face": "FACESEL"}
    return icons.get(operation.targets[0], "RESTRICT_SELECT_OFF") if operation.targets else "NONE"


def _name_menu(group: str) -> str:
    return f"SPOLIA_MT_group_{group.lower()}"


def _make_group_menu(group: str) -> type:
    def draw(menu: Any, context: Any) -> None:
        operations = group_operations().get(group, [])
        parts = (
            [item for item in operations if item.targets[:1] == kinds]
            for kinds in ((), *((kind,) for kind in _ORDER_OF_TARGETS))
        )
        for place, part in enumerate(filter(None, parts)):
            if place:
                menu.layout.separator()
            draw_buttons(menu.layout, part)

    return type(_name_menu(group), (Menu,), {"bl_label": group, "draw": draw})


class SPOLIA_MT_add(Menu):
    bl_label = "Spolia"

    def draw(self, context: Any) -> None:
        draw_buttons(self.layout, list_creations())


class SPOLIA_MT_edit(Menu):
    bl_label = "Spolia"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        _offer_a_start(layout, context)
        draw_groups(layout)


class SPOLIA_MT_pie(Menu):
    bl_label = "Spolia"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        pie = layout.menu_pie()
        if not has_history(context.object):
            pie.operator("spolia.from_mesh")
            return
        # A pie places only its own buttons, so here an operator says what to select when it runs.
        for name in _PIE:
            if name is None:
                pie.operator("wm.call_menu", text="More", icon="MOD_BUILD").name = "SPOLIA_MT_edit"
            else:
                pie.operator(f"spolia.{name}", icon=_choose_icon(OPERATIONS[name]))


def _make_kind_menu(kind: str) -> type:
    def draw(menu: Any, context: Any) -> None:
        _offer_a_start(menu.layout, context)
        for place, (_, part) in enumerate(groupby(list_acting_on(kind), lambda item: item.group)):
            if place:
                menu.layout.separator()
            draw_buttons(menu.layout, list(part))
        if kind == "face":
            menu.layout.separator()
            menu.layout.operator("spolia.find_step", icon="EYEDROPPER")

    return type(f"SPOLIA_MT_{kind}", (Menu,), {"bl_label": "Spolia", "draw": draw})


def make_classes() -> tuple[type, ...]:
    groups = map(_make_group_menu, _GROUP_ICONS | group_operations())
    return SPOLIA_MT_add, SPOLIA_MT_edit, SPOLIA_MT_pie, *map(_make_kind_menu, _KINDS), *groups


def _draw_in_add(menu: Any, context: Any) -> None:
    menu.layout.menu("SPOLIA_MT_add", icon="MOD_BUILD")


def _draw_in_mesh_add(menu: Any, context: Any) -> None:
    # In Edit Mode, Blender's Add menu is Object Mode's Add > Mesh.
    if context.mode == "EDIT_MESH":
        menu.layout.separator()
        _draw_in_add(menu, context)


def _make_entry(kind: str) -> Any:
    def draw(menu: Any, context: Any) -> None:
        menu.layout.separator()
        menu.layout.menu(f"SPOLIA_MT_{kind}", icon="MOD_BUILD")

    return draw


def _draw_in_context_menu(menu: Any, context: Any) -> None:
    modes = list(context.tool_settings.mesh_select_mode)
    name = _KINDS[modes.index(True)] if sum(modes) == 1 else "edit"
    menu.layout.menu(f"SPOLIA_MT_{name}", icon="MOD_BUILD")
    menu.layout.separator()


def attach(stack: ExitStack) -> None:
    context_menu: Any = bpy.types.VIEW3D_MT_edit_mesh_context_menu
    context_menu.prepend(_draw_in_context_menu)
    stack.callback(context_menu.remove, _draw_in_context_menu)
    for name, entry in (
        ("VIEW3D_MT_add", _draw_in_add),
        ("VIEW3D_MT_mesh_add", _draw_in_mesh_add),
        ("VIEW3D_MT_edit_mesh", _make_entry("edit")),
        ("VIEW3D_MT_edit_mesh_vertices", _make_entry("vertex")),
        ("VIEW3D_MT_edit_mesh_edges", _make_entry("edge")),
        ("VIEW3D_MT_edit_mesh_faces", _make_entry("face")),
    ):
        listen(stack, entry, getattr(bpy.types, name))
