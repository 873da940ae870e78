"""The operator of a user's rule. It applies the rule of that name that the active object knows."""

from __future__ import annotations

from typing import Any, ClassVar

from bpy.types import Operator, OperatorProperties

from ..addon.base.parameter_properties import decode_value, find_default, make_property
from ..addon.base.registry import find_registry
from ..addon.base.rule_names import name_properties
from ..addon.user_rules import rule_offers
from ..kernel.base.errors import SpoliaError
from ..kernel.model import Model
from ..kernel.operations.operation import Operation
from ..kernel.rules.parameter import Parameter
from .generated import Creation, OnSelection, make_class
from .parameters import OperationOperator

_RESERVED = (
    "add_to bl_options carry_out declaration draw execute invoke parameter_values refuse "
    "report_rebuild rule_operator rule_properties self ticked_without_value"
).split()
"""Scripts pass a parameter of such a name with a trailing `_`, so this list cannot change.

Any other member of these operators must start with `_`, which no parameter does.
"""


class _OwnRule(OperationOperator):
    rule_operator: ClassVar[str]
    rule_properties: ClassVar[dict[str, str]]

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        for name in self.rule_properties.values():
            layout.column().prop(self.properties, name)

    def execute(self, context: Any) -> set[Any]:
        registry = find_registry()
        registry.running_rules += 1
        try:
            return super().execute(context)
        finally:
            registry.running_rules -= 1

    def add_to(self, model: Model, /, *targets: Any, **values: Any) -> int:
        offer = rule_offers.list_offers().get(self.rule_operator)
        if offer is None or offer.operation.orbits != self.declaration.orbits:
            raise SpoliaError(f"the rule {self.declaration.name} has just changed; try again")
        rule_offers.add_to_model(model, offer)
        # A script may be quicker than the operator's renewal, and meet another object's rule.
        given = {each.name: self._read_value(each) for each in offer.operation.parameters}
        given = {name: value for name, value in given.items() if value is not None}
        return model.add(offer.operation.name, *targets, **given)

    def _read_parameters(self, **known: Any) -> dict[str, Any]:
        """Return none: they depend on the rule, so `add_to` reads them when it has found that."""
        return {}

    def _read_value(self, parameter: Parameter) -> Any:
        name = self.rule_properties.get(parameter.name)
        if name is not None and self.properties.is_property_set(name, ghost=False):
            declared = self.declaration.parameter(parameter.name)
            return decode_value(declared, getattr(self.properties, name))
        return find_default(parameter) if parameter.default is None else None


def make_rule_operator(name: str, operation: Operation) -> type:
    """Return a rule's operator. A parameter whose name is taken gets a trailing `_`."""
    bases = (_OwnRule, OnSelection if operation.targets else Creation)
    known: Any = (Operator, OperatorProperties)
    taken = {*_RESERVED, *(("change", "poll") if operation.targets else ())}
    for owner in known:
        taken.update(dir(owner), owner.bl_rna.properties.keys(), owner.bl_rna.functions.keys())
    names = name_properties((each.name for each in operation.parameters), taken)
    properties = {names[p.name]: make_property(p, clamp=False) for p in operation.parameters}
    members = {"__annotations__": properties, "rule_operator": name, "rule_properties": names}
    return make_class(name, operation, bases, **members)
