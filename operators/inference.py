"""Learning an operation from two objects."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from typing import Any

from bpy.props import BoolProperty, StringProperty

from ..addon.base.progress import progress_cursor
from ..addon.user_rules import rule_sources
from ..addon.user_rules.inference import corner_of, example_of
from ..kernel.base.errors import SpoliaError
from ..kernel.model import Model
from .rules import RulesOperator


def _pair(context: Any) -> tuple[Any, Any] | None:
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
        if _pair(context) is None:
            cls.poll_message_set("Select two mesh objects: the before, then the after")
            return False
        return True

    def invoke(self, context: Any, event: Any) -> set[Any]:
        return set(context.window_manager.invoke_props_dialog(self))

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        for title, obj in zip(("Before", "After"), _pair(context) or (), strict=False):
            layout.label(text=f"{title}: {obj.name}", translate=False)
        layout.prop(self.properties, "name")
        layout.prop(self.properties, "use_corners")

    def carry_out(self, context: Any) -> None:
        objects, name = _pair(context) or (), "_".join(self.name.split())
        with progress_cursor():
            models = [example_of(obj) for obj in objects]
            corners = tuple(map(corner_of, objects, models)) if self.use_corners else (None,)
            try:
                text = self._infer(models, name, None if None in corners else corners)
            except SpoliaError as error:
                titles = " to ".join(f"'{obj.name}'" for obj in objects)
                raise SpoliaError(f"from {titles}: {error}") from None
        block = rule_sources.new_block(name, text)
        self.finish()
        self.show(context, block, f"Learned {name}")

    def _infer(self, models: list[Model], name: str, corners: Any) -> str:
        from ..kernel.inference.pipeline import infer  # Importing it would slow every start.

        before, after = models
        try:
            return infer(before, after, name, corners=corners)
        except SpoliaError:
            if corners is None:
                raise
        # A selection may be left over from modelling.
        text = infer(before, after, name, corners=None)
        self.report({"WARNING"}, "The selected corners do not pair up, and were not used")
        return text


CLASSES = (SPOLIA_OT_learn_operation,)
