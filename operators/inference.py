"""Learning an operation from two objects."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from typing import Any

from bpy.props import BoolProperty, StringProperty

from ..addon.user_rules import rule_updates
from ..addon.user_rules.inference import infer_rule
from .base import poll_that
from .rules import RulesOperator


def _find_pair(context: Any) -> tuple[Any, Any] | None:
    """Return the before and the after, which is active; None unless two meshes are selected."""
    selected, after = list(context.view_layer.objects.selected), context.object
    if len(selected) != 2 or after not in selected or any(o.type != "MESH" for o in selected):
        return None
    return selected[1 - selected.index(after)], after


class SPOLIA_OT_learn_operation(RulesOperator):
    """Infer an operation from an example. Select the before, then the after"""

    bl_idname = "spolia.learn_operation"
    bl_label = "Learn Operation"

    name: StringProperty(name="Name", description="Of the new operation", default="learned")
    use_corners: BoolProperty(
        name="Pair Selected Corners",
        description="If each object has one face selected, with an active vertex, "
        "take these as the same corner",
        default=True,
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        advice = "Select two mesh objects: the before, then the after"
        return poll_that(cls, _find_pair(context), advice)

    def invoke(self, context: Any, event: Any) -> set[Any]:
        return set(context.window_manager.invoke_props_dialog(self))

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        for title, obj in zip(("Before", "After"), _find_pair(context) or (), strict=False):
            layout.label(text=f"{title}: {obj.name}", translate=False)
        layout.prop(self.properties, "name")
        layout.prop(self.properties, "use_corners")

    def carry_out(self, context: Any) -> None:
        objects, name = _find_pair(context) or (), "_".join(self.name.split())
        text, ignores_corners = infer_rule(objects, name, use_corners=self.use_corners)
        if ignores_corners:
            self.report({"WARNING"}, "The selected corners do not pair up, and were not used")
        self.report_block(f"Learned {name}", rule_updates.add_block(name, text))
