"""An operation's parameters as the properties of its operator."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

from bpy import props
from bpy.types import PropertyGroup

from ..addon.base.parameter_properties import (
    decode_point,
    decode_value,
    find_point_lists,
    has_property,
    is_optional,
    make_property,
    make_switch,
    make_toggle,
)
from ..addon.base.rule_names import OWN
from ..addon.ui.step_fields import draw_field
from ..addon.ui.widgets import draw_optional
from ..kernel.base.errors import SpoliaError
from ..kernel.model import Model
from ..kernel.operations.operation import Operation
from ..kernel.rules.parameter import Parameter
from .base import SpoliaOperator, fill_unset

PLACE = "at"
"""The parameter that says where a creation goes."""

CLOSED = "closed"
"""The parameter that says whether its points are a loop."""

_SWITCH = "by"


class SpoliaPoint(PropertyGroup):
    if not TYPE_CHECKING:
        co: props.FloatVectorProperty(name="Point", size=3, subtype="TRANSLATION")


def _name_toggle(name: str) -> str:
    return f"use_{name}"


def make_properties(operation: Operation) -> dict[str, Any]:
    """Return the properties of an operation's operator, by name."""
    properties = {}
    for parameter in filter(has_property, operation.parameters):
        # What follows from the scene is not remembered for the next shape.
        is_placed = not operation.targets and parameter.name in (PLACE, CLOSED)
        is_fitted = is_optional(operation, parameter) and parameter.unit == "length"
        options = {"SKIP_SAVE"} if is_placed or is_fitted else set()
        properties[parameter.name] = make_property(parameter, clamp=False, options=options)
        if is_optional(operation, parameter):
            properties[_name_toggle(parameter.name)] = make_toggle(parameter, options={"SKIP_SAVE"})
    for parameter in find_point_lists(operation):
        collection: Any = props.CollectionProperty
        properties[parameter.name] = collection(
            type=SpoliaPoint, description=parameter.description, options={"SKIP_SAVE", "HIDDEN"}
        )
    if operation.alternatives:
        properties[_SWITCH] = make_switch(operation, options={"SKIP_SAVE"})
    return properties


class OperationOperator(SpoliaOperator):
    bl_options = {"REGISTER", "UNDO"}
    declaration: ClassVar[Operation]

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        operation = self.declaration
        if operation.alternatives:
            layout.row().prop(self, _SWITCH, expand=True)
        for parameter in filter(has_property, operation.parameters):
            name = parameter.name
            if is_optional(operation, parameter):
                draw_optional(layout, self.properties, _name_toggle(name), name)
            elif name not in operation.alternatives or name == getattr(self, _SWITCH):
                draw_field(layout, self.properties, name, parameter)

    def add_to(self, model: Model, /, *targets: Any, **values: Any) -> int:
        """Add the step and return its id. Raises SpoliaError if a model's rule hides its name."""
        name = self.declaration.name
        if model.operation(name) is not self.declaration:
            raise SpoliaError(
                f"this model keeps a rule of its own in place of {name}; that is spolia.{OWN}{name}"
            )
        return model.add(name, *targets, **values)

    def _read_parameters(self, **known: Any) -> dict[str, Any]:
        """Return the new step's parameters. One that rounds to its `known` value is that value."""
        properties: Any = self.properties
        operation, chosen = self.declaration, self._choose_alternative()
        values = {}
        for parameter in filter(has_property, operation.parameters):
            name = parameter.name
            if name in operation.alternatives:
                is_wanted = name == chosen
            elif is_optional(operation, parameter):
                fill_unset(self, {_name_toggle(name): properties.is_property_set(name)})
                is_wanted = getattr(properties, _name_toggle(name))
            else:
                is_wanted = properties.is_property_set(name, ghost=False)
            if is_wanted:
                values[name] = decode_value(parameter, getattr(properties, name), known.get(name))
        for parameter in find_point_lists(operation):
            if points := getattr(properties, parameter.name):
                values[parameter.name] = [decode_point(point.co) for point in points]
        return values

    def _list_ticked_unset(self) -> list[Parameter]:
        """Return the optional parameters that are ticked in Adjust Last Operation, but unset."""
        if not self.options.is_repeat:
            return []
        return [
            parameter
            for parameter in filter(has_property, self.declaration.parameters)
            if is_optional(self.declaration, parameter)
            and getattr(self.properties, _name_toggle(parameter.name))
            and not self.properties.is_property_set(parameter.name, ghost=False)
        ]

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
