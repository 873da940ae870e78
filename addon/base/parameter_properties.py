"""Blender properties generated from the declarations of parameters."""

from __future__ import annotations

from typing import Any

import numpy as np
from bpy import props

from ...kernel.operations.operation import Operation
from ...kernel.rules.parameter import Parameter
from .rule_names import is_shipped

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
    """Whether one property can hold it. Lists and internal parameters have none."""
    return parameter.kind in _BLANKS and not parameter.is_internal


def has_operator(operation: Operation) -> bool:
    """Whether properties can give everything that the operation needs."""
    return not operation.is_recorded and all(
        item.kind in (*_BLANKS, "points") or item.default is not None or item.is_internal
        for item in operation.parameters
    )


def find_point_lists(operation: Operation) -> list[Parameter]:
    """Return the parameters whose points the user draws and edits."""
    lists = [p for p in operation.parameters if p.kind == "points" and not p.is_internal]
    return lists if has_operator(operation) else []


def is_profile(parameter: Parameter) -> bool:
    """Whether its points are (radius, height), and not places."""
    return parameter.name == "profile"


def is_optional(operation: Operation, parameter: Parameter) -> bool:
    """Whether it may be left unset. Alternatives and the parameters of users' rules may not."""
    may_be_unset = is_shipped(operation) and parameter.default is None
    return may_be_unset and parameter.name not in operation.alternatives


def make_title(name: str) -> str:
    return name.replace("_", " ").title()


def make_tooltip(description: str) -> str:
    return description.replace("\0", " ").rstrip(".")


def find_default(parameter: Parameter) -> Any:
    """Return the declared default or, since a property always has a value, a stand-in."""
    if parameter.default is not None:
        return parameter.clean(parameter.default)
    if parameter.kind == "choice":
        return parameter.choices[0]
    if parameter.kind in ("float", "int"):  # the allowed number that is nearest to zero
        return parameter.clean(max(parameter.minimum or 0, 0) or min(parameter.maximum or 0, 0))
    if parameter.kind == "vector" and parameter.unit:
        return (0.0, 0.0, 0.0)
    return _BLANKS[parameter.kind]


def _is_angle(parameter: Parameter) -> bool:
    return parameter.unit == "angle" and parameter.kind in ("float", "vector")


def encode_value(parameter: Parameter, value: Any) -> Any:
    """Return a kernel's value as a property holds it: angles in radians, integers in 32 bits."""
    if parameter.kind == "int":
        return max(-_LARGEST_INT, min(int(value), _LARGEST_INT))
    return np.radians(value).tolist() if _is_angle(parameter) else value


def make_property(parameter: Parameter, *, clamp: bool, **options: Any) -> Any:
    """Return the definition of a property for a parameter that `has_property`.

    Without `clamp` the bounds only stop a drag, so that a script's bad value is refused by the
    kernel and not silently changed by Blender. `options` go to Blender as they are.
    """
    options |= {
        "name": make_title(parameter.name),
        "description": make_tooltip(parameter.description),
        "default": encode_value(parameter, find_default(parameter)),
    }
    kind = parameter.kind
    if kind == "bool":
        return props.BoolProperty(**options)
    if kind == "text":
        return props.StringProperty(**options)
    if kind == "choice":
        items = [(choice, make_title(choice), "") for choice in parameter.choices]
        return props.EnumProperty(items=items, **options)
    bounds = (0, 1) if kind == "color" else (parameter.minimum, parameter.maximum)
    for name, bound in zip(("min", "max"), bounds, strict=True):
        if bound is not None:
            bound = encode_value(parameter, bound)
            options |= dict.fromkeys([f"soft_{name}", name] if clamp else [f"soft_{name}"], bound)
    if kind == "int":
        return props.IntProperty(**options)
    if kind == "color":
        return props.FloatVectorProperty(size=4, subtype="COLOR", **options)
    if kind == "vector":
        options["subtype"] = {"length": "TRANSLATION", "angle": "EULER"}.get(parameter.unit, "XYZ")
        return props.FloatVectorProperty(size=3, precision=3, **options)
    subtypes: Any = {"length": "DISTANCE", "factor": "FACTOR", "angle": "ANGLE"}
    if parameter.unit == "angle":
        options["step"] = 100  # one degree
    return props.FloatProperty(precision=3, subtype=subtypes.get(parameter.unit, "NONE"), **options)


def make_toggle(parameter: Parameter, **options: Any) -> Any:
    """Return the property that says whether an optional parameter is set."""
    description = parameter.description.rstrip(".")
    return props.BoolProperty(name=make_title(parameter.name), description=description, **options)


def make_switch(operation: Operation, **options: Any) -> Any:
    """Return the property that says which of an operation's alternatives is in use."""
    described = {item.name: item.description.rstrip(".") for item in operation.parameters}
    items = [(name, make_title(name), described[name]) for name in operation.alternatives]
    return props.EnumProperty(name="By", items=items, **options)


def decode_value(parameter: Parameter, value: Any, known: Any = None) -> Any:
    """Return a property's value as the user meant it: 0.1, and not the float32 nearest to 0.1.

    This undoes `encode_value`, so angles come back in degrees. If `known`, or else the default,
    rounds to the same float32, it is returned with all its digits.
    """
    known = find_default(parameter) if known is None else known
    decode = _decode_angle if _is_angle(parameter) else decode_number
    if parameter.kind == "float":
        return decode(value, known)
    if parameter.kind in ("vector", "color"):
        return tuple(map(decode, value, known))
    return value


def decode_point(point: Any, known: Any = (0.0, 0.0, 0.0)) -> tuple[float, ...]:
    """As `decode_value`, for one point of a list."""
    return tuple(map(decode_number, point, known))


def _decode_angle(radians: float, known: float) -> float:
    """Return `known`, or else the degrees with fewest digits, that give these float32 radians."""
    degrees = float(np.degrees(radians))
    candidates = (known, *(float(f"{degrees:.{digits}g}") for digits in range(1, 10)))
    fitting = (each for each in candidates if np.float32(np.radians(each)) == np.float32(radians))
    return next(fitting, degrees)


def decode_number(value: float, known: float) -> float:
    """As `decode_value`, for one number."""
    narrow = np.float32(value)
    return known if narrow == np.float32(known) else float(np.format_float_scientific(narrow))
