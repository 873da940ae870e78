"""Keeping operators and fields registered for the users' rules, as these come and go."""

from __future__ import annotations

import threading
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ...kernel.operations.operation import Operation
from ...operators import inference, rules, user_rule
from ..base import deferred_work, rule_names
from ..base.attachments import listen, register_classes
from ..store import channels
from ..ui import rule_panels
from ..user_rules import rule_offers, rule_sources
from . import animation, fields


@dataclass
class _State:
    operators: dict[str, type] = field(default_factory=dict)
    fields: list[tuple[type, str]] = field(default_factory=list)
    scene: tuple[int, ...] = ()  # what decides the offer, as of the last look


_state = _State()


def refresh(*, may_replace: bool = False) -> None:
    """Register what is missing, now. What is outdated goes as soon as that is safe.

    Unregistering an operator frees all that Blender could redo, even one that it is redoing.
    """
    if threading.current_thread() is not threading.main_thread():
        return  # A render plays what is registered already.
    _state.scene = _scene()
    models, count = list(rule_offers.models_with_rules()), len(_state.fields)
    for _, model in models:
        for operation in rule_sources.operations_of(model.rules).values():
            _add_fields(operation)
    for mesh, _ in models if len(_state.fields) > count else ():
        animation.revive(mesh)
    wanted = {name: offer.operation for name, offer in rule_offers.on_offer().items()}
    outdated = [
        name
        for name, operation in rule_offers.registered.items()
        if name not in wanted or _outline(operation) != _outline(wanted[name])
    ]
    if (may_replace or bpy.app.background) and not user_rule.running:
        for name in outdated:
            _remove_operator(name)
    elif outdated:
        _state.scene = () if bpy.app.background else _state.scene
        _soon()
    for name, operation in wanted.items():
        if name not in _state.operators:
            cls = user_rule.operator_for_rule(name, operation)
            bpy.utils.register_class(cls)
            _state.operators[name], rule_offers.registered[name] = cls, operation


def _outline(operation: Operation) -> tuple[Any, ...]:
    """All that an operator and its menu entry show of a rule."""
    each = operation
    return each.name, each.description, each.group, each.orbits, each.parameters


def _add_fields(operation: Operation) -> None:
    numeric = channels.numeric_parameters(operation)
    for parameter in operation.parameters:
        name = channels.field_name(operation.name, parameter)
        if name in _properties_of(fields.view_class()):
            continue
        made = {fields.view_class(): fields.field_for(operation, parameter)}
        if parameter in numeric:
            made[animation.item_class()] = animation.field_for(name, parameter)
        for owner, value in made.items():
            setattr(owner, name, value)
            _state.fields.append((owner, name))


def _properties_of(owner: Any) -> Any:
    return owner.bl_rna.properties


def _remove_operator(name: str) -> None:
    cls = _state.operators.pop(name)
    del rule_offers.registered[name]
    if getattr(cls, "is_registered", False):
        bpy.utils.unregister_class(cls)


def _soon() -> None:
    if not bpy.app.timers.is_registered(_on_timer):
        bpy.app.timers.register(_on_timer, persistent=True)


def _on_timer() -> None:
    refresh(may_replace=True)
    deferred_work.redraw()


def _scene() -> tuple[int, ...]:
    counts = (len(getattr(bpy.data, name, ())) for name in ("meshes", "texts"))
    return *counts, getattr(rule_offers.active_mesh(), "session_uid", 0)


@persistent
def _after_update(*_: Any) -> None:
    if _scene() != _state.scene:
        refresh()


@persistent
def _after_change(*_: Any) -> None:
    refresh()


def _forget() -> None:
    if bpy.app.timers.is_registered(_on_timer):
        bpy.app.timers.unregister(_on_timer)
    for name in list(_state.operators):
        _remove_operator(name)
    while _state.fields:
        owner, name = _state.fields.pop()
        if getattr(owner, "is_registered", False):
            delattr(owner, name)
    rule_sources.keep_folder(rule_sources.Folder())


def attach(stack: ExitStack) -> None:
    """Comes last, when all of Spolia's own operators have their names."""
    register_classes(stack, (*rules.CLASSES, *inference.CLASSES))
    rule_panels.attach(stack)
    rule_names.taken.clear()
    operators: Any = bpy.ops
    rule_names.taken.update(dir(operators.spolia))
    stack.callback(_forget)
    events: Any = bpy.app.handlers
    listen(stack, refresh, rule_offers.listeners)
    listen(stack, _after_update, events.depsgraph_update_post)
    listen(stack, _after_change, events.load_post, events.undo_post, events.redo_post)
    rule_sources.keep_folder(rule_sources.read_folder())
    refresh()
    if not hasattr(bpy.data, "meshes"):  # Blender hides the data from an add-on that it enables.
        _state.scene = ()
        _soon()
