"""Keyframes and drivers: whatever changes a step's item in `channels` changes the history."""

from __future__ import annotations

import re
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Mesh, PropertyGroup

from ...kernel.base.errors import SpoliaError, suggest
from ...kernel.model import Model
from ...kernel.operations import OPERATIONS
from ...kernel.rules.parameter import Parameter
from ..base import deferred_work
from ..base.attachments import add_property, listen, register_classes
from ..base.parameter_properties import make_property
from ..base.rule_names import OWN
from ..edit.panel_edits import edit_shown
from ..edit.rebuild import WriteRefused, write_patiently
from ..edit.transaction import check_writable, edit_mesh, resume
from ..store import channels, storage, study_channels, study_view
from ..store.history_cache import CacheEntry, get_entry

_PATH = re.compile(rf'{channels.COLLECTION}\[(?:(\d+)|"(\d+)")\]\.(\w+)')

_following = threading.Lock()
"""Held by `follow`, which Blender calls again for the updates that it asks for."""

Values = dict[int, dict[str, Any]]
"""Parameters by name, for each step id."""

Changes = dict[str, Callable[[Model], None]]
"""Edits, by what they are called in a refusal."""


def ensure_data_path(mesh: Mesh, step: int, parameter: str) -> str:
    """Return the path, from the mesh, by which a step's number is keyframed or driven.

    This makes the step's item if it is missing. The path stays that step's whatever becomes of the
    history, and angles are in radians there. Raises SpoliaError if the mesh is not writable, if the
    step has no such number, or if that follows an expression.
    """
    model = storage.read_entry(mesh).stored
    check_writable(mesh)
    known = model.shown(step)
    study_view.check_plain(known, parameter)
    numeric = {p.name: p for p in channels.list_animatable(model.operation(known.operation))}
    names = [name for name in numeric if known.parameters.get(name) is not None]
    if parameter not in names:
        hint = suggest(str(parameter), names) or f"; it has {', '.join(names) or 'none'}"
        raise SpoliaError(f"{known.title} has no number '{parameter}' to animate{hint}")
    field = channels.name_field(known.operation, numeric[parameter])
    return str(channels.ensure_item(mesh, known).path_from_id(field))


def list_curves(mesh: Mesh, path: str) -> list[Any]:
    """Return the curves and drivers whose data path starts with `path`."""
    return [each for each in channels.list_curves(mesh) if each.data_path.startswith(path)]


def key_years(mesh: Mesh, scene: Any) -> None:
    """Keyframe the year, linearly from the model's first date to its last, over a scene's frames.

    Raises SpoliaError if the model has no dates, or if its year is animated already.
    """
    with edit_mesh(mesh) as model:
        if (years := study_view.find_year_range(model)) is None:
            raise SpoliaError("give a step or a period some dates first")
        if list_curves(mesh, study_channels.YEAR_PATH):
            raise SpoliaError("the year is animated already; clear its keyframes first")
        model.year = years[0]
    for frame, year in zip((scene.frame_start, scene.frame_end), years, strict=True):
        getattr(mesh, study_view.STUDY).year = year
        mesh.keyframe_insert(study_channels.YEAR_PATH, frame=frame)
    for curve in list_curves(mesh, study_channels.YEAR_PATH):
        for point in curve.keyframe_points:
            point.interpolation = "LINEAR"
    scene.frame_set(scene.frame_current)


def revive_curves(mesh: Mesh) -> None:
    """Switch on the curves that Blender disabled while a user's rule had no fields registered."""
    for curve in list_curves(mesh, channels.COLLECTION):
        if f"].{OWN}" in curve.data_path:
            curve.data_path = curve.data_path  # This has its dependencies built again.
            curve.is_valid = True
            if curve.driver is not None:
                curve.driver.is_valid = True


def find_animated_fields(mesh: Mesh) -> set[tuple[int, str]]:
    """Return the index of the item and the name of each field that is keyframed or driven."""
    if mesh.animation_data is None:
        return set()
    items = getattr(mesh, channels.COLLECTION)
    paths = filter(None, (_PATH.fullmatch(each.data_path) for each in channels.list_curves(mesh)))
    fields = {(int(path[1]) if path[1] else items.find(path[2]), path[3]) for path in paths}
    return {(index, field) for index, field in fields if 0 <= index < len(items)}


