"""The `bpy.ops.spolia` operators."""

from __future__ import annotations

from ..addon.base.parameter_properties import has_operator
from ..kernel.operations import OPERATIONS
from . import drags, history, points, steps, targets
from .generated import operator_for
from .parameters import SpoliaPoint


def classes() -> list[type]:
    """Every operator class: those on histories and steps, and one for each operation."""
    generated = [operator_for(item) for item in OPERATIONS.values() if has_operator(item)]
    return [
        SpoliaPoint,
        *history.CLASSES,
        *steps.CLASSES,
        *points.CLASSES,
        *drags.CLASSES,
        *targets.CLASSES,
        *generated,
    ]
