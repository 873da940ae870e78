"""Adding and removing the points of a step's outline or profile."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from typing import Any

from bpy.props import EnumProperty, IntProperty, StringProperty
from bpy.types import Mesh

from ..addon.base.parameter_properties import is_profile, point_lists
from ..addon.edit.panel_edits import edit_shown
from ..addon.properties.expression_fields import active_point, points_of
from ..addon.store import storage, study_view
from ..kernel.base.errors import SpoliaError
from .steps import StepOperator, tooltip

_ACTIONS = (
    ("ADD", "Add", "Add a point halfway from the active one to the next"),
    ("REMOVE", "Remove", "Remove the active point"),
)


class SPOLIA_OT_step_point(StepOperator):
    """Add or remove a point of the step"""

    bl_idname = "spolia.step_point"
    bl_label = "Change Points"

    action: EnumProperty(name="Action", items=_ACTIONS, options={"SKIP_SAVE"})
    parameter: StringProperty(
        name="Parameter", description="By default the first with points", options={"SKIP_SAVE"}
    )
    index: IntProperty(
        name="Point", description="-1 for the active point", default=-1, options={"SKIP_SAVE"}
    )

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return tooltip(_ACTIONS, properties.action)

    def change(self, context: Any, mesh: Mesh) -> None:
        step, entry = self.chosen_step(mesh), storage.cached(mesh)
        step = entry.stored.shown(step)
        lists = point_lists(entry.stored.operation(step.operation))
        parameter = next((each for each in lists if self.parameter in ("", each.name)), None)
        if parameter is None or not step.parameters.get(parameter.name):
            raise SpoliaError(f"{step.title} has no {self.parameter or 'points'} to edit")
        points, places = points_of(step, parameter.name), step.parameters[parameter.name]
        index = active_point(mesh, len(points)) if self.index == -1 else self.index
        if not 0 <= index < len(points):
            raise SpoliaError(f"the point's index must be from 0 to {len(points) - 1}, not {index}")
        if self.action == "REMOVE":
            del points[index]
        else:
            if is_profile(parameter) and index == len(points) - 1:
                index -= 1  # A profile does not lead back to its start.
            ends = zip(places[index], places[(index + 1) % len(points)], strict=True)
            index += 1
            points.insert(index, tuple((a + b) / 2 for a, b in ends))
        with edit_shown(mesh) as model:
            study_view.set_parameters(model, step.id, {parameter.name: points})
        entry.active_point = index


CLASSES = (SPOLIA_OT_step_point,)
