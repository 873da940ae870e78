"""What lives in Blender: the stored history, mesh writing, picking, panels and handlers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import Any

import bpy

from ..kernel.base.collector import collector_paused

_registered = ExitStack()
"""Undoes every registration, the last one first."""


def register() -> None:
    """Register the operators, the interface and the command line: all of them, or none."""
    with collector_paused():
        _register()


def _register() -> None:
    from .. import operators
    from ..operators import file_menus, rule_registry, study_registry
    from .base import deferred_work
    from .edit import handlers
    from .properties import animation, fields
    from .ui import menus, panels
    from .viewport import gizmos, highlight

    unregister()
    with ExitStack() as stack:
        classes = (*operators.classes(), *fields.classes(), *panels.CLASSES, *menus.classes())
        register_classes(stack, classes)
        for module in (
            fields,
            menus,
            handlers,
            deferred_work,
            gizmos,
            study_registry,  # Its colors are drawn first, under the highlight.
            highlight,
            animation,
            file_menus,
            rule_registry,
        ):
            attach: Callable[[ExitStack], None] = module.attach
            attach(stack)
        utils: Any = bpy.utils
        command = utils.register_cli_command("spolia", _run_command)
        stack.callback(utils.unregister_cli_command, command)
        _registered.push(stack.pop_all())


def unregister() -> None:
    """Take back `register`. Harmless when nothing is registered."""
    _registered.close()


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


def _run_command(arguments: list[str]) -> int:
    from .. import cli

    return cli.main(list(arguments))
