"""Registering Spolia with Blender. No other module knows the add-on, operators and cli together."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import bpy

from .kernel.base.collector import pause_collector

_REGISTRATIONS = ExitStack()
"""Undoes every registration, the last one first."""


def register() -> None:
    """Register the operators, the interface and the command line: all of them, or none."""
    unregister()
    with pause_collector(), ExitStack() as stack:
        # Importing takes most of the time, and is faster while the collector is paused.
        from . import operators
        from .addon.base import caches, deferred_work
        from .addon.base.attachments import register_classes
        from .addon.edit import handlers
        from .addon.properties import animation, study_fields, view_fields
        from .addon.properties.rule_registrar import RuleRegistrar
        from .addon.ui import file_menus, keymap, menus, panels, rule_panels, study_panels
        from .addon.viewport import color_view, gizmos, highlight
        from .operators.rule_operator import make_rule_operator

        # Blender shows menu entries, and calls handlers and drawing, in the order of this list.
        caches.attach(stack)
        register_classes(stack, operators.make_classes())
        register_classes(stack, (*panels.CLASSES, *study_panels.CLASSES))
        register_classes(stack, (*menus.make_classes(), *gizmos.CLASSES))
        for part in (
            view_fields,
            study_fields,
            keymap,
            menus,
            handlers,
            deferred_work,
            color_view,  # Its colors are drawn first, under the highlight.
            highlight,
            animation,
            file_menus,
            rule_panels,
        ):
            part.attach(stack)
        RuleRegistrar(make_rule_operator).attach(stack)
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
