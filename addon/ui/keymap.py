"""The add-on's shortcut, which can be changed under Preferences > Keymap > 3D View > Mesh."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import bpy


def attach(stack: ExitStack) -> None:
    manager: Any = bpy.context.window_manager
    if manager is None or manager.keyconfigs.addon is None:
        return
    keymap = manager.keyconfigs.addon.keymaps.new(name="Mesh")
    item = keymap.keymap_items.new("wm.call_menu_pie", "Q", "PRESS", shift=True)
    item.properties.name = "SPOLIA_MT_pie"
    stack.callback(_remove, item.id)


def _remove(item_id: int) -> None:
    # Loading factory settings frees the keymaps, so no reference to one is kept.
    manager: Any = bpy.context.window_manager
    keymap = manager.keyconfigs.addon and manager.keyconfigs.addon.keymaps.get("Mesh")
    item = keymap and keymap.keymap_items.from_id(item_id)
    if item and getattr(item.properties, "name", "") == "SPOLIA_MT_pie":
        keymap.keymap_items.remove(item)
