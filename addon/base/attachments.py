"""Registering classes and handlers so that closing one ExitStack takes all of them back."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import Any

import bpy


def register_classes(stack: ExitStack, classes: Iterable[type]) -> None:
    for cls in classes:
        bpy.utils.register_class(cls)
        stack.callback(_unregister_class, cls)


def listen(stack: ExitStack, listener: Callable[..., None], *events: Any) -> None:
    """Append a function to lists of handlers, or to menus, for as long as Spolia is registered."""
    for event in events:
        event.append(listener)
        stack.callback(event.remove, listener)


def _unregister_class(cls: type) -> None:
    # Another copy of Spolia, registered later, has replaced the classes of this one.
    if getattr(cls, "is_registered", False):
        bpy.utils.unregister_class(cls)
