"""One operator for each operation, generated from its declaration."""

from __future__ import annotations

from typing import Any

import numpy as np
from bpy.types import Mesh
from mathutils import Matrix

from ..addon.base.parameter_properties import is_profile, point_lists, shown_value, tooltip
from ..addon.edit import first_values, picks
from ..addon.edit.objects import create_object, has_history
from ..addon.edit.panel_edits import edit_shown
from ..addon.edit.transaction import mesh_of
from ..addon.mesh import display, polylines
from ..addon.store import origins, storage
from ..addon.store.history_cache import Report
from ..kernel.base.errors import SpoliaError
from ..kernel.model import Model
from ..kernel.operations.handles import Handle
from ..kernel.operations.operation import Operation
from ..kernel.sites import find_handles, find_site
from .base import HistoryOperator
from .drags import DragOperator
from .parameters import CLOSED, PLACE, OperationOperator, properties_for


class Creation(OperationOperator):
    """Makes a new object or, in Edit Mode on a history, a step of that."""

    def carry_out(self, context: Any) -> None:
        wanted = point_lists(self.declaration)
        is_drawn = wanted and not getattr(self.properties, wanted[0].name)
        line = polylines.selected_polyline(context) if is_drawn else None
        if context.mode == "EDIT_MESH" and has_history(context.object):
            self._add_step(context, line)
        else:
            self._add_object(context, line)

    def _add_object(self, context: Any, line: polylines.Polyline | None) -> None:
        frame = Matrix.Translation(context.scene.cursor.location)
        if line is not None:
            location, rotation, _ = line.owner.matrix_world.decompose()
            is_upright = is_profile(point_lists(self.declaration)[0])
            frame = Matrix.LocRotScale(location, None if is_upright else rotation, None)
        model = Model()
        self.add_to(model, **self._values(line, np.array(frame)))
        obj = create_object(model, self.declaration.title)
        obj.matrix_world = frame @ Matrix.Translation(storage.origin(obj.data))
        self.report_rebuild(mesh_of(obj), {})

    def _add_step(self, context: Any, line: polylines.Polyline | None) -> None:
        obj, properties = context.object, self.properties
        mesh, frame, before = obj.data, origins.model_to_world(obj), storage.reports(obj.data)
        known = {}
        if not np.linalg.det(frame):
            raise SpoliaError(f"'{obj.name}' has a scale of 0")
        if any((p.name, p.kind) == (PLACE, "vector") for p in self.declaration.parameters):
            # A line's points are taken from this place, so it must not be far from them.
            is_near = line is not None and (line.owner != obj or any(storage.origin(mesh)))
            anchor = line.owner.matrix_world if line and is_near else context.scene.cursor.matrix
            place = np.linalg.solve(frame, np.array(anchor)[:, 3])[:3].tolist()
            if any(storage.origin(mesh)):
                known[PLACE] = place
            if not properties.is_property_set(PLACE):
                setattr(properties, PLACE, place)
            frame = frame @ origins.translation(place)
        with edit_shown(mesh) as model:
            old_faces = len(model.evaluate().faces)
            step = self.add_to(model, **self._values(line, frame, **known))
        storage.set_active_step(mesh, step)
        picks.select(mesh, "face", list(range(old_faces, len(model.evaluate().faces))))
        self.report_rebuild(mesh, before)

    def _values(
        self, line: polylines.Polyline | None, frame: np.ndarray, **known: Any
    ) -> dict[str, Any]:
        """The parameters, with the line's points as they are seen from `frame`."""
        values = self.parameter_values(**known)
        if line is not None:
            parameter = point_lists(self.declaration)[0]
            seen = np.linalg.solve(frame, np.array(line.owner.matrix_world))
            points = polylines.transformed(line.points, seen)
            if is_profile(parameter):
                points = polylines.as_profile(points)
            values[parameter.name] = polylines.tidied(points)
            properties: Any = self.properties
            if CLOSED in properties.bl_rna.properties and not properties.is_property_set(CLOSED):
                values[CLOSED] = line.is_closed
                setattr(properties, CLOSED, line.is_closed)
        return values


