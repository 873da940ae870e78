"""Adding classes, properties and handlers to Blender until an ExitStack is closed."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import Any

import bpy

_PACKAGE = sys.modules[__name__.rpartition(".addon.")[0]]
"""Keeps `bpy` 4.2 from crashing when Python exits.

It never frees a property's callbacks. Their globals hold `bpy`, which then cannot shut down. Python
empties the globals of the modules that are still alive, and through this reference they all are.
"""


def register_classes(stack: ExitStack, classes: Iterable[type]) -> None:
    for cls in classes:
        bpy.utils.register_class(cls)
        stack.callback(unregister_class, cls)


def listen(stack: ExitStack, listener: Callable[..., None], *events: Any) -> None:
    """Append a function to lists of handlers, or to menus, for as long as Spolia is registered."""
    for event in events:
        event.append(listener)
        stack.callback(event.remove, listener)


def add_property(stack: ExitStack, owner: type, name: str, definition: Any) -> None:
    """Give one of Blender's types a property, for as long as Spolia is registered."""
    setattr(owner, name, definition)
    stack.callback(_remove_property, owner, name)


def draw_in_viewports(stack: ExitStack, draw: Callable[[], None], stage: str) -> None:
    """Have `draw` called at the stage "POST_VIEW" or "POST_PIXEL", after those added before."""
    space: Any = bpy.types.SpaceView3D
    handler = space.draw_handler_add(draw, (), "WINDOW", stage)
    stack.callback(space.draw_handler_remove, handler, "WINDOW")


def unregister_class(cls: type) -> None:
    """Unregister a class, unless another copy of Spolia, registered later, has replaced it."""
    if "bl_rna" in vars(cls):  # This is Blender's `is_registered`, which gizmos lack.
        bpy.utils.unregister_class(cls)


def _remove_property(owner: type, name: str) -> None:
    if hasattr(owner, name):
        delattr(owner, name)
