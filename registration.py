"""Registering Spolia with Blender. No other module knows the add-on, operators and cli together."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import bpy

from .kernel.base.collector import collector_paused

_REGISTRATIONS = ExitStack()
"""Undoes every registration, the last one first."""


def register() -> None:
    """Register the operators, the interface and the command line: all of them, or none."""
    unregister()
    with collector_paused(), ExitStack() as stack:
        # Importing takes most of the time, and is faster while the collector is paused.
        from . import operators
        from .addon.base import deferred_work
        from .addon.base.attachments import register_classes
        from .addon.edit import handlers
        from .addon.properties import animation, fields, rule_registry
        from .addon.ui import file_menus, menus, panels
        from .addon.viewport import gizmos, highlight
        from .operators import study_registry

        classes = (*operators.classes(), *fields.classes(), *panels.CLASSES, *menus.classes())
        register_classes(stack, classes)
        for attach in (
            fields.attach,
            menus.attach,
            handlers.attach,
            deferred_work.attach,
            gizmos.attach,
            study_registry.attach,  # Its colors are drawn first, under the highlight.
            highlight.attach,
            animation.attach,
            file_menus.attach,
            rule_registry.attach,
        ):
            attach(stack)
        utils: Any = bpy.utils
        command = utils.register_cli_command("spolia", _run_command)
        stack.callback(utils.unregister_cli_command, command)
        _REGISTRATIONS.push(stack.pop_all())


def unregister() -> None:
    """Take back `register`. Harmless when nothing is registered."""
    _REGISTRATIONS.close()


def _run_command(arguments: list[str]) -> int:
    from . import cli

    return cli.main(list(arguments))