class OnSelection(OperationOperator, HistoryOperator):
    @classmethod
    def poll(cls, context: Any) -> bool:
        # The selection is not polled: Adjust Last Operation polls with the one that a step leaves.
        if context.mode != "EDIT_MESH":
            cls.poll_message_set(f"In Edit Mode, select {picks.what_to_select(cls.declaration)}")
            return False
        return super().poll(context)

    def invoke(self, context: Any, event: Any) -> set[Any]:
        for name, value in first_values.for_selection(
            context.object.data, self.declaration
        ).items():
            if not self.properties.is_property_set(name):
                setattr(self.properties, name, value)
        return self.execute(context)

    def change(self, context: Any, mesh: Mesh) -> None:
        self._add_step(mesh)
        if any(parameter.kind == "color" for parameter in self.declaration.parameters):
            display.show_colors()
            if advice := display.hidden_colors(mesh):
                self.report({"WARNING"}, advice)
        others = (obj.data for obj in context.objects_in_mode if obj.data != mesh)
        if any(other.total_vert_sel for other in others):
            self.report({"WARNING"}, f"{self.declaration.title} acted on the active object only")

    def _add_step(self, mesh: Mesh) -> int:
        operation = self.declaration
        with edit_shown(mesh) as model:
            old_positions = model.evaluate().positions
            targets = picks.selected_targets(mesh, model, operation)
            untouched = self.ticked_without_value()
            step = self.add_to(model, *targets, **self.parameter_values(**self._offered(mesh)))
            for parameter in untouched:
                value = first_values.first_value(model, step, parameter)
                model.set(step, **{parameter.name: value})
                setattr(self.properties, parameter.name, shown_value(parameter, value))
        storage.set_active_step(mesh, step)
        if storage.reports(mesh).get(step, Report()).status in ("ok", "partial"):
            picks.select_outcome(mesh, model, step, old_positions)
        return step

    def _offered(self, mesh: Mesh) -> dict[str, Any]:
        """What `invoke` offered, with the digits that a property drops at survey coordinates."""
        if any(storage.origin(mesh)) and (self.options.is_invoke or self.options.is_repeat):
            return first_values.for_selection(mesh, self.declaration)
        return {}


class _Dragged(OnSelection, DragOperator):
    """Follows the mouse, unless it is invoked with its length."""

    bl_options = {"REGISTER", "UNDO", "BLOCKING", "GRAB_CURSOR"}

    def invoke(self, context: Any, event: Any) -> set[Any]:
        lengths = (each.name for each in self.declaration.parameters if each.unit)
        if any(map(self.properties.is_property_set, lengths)):
            return self.execute(context)
        return self.start_drag(context, event)

    def begin(self, context: Any, mesh: Mesh) -> list[Handle]:
        step = self._add_step(mesh)
        model = storage.cached(mesh).for_reading()
        return find_handles(model, step, find_site(model, step))

    def keep(self, handle: Handle, value: float) -> None:
        for name, each in handle.to_parameters(value).items():
            setattr(self.properties, name, each)


def description_of(operation: Operation) -> str:
    description = tooltip(operation.description) or operation.title
    if operation.targets:
        description += f".\nSelect {picks.what_to_select(operation)}"
    elif point_lists(operation):
        description += ".\nTakes its points from a selected curve, edge loop or chain, if any"
    return description


def operator_for(operation: Operation) -> type:
    """The class of `bpy.ops.spolia.<name>`, with a property for each parameter."""
    members = {
        "__annotations__": properties_for(operation),
        "bl_idname": f"spolia.{operation.name}",
        "bl_label": operation.title,
        "bl_description": description_of(operation),
        "declaration": operation,
    }
    on_selection = _Dragged if operation.starts_with_drag else OnSelection
    base = on_selection if operation.targets else Creation
    return type(f"SPOLIA_OT_{operation.name}", (base,), members)