def _find_differences(entry: CacheEntry, fields: list[tuple[Any, str]]) -> Values:
    """Return the values of these (item, field) pairs that differ from the history."""
    values: Values = {}
    for item, field in fields:
        if (step := channels.find_step(item, entry)) is None:
            continue
        if not hasattr(item, field):
            continue  # Its rule has just arrived, or has lost this parameter.
        for parameter in channels.list_animatable(entry.stored.operation(step.operation)):
            # What is unset stays so: an old curve must not switch a step back to its alternative.
            known = step.parameters.get(parameter.name)
            if known is not None and field == channels.name_field(step.operation, parameter):
                if (held := channels.read_value(item, step, parameter)) != known:
                    values.setdefault(step.id, {})[parameter.name] = held
    return values


def _find_step_changes(mesh: Mesh, fields: list[tuple[Any, str]]) -> Changes:
    return {
        f"step {step}, {name}" if name else f"step {step}": partial(
            study_view.set_numbers, step=step, values=values
        )
        for step, differing in _find_differences(storage.read_entry(mesh), fields).items()
        for name, values in _split_values(get_entry(mesh).stored, step, differing)
    }


def _split_values(model: Model, step: int, values: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Yield each value that has an expression alone, so that its refusal spares the others."""
    expressions = model.shown(step).expressions
    yield from ((name, {name: values[name]}) for name in values if name in expressions)
    if plain := {name: value for name, value in values.items() if name not in expressions}:
        yield "", plain


def _find_study_changes(mesh: Mesh, played: Any) -> Changes:
    """Return the edits that give the history the animated year and variables of `played`."""
    model, study = storage.read_entry(mesh).stored, getattr(played, study_view.STUDY)
    paths = {each.data_path for each in channels.list_curves(mesh)}
    changes: Changes = {}
    if study_channels.YEAR_PATH in paths and model.year not in (None, study.year):
        changes["year"] = lambda edited: setattr(edited, "year", study.year)
    for index, item in enumerate(study.variables):
        spellings = (f"{study_view.STUDY}.variables[{k}].value" for k in (index, f'"{item.name}"'))
        if not paths.isdisjoint(spellings):
            if (value := study_channels.read_change(item, model)) is not None:
                changes[f"variable {item.name}"] = partial(
                    study_view.set_variable, name=item.name, value=value
                )
    return changes


def _apply_changes(mesh: Mesh, find: Callable[[], Changes], *, by_hand: bool = False) -> None:
    """Make the changes that `find` returns, in one transaction. Refusals become the notice."""
    if get_entry(mesh).is_being_edited:
        return
    refusals = []
    try:
        resume(mesh)
        if changes := find():
            with (edit_shown if by_hand else edit_mesh)(mesh) as model:
                for what, change in changes.items():
                    try:
                        change(model)
                    except SpoliaError as error:
                        refusals.append(f"{what}: {error}")
                if len(refusals) == len(changes):
                    raise SpoliaError(refusals.pop())  # A rebuild would only bring us here again.
    except SpoliaError as error:
        refusals.append(str(error))
        if isinstance(error, WriteRefused):
            deferred_work.retry(mesh, _tag)
    if refusals:
        get_entry(mesh).notice = "; ".join(refusals)


def _tag(mesh: Mesh) -> None:
    """Have Blender evaluate a mesh again, after which `follow` looks at it."""
    mesh.update_tag()


def make_field(name: str, parameter: Parameter) -> Any:
    """Return the animatable property of a numeric parameter. Editing it edits the history."""

    def on_edit(item: Any, _context: Any) -> None:
        mesh = item.id_data
        if storage.is_stored(mesh) and not get_entry(mesh).is_being_edited:
            _apply_changes(mesh, partial(_find_step_changes, mesh, [(item, name)]), by_hand=True)
            if (step := channels.find_step(item, get_entry(mesh))) is not None:
                channels.ensure_item(mesh, step)  # A refused value does not stay in the field.

    return make_property(parameter, clamp=True, update=on_edit, options={"ANIMATABLE"})


def _make_step_class() -> type:
    fields = {}
    for operation in OPERATIONS.values():
        for parameter in channels.list_animatable(operation):
            name = channels.name_field(operation.name, parameter)
            fields[name] = make_field(name, parameter)
    return type("SpoliaStep", (PropertyGroup,), {"__annotations__": fields})


SpoliaStep = _make_step_class()


@persistent
def follow(scene: Any, depsgraph: Any) -> None:
    """Rebuild the meshes whose animated numbers have changed. Blender then evaluates them again."""
    if not depsgraph.id_type_updated("MESH") or not _following.acquire(blocking=False):
        return
    try:
        updated: list[Any] = [
            each.id.original for each in depsgraph.updates if isinstance(each.id, Mesh)
        ]
        if rebuilt := _play(scene, depsgraph, list(filter(_is_animated, updated))):
            _follow_drivers(scene, depsgraph, rebuilt)
    finally:
        _following.release()


def _is_animated(mesh: Mesh) -> bool:
    if mesh.animation_data is None or not storage.is_stored(mesh):
        return False
    return bool(find_animated_fields(mesh) or list_curves(mesh, study_view.STUDY))


def _play(scene: Any, depsgraph: Any, meshes: list[Mesh]) -> set[Mesh]:
    """Give the meshes the numbers that Blender has evaluated. Returns those that changed."""
    # A render rebuilds a mesh in its own thread, while the viewport might be reading it.
    if meshes and not scene.render.use_lock_interface and scene.is_editable:
        with suppress(WriteRefused):
            write_patiently(lambda: setattr(scene.render, "use_lock_interface", True))
    rebuilt = set()
    for mesh in meshes:
        written = get_entry(mesh).written
        # A render animates its own copy of the mesh, and leaves the original as it is.
        _apply_changes(mesh, partial(_find_played_changes, mesh, mesh.evaluated_get(depsgraph)))
        if get_entry(mesh).written is not written:
            rebuilt.add(mesh)
    return rebuilt


def _follow_drivers(scene: Any, depsgraph: Any, rebuilt: set[Mesh]) -> None:
    """Rebuild the meshes whose drivers read those just rebuilt, and so on down the chain.

    Blender evaluates such drivers again by itself, but calls no handler after that.
    """
    driven = _list_driven_meshes()
    # A chain has no more links than there are driven meshes. A circle would never end.
    for _ in driven:
        if not any(rebuilt - {mesh} for mesh in driven):
            break
        depsgraph.update()
        rebuilt = _play(scene, depsgraph, driven)


def _list_driven_meshes() -> list[Mesh]:
    """Return the meshes with a driver that may read another animated model."""
    animated: list[Any] = list(filter(_is_animated, bpy.data.meshes))
    if len(animated) < 2:
        return []
    return [m for m in animated if any(each.driver.variables for each in m.animation_data.drivers)]


@persistent
def _before_render(scene: Any, *_: Any) -> None:
    # The updates of `_follow_drivers` clear the flags that tell Cycles what is out of date.
    if scene.render.use_persistent_data and _list_driven_meshes():
        write_patiently(lambda: setattr(scene.render, "use_persistent_data", False))


def _find_played_changes(mesh: Mesh, played: Any) -> Changes:
    items, animated = getattr(played, channels.COLLECTION), find_animated_fields(mesh)
    fields = [(items[index], field) for index, field in animated if index < len(items)]
    return _find_step_changes(mesh, fields) | _find_study_changes(mesh, played)


def attach(stack: ExitStack) -> None:
    register_classes(stack, [SpoliaStep])
    props: Any = bpy.props
    add_property(stack, Mesh, channels.COLLECTION, props.CollectionProperty(type=SpoliaStep))
    events: Any = bpy.app.handlers
    listen(stack, follow, events.frame_change_post, events.depsgraph_update_post)
    listen(stack, _before_render, events.render_init)
