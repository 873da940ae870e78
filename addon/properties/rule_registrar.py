"""Keeping operators and fields registered for the users' rules, as these come and go."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ...kernel.operations.operation import Operation
from ..base import deferred_work, viewports
from ..base.attachments import listen, unregister_class
from ..base.registry import find_registry
from ..store import channels
from ..user_rules import rule_offers, rule_sources
from . import animation, view_fields


class RuleRegistrar:
    """Lives as long as the registration, and lists the operators in its `Registry`."""

    def __init__(self, make_operator: Callable[[str, Operation], type]) -> None:
        """`make_operator` gives the class of a rule's operator, from its name and the rule."""
        self._make_operator, self._registry = make_operator, find_registry()
        self._fields: list[tuple[type, str]] = []  # each class, and the property added to it
        self._scene: tuple[int, ...] = ()  # what decides the offer, as of the last look
        self._timer = self._refresh_between_operators  # Blender tells timers apart by identity.

    def attach(self, stack: ExitStack) -> None:
        """Attach this last, when all of Spolia's own operators have their names."""
        operators: Any = bpy.ops
        self._registry.shipped_operators = frozenset(dir(operators.spolia))
        stack.callback(self._remove_all)
        events: Any = bpy.app.handlers
        listen(stack, self.refresh, self._registry.rule_listeners)
        listen(stack, persistent(lambda *_: self._follow_scene()), events.depsgraph_update_post)
        after_change = persistent(lambda *_: self.refresh())
        listen(stack, after_change, events.load_post, events.undo_post, events.redo_post)
        rule_sources.keep_folder(rule_sources.read_folder())
        self.refresh()
        if not hasattr(bpy.data, "meshes"):  # Blender hides the data from an add-on being enabled.
            self._scene = ()
            self._refresh_soon()

    def refresh(self, *, may_replace: bool = False) -> None:
        """Register what is missing, now. What is outdated goes as soon as that is safe.

        Unregistering an operator frees all that Blender could redo, even one that it is redoing.
        """
        if not deferred_work.is_main_thread():
            return  # A render plays what is registered already.
        self._scene, registry = _summarize_scene(), self._registry
        models, count = list(rule_offers.list_rule_models()), len(self._fields)
        for _, model in models:
            for operation in rule_sources.load_operations(model.rules).values():
                self._add_fields(operation)
        for mesh, _ in models if len(self._fields) > count else ():
            animation.revive_curves(mesh)
        wanted = {name: offer.operation for name, offer in rule_offers.list_offers().items()}
        outdated = [
            name
            for name, cls in registry.rule_operators.items()
            if name not in wanted or _summarize(cls.declaration) != _summarize(wanted[name])
        ]
        if (may_replace or bpy.app.background) and not registry.running_rules:
            for name in outdated:
                unregister_class(registry.rule_operators.pop(name))
        elif outdated:
            self._scene = () if bpy.app.background else self._scene
            self._refresh_soon()
        for name, operation in wanted.items():
            if name not in registry.rule_operators:
                cls = self._make_operator(name, operation)
                bpy.utils.register_class(cls)
                registry.rule_operators[name] = cls

    def _add_fields(self, operation: Operation) -> None:
        numeric = channels.list_animatable(operation)
        for parameter in operation.parameters:
            name = channels.name_field(operation.name, parameter)
            if name in view_fields.SpoliaView.bl_rna.properties:
                continue
            definitions = {view_fields.SpoliaView: view_fields.make_field(operation, parameter)}
            if parameter in numeric:
                definitions[animation.SpoliaStep] = animation.make_field(name, parameter)
            for owner, definition in definitions.items():
                setattr(owner, name, definition)
                self._fields.append((owner, name))

    def _follow_scene(self) -> None:
        if _summarize_scene() != self._scene:
            self.refresh()

    def _refresh_soon(self) -> None:
        if not bpy.app.timers.is_registered(self._timer):
            bpy.app.timers.register(self._timer, persistent=True)

    def _refresh_between_operators(self) -> None:
        self.refresh(may_replace=True)
        viewports.redraw()

    def _remove_all(self) -> None:
        deferred_work.stop_timer(self._timer)
        for cls in self._registry.rule_operators.values():
            unregister_class(cls)
        for owner, name in reversed(self._fields):
            if getattr(owner, "is_registered", False):
                delattr(owner, name)


def _summarize(rule: Operation) -> tuple[Any, ...]:
    """Return all that an operator and its menu entry show of a rule."""
    return rule.name, rule.description, rule.group, rule.orbits, rule.parameters


def _summarize_scene() -> tuple[int, ...]:
    counts = (len(getattr(bpy.data, name, ())) for name in ("meshes", "texts"))
    return *counts, getattr(rule_offers.get_active_data(), "session_uid", 0)
