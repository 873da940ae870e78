"""One operator for each operation, generated from its declaration."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from bpy.types import Mesh

from ..addon.base import viewports
from ..addon.base.parameter_properties import encode_value, find_point_lists, make_tooltip
from ..addon.edit import first_values, new_steps, picks
from ..addon.edit.objects import has_history
from ..addon.mesh import display
from ..addon.mesh.polylines import Polyline, convert_line, read_polyline
from ..addon.store import origins, storage
from ..kernel.model import Model
from ..kernel.operations.handles import Handle
from ..kernel.operations.operation import Operation
from ..kernel.sites import find_handles, find_site
from .base import HistoryOperator, fill_unset
from .drags import DragOperator
from .parameters import CLOSED, PLACE, OperationOperator, make_properties


class Creation(OperationOperator):
    """Makes a new object or, in Edit Mode on a history, a step of that."""

    def carry_out(self, context: Any) -> None:
        wanted = find_point_lists(self.declaration)
        is_drawn = wanted and not getattr(self.properties, wanted[0].name)
        line = read_polyline(context) if is_drawn else None
        if context.mode == "EDIT_MESH" and has_history(context.object):
            mesh, before = context.object.data, storage.read_reports(context.object.data)
            frame, known = self._place(context, line)
            new_steps.add_shape(mesh, partial(self._add_shape, line, frame=frame, **known))
        else:
            add = partial(self._add_shape, line)
            mesh, before = new_steps.add_object(context.scene, self.declaration, line, add).data, {}
        self.report_rebuild(mesh, before)

    def _place(self, context: Any, line: Polyline | None) -> tuple[np.ndarray, dict[str, Any]]:
        """Return the frame of a shape's points, and the digits that its property would drop."""
        frame, place = new_steps.locate_shape(context.scene, context.object, line)
        if not any((p.name, p.kind) == (PLACE, "vector") for p in self.declaration.parameters):
            return frame, {}
        fill_unset(self, {PLACE: place})
        is_far = any(storage.read_origin(context.object.data))
        return frame @ origins.make_translation(place), {PLACE: place} if is_far else {}

    def _add_shape(
        self, line: Polyline | None, model: Model, frame: np.ndarray, **known: Any
    ) -> int:
        values = self._read_parameters(**known)
        if line is not None:
            parameter = find_point_lists(self.declaration)[0]
            values[parameter.name] = convert_line(line, frame, parameter)
            properties: Any = self.properties
            if CLOSED in properties.bl_rna.properties and not properties.is_property_set(CLOSED):
                values[CLOSED] = line.is_closed
                setattr(properties, CLOSED, line.is_closed)
        return self.add_to(model, **values)


class OnSelection(OperationOperator, HistoryOperator):
    @classmethod
    def poll(cls, context: Any) -> bool:
        # The selection is not polled: Adjust Last Operation polls with the one that a step leaves.
        if context.mode != "EDIT_MESH":
            cls.poll_message_set(f"In Edit Mode, select {picks.describe_targets(cls.declaration)}")
            return False
        return super().poll(context)

    def invoke(self, context: Any, event: Any) -> set[Any]:
        self._set_first_values(context)
        return self.execute(context)

    def _set_first_values(self, context: Any) -> None:
        fill_unset(self, first_values.propose_for_selection(context.object.data, self.declaration))

    def change(self, context: Any, mesh: Mesh) -> None:
        self._add_step(mesh)
        if any(parameter.kind == "color" for parameter in self.declaration.parameters):
            viewports.show_colors()
            if advice := display.describe_hidden_colors(mesh):
                self.report({"WARNING"}, advice)
        others = (obj.data for obj in context.objects_in_mode if obj.data != mesh)
        if any(other.total_vert_sel for other in others):
            self.report({"WARNING"}, f"{self.declaration.title} acted on the active object only")

    def _add_step(self, mesh: Mesh) -> int:
        def add(model: Model, targets: list[Any]) -> int:
            untouched = self._list_ticked_unset()
            step = self.add_to(model, *targets, **self._read_parameters(**self._find_offered(mesh)))
            for parameter in untouched:
                value = first_values.propose_value(model, step, parameter)
                model.set(step, **{parameter.name: value})
                setattr(self.properties, parameter.name, encode_value(parameter, value))
            return step

        return new_steps.add_on_selection(mesh, self.declaration, add)

    def _find_offered(self, mesh: Mesh) -> dict[str, Any]:
        """Return what `invoke` offered, with the digits that float32 drops far from zero."""
        if any(storage.read_origin(mesh)) and (self.options.is_invoke or self.options.is_repeat):
            return first_values.propose_for_selection(mesh, self.declaration)
        return {}


class _Dragged(OnSelection, DragOperator):
    """Follows the mouse, unless it is invoked with its length."""

    bl_options = {"REGISTER", "UNDO", "BLOCKING", "GRAB_CURSOR"}

    def invoke(self, context: Any, event: Any) -> set[Any]:
        lengths = (each.name for each in self.declaration.parameters if each.unit)
        has_length = any(map(self.properties.is_property_set, lengths))
        self._set_first_values(context)
        return self.execute(context) if has_length else self.start_drag(context, event)

    def begin(self, context: Any, mesh: Mesh) -> list[Handle]:
        step = self._add_step(mesh)
        model = storage.read_entry(mesh).lend_model()
        return find_handles(model, step, find_site(model, step))

    def keep(self, handle: Handle, value: float) -> None:
        for name, each in handle.to_parameters(value).items():
            setattr(self.properties, name, each)


def _describe(operation: Operation) -> str:
    description = make_tooltip(operation.description) or operation.title
    if operation.targets:
        description += f".\nSelect {picks.describe_targets(operation)}"
    elif find_point_lists(operation):
        description += ".\nTakes its points from a selected curve, edge loop or chain, if any"
    return description


def make_class(name: str, operation: Operation, bases: tuple[type, ...], **members: Any) -> type:
    """Return the class of `bpy.ops.spolia.<name>`. Its `__annotations__` are its properties."""
    members |= {
        "bl_idname": f"spolia.{name}",
        "bl_label": operation.title,
        "bl_description": _describe(operation),
        "declaration": operation,
    }
    return type(f"SPOLIA_OT_{name}", bases, members)


def make_operator(operation: Operation) -> type:
    """Return the operator of one of Spolia's operations, with a property for each parameter."""
    on_selection = _Dragged if operation.starts_with_drag else OnSelection
    bases = (on_selection if operation.targets else Creation,)
    properties = make_properties(operation)
    return make_class(operation.name, operation, bases, __annotations__=properties)
