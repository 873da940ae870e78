"""Blender properties generated from the declarations of parameters."""

from __future__ import annotations

from typing import Any

import numpy as np
from bpy import props

from ..kernel.operations.operation import Operation
from ..kernel.rules.parameter import Parameter

_BLANKS: dict[str, Any] = {
    "float": 0.0,
    "int": 0,
    "bool": False,
    "text": "",
    "choice": "",
    "vector": (0.0, 0.0, 1.0),
    "color": (0.8, 0.8, 0.8, 1.0),
}
_LARGEST_INT = 2**31 - 1


def has_property(parameter: Parameter) -> bool:
    """Lists of points, faces or colors have none."""
    return parameter.kind in _BLANKS


def has_operator(operation: Operation) -> bool:
    """Whether properties can give everything that the operation needs."""
    return all(has_property(item) or item.default is not None for item in operation.parameters)


def title_of(name: str) -> str:
    return name.replace("_", " ").title()


def default_of(parameter: Parameter) -> Any:
    """The declared default or, since a property always has a value, a stand-in."""
    if parameter.default is not None:
        return parameter.clean(parameter.default)
    if parameter.kind == "choice":
        return parameter.choices[0]
    if parameter.kind in ("float", "int") and parameter.minimum is not None:
        return parameter.clean(max(parameter.minimum, 0))
    return _BLANKS[parameter.kind]


def make_property(parameter: Parameter, *, clamp: bool, **options: Any) -> Any:
    """The property for a parameter. `options` go to Blender as they are.

    Without `clamp` the bounds only stop a drag, so that a script's bad value is refused by the
    kernel and not silently changed by Blender.
    """
    options |= {
        "name": title_of(parameter.name),
        "description": parameter.description.rstrip("."),
        "default": default_of(parameter),
    }
    kind = parameter.kind
    if kind == "bool":
        return props.BoolProperty(**options)
    if kind == "text":
        return props.StringProperty(**options)
    if kind == "choice":
        items = [(choice, title_of(choice), "") for choice in parameter.choices]
        return props.EnumProperty(items=items, **options)
    bounds = (0, 1) if kind == "color" else (parameter.minimum, parameter.maximum)
    for name, bound in zip(("min", "max"), bounds, strict=True):
        if bound is not None:
            bound = int(np.clip(bound, -_LARGEST_INT, _LARGEST_INT)) if kind == "int" else bound
            options |= dict.fromkeys([f"soft_{name}", name] if clamp else [f"soft_{name}"], bound)
    if kind == "int":
        return props.IntProperty(**options)
    if kind == "color":
        return props.FloatVectorProperty(size=4, subtype="COLOR", **options)
    if kind == "vector":
        options["subtype"] = "TRANSLATION" if parameter.unit == "length" else "XYZ"
        return props.FloatVectorProperty(size=3, precision=3, **options)
    options["subtype"] = {"length": "DISTANCE", "factor": "FACTOR"}.get(parameter.unit, "NONE")
    return props.FloatProperty(precision=3, **options)


def make_switch(operation: Operation, **options: Any) -> Any:
    """The property that says which of an operation's alternatives is in use."""
    described = {item.name: item.description.rstrip(".") for item in operation.parameters}
    items = [(name, title_of(name), described[name]) for name in operation.alternatives]
    return props.EnumProperty(name="By", items=items, **options)


def exact_value(parameter: Parameter, value: Any, known: Any = None) -> Any:
    """A property's value as the user meant it: 0.1, and not the float32 nearest to 0.1.

    A number that still rounds to the `known` value, or else the default, keeps all its digits.
    """
    known = default_of(parameter) if known is None else known
    if parameter.kind == "float":
        return _widened(value, known)
    if parameter.kind in ("vector", "color"):
        return tuple(map(_widened, value, known))
    return value


def _widened(value: float, known: float) -> float:
    narrow = np.float32(value)
    return known if narrow == np.float32(known) else float(np.format_float_scientific(narrow))
