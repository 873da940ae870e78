"""The `bpy.ops.spolia` operators. Each reads its properties, calls the add-on and reports.

`base` has what they share. `generated` makes one from each operation's declaration, with the
properties of `parameters`, and `rule_operator` one from each user's rule. The rest are written out,
by topic.

Blender declares a property by an annotation that is a call, which mypy is told to let pass.
"""

from __future__ import annotations

from ..addon.base.parameter_properties import has_operator
from ..kernel.operations import OPERATIONS
from . import drags, files, history, hypotheses, inference, rules, steps, study, targets
from .generated import make_operator
from .parameters import SpoliaPoint


def make_classes() -> list[type]:
    """Return the classes to register: all operators but those of users' rules.

    They are the classes with a `bl_idname` in these modules, and one for each operation.
    """
    modules = (history, steps, drags, targets, study, hypotheses, files, rules, inference)
    members = (member for module in modules for member in vars(module).values())
    written = [each for each in members if isinstance(each, type) and "bl_idname" in vars(each)]
    generated = [make_operator(item) for item in OPERATIONS.values() if has_operator(item)]
    return [SpoliaPoint, *written, *generated]
