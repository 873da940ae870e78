"""One operator for each operation, generated from its declaration."""

from __future__ import annotations

from typing import Any, ClassVar

from bpy.types import Mesh

from ..addon import display, picking, storage
from ..addon.editing import edit_mesh, mesh_of
from ..addon.objects import create_object
from ..addon.properties import exact_value, has_property, make_property, make_switch
from ..kernel.errors import SpoliaError
from ..kernel.model import Model
from ..kernel.operations.operation import Operation
from .base import HistoryOperator, SpoliaOperator

_SWITCH = "by"


class _OperationOperator(SpoliaOperator):
    declaration: ClassVar[Operation]

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        alternatives = self.declaration.alternatives
        if alternatives:
            layout.row().prop(self, _SWITCH, expand=True)
        for parameter in filter(has_property, self.declaration.parameters):
            if parameter.name not in alternatives or parameter.name == getattr(self, _SWITCH):
                layout.prop(self, parameter.name)

    def parameter_values(self) -> dict[str, Any]:
        """The parameters of the new step."""
        properties: Any = self.properties
        chosen = self._choose_alternative()
        values = {}
        for parameter in filter(has_property, self.declaration.parameters):
            name = parameter.name
            if name in self.declaration.alternatives:
                is_wanted = name == chosen
            else:
                is_wanted = properties.is_property_set(name, ghost=False)
            if is_wanted:
                values[name] = exact_value(parameter, getattr(properties, name))
        return values

    def _choose_alternative(self) -> str | None:
        properties: Any = self.properties
        if not self.declaration.alternatives:
            return None
        if not properties.is_property_set(_SWITCH):
            given = list(filter(properties.is_property_set, self.declaration.alternatives))
            if len(given) > 1:
                raise SpoliaError(f"give {' or '.join(given)}, not both")
            # From here on the switch decides, so Adjust Last Operation can try each in turn.
            setattr(properties, _SWITCH, given[0] if given else getattr(properties, _SWITCH))
        return str(getattr(properties, _SWITCH))


class _Creation(_OperationOperator):
    def run(self, context: Any) -> None:
        model = Model()
        model.add(self.declaration.name, **self.parameter_values())
        obj = create_object(model, self.declaration.title)
        obj.location = context.scene.cursor.location
        self.report_rebuild(mesh_of(obj), {})


class _OnSelection(_OperationOperator, HistoryOperator):
    @classmethod
    def poll(cls, context: Any) -> bool:
        # The selection is not polled: Adjust Last Operation polls with the one that a step leaves.
        if context.mode != "EDIT_MESH":
            cls.poll_message_set(f"In Edit Mode, select {picking.what_to_select(cls.declaration)}")
            return False
        return super().poll(context)

    def change(self, context: Any, mesh: Mesh) -> None:
        operation = self.declaration
        with edit_mesh(mesh) as model:
            old_positions = model.evaluate().positions
            targets = picking.selected_targets(mesh, model, operation)
            step = model.add(operation.name, *targets, **self.parameter_values())
        storage.set_active_step(mesh, step)
        if storage.reports(mesh).get(step, storage.Report()).status in ("ok", "partial"):
            picking.select_outcome(mesh, model, step, old_positions)
        if any(parameter.kind == "color" for parameter in operation.parameters):
            display.show_colors()
        others = (obj.data for obj in context.objects_in_mode if obj.data != mesh)
        if any(other.total_vert_sel for other in others):
            self.report({"WARNING"}, f"{operation.title} acted on the active object only")


def operator_for(operation: Operation) -> type:
    """The class of `bpy.ops.spolia.<name>`, with a property for each parameter."""
    properties = {
        parameter.name: make_property(parameter, clamp=False)
        for parameter in filter(has_property, operation.parameters)
    }
    if operation.alternatives:
        properties[_SWITCH] = make_switch(operation, options={"SKIP_SAVE"})
    description = operation.description.rstrip(".")
    if operation.targets:
        description += f".\nSelect {picking.what_to_select(operation)}"
    members = {
        "__annotations__": properties,
        "bl_idname": f"spolia.{operation.name}",
        "bl_label": operation.title,
        "bl_description": description,
        "declaration": operation,
    }
    base = _OnSelection if operation.targets else _Creation
    return type(f"SPOLIA_OT_{operation.name}", (base,), members)
