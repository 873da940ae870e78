"""Operators that follow the mouse.

A drag only previews. At its end the mesh is put back and `execute` runs once, so the outcome is
that of Adjust Last Operation or of a script, whatever values the mouse passed through.
"""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from functools import partial
from typing import Any, ClassVar

from bpy.props import FloatProperty
from bpy.types import Mesh

from ..addon.base.parameter_properties import decode_number
from ..addon.edit.objects import has_history
from ..addon.store import storage, study_view
from ..addon.viewport.drag_preview import set_length, start_preview
from ..addon.viewport.gizmos import find_active_handle
from ..kernel.base.errors import SpoliaError
from ..kernel.operations.handles import Handle
from .base import HistoryOperator


class DragOperator(HistoryOperator):
    ends_on_release: ClassVar[bool] = False

    def begin(self, context: Any, mesh: Mesh) -> list[Handle]:
        """Make the step to drag the active one, and return the places to hold it by."""
        raise NotImplementedError

    def keep(self, handle: Handle, value: float) -> None:
        """Set the properties from which `execute` gives this value."""
        raise NotImplementedError

    def start_drag(self, context: Any, event: Any) -> set[Any]:
        try:
            preview = start_preview(context, event, partial(self.begin, context))
        except SpoliaError as error:
            return self.refuse(error)
        if preview is None:
            return self.execute(context)
        self._preview = preview
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[Any]:
        drag, shown = self._preview.drag, self._preview.drag.value
        outcome = drag.take(event, ends_on_release=self.ends_on_release)
        if outcome != "goes on":
            self.cancel(context)
            if outcome == "cancelled" or (self.ends_on_release and drag.value == drag.handle.value):
                return {"CANCELLED"}
            self.keep(drag.handle, drag.value)
            return self.execute(context)
        self._preview.update(context, is_changed=drag.value != shown)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Any) -> None:
        self._preview.end(context)


class SPOLIA_OT_step_drag(DragOperator):
    """Drag the main length of the active step"""

    bl_idname = "spolia.step_drag"
    bl_label = "Drag Length"
    bl_options = {"UNDO", "INTERNAL", "BLOCKING"}
    ends_on_release = True
    _dragged = 0.0  # `value` with all its digits, which a plane at survey coordinates needs

    value: FloatProperty(name="Length", subtype="DISTANCE", options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        handle = find_active_handle(context.object.data) if has_history(context.object) else None
        name = handle.parameter if handle else "main length"
        return f"Drag the {name} of the active step, or type it while dragging"

    def invoke(self, context: Any, event: Any) -> set[Any]:
        return self.start_drag(context, event)

    def begin(self, context: Any, mesh: Mesh) -> list[Handle]:
        if (handle := find_active_handle(mesh)) is None:
            raise SpoliaError("the active step has no length to drag")
        for name in handle.to_parameters(handle.value):
            study_view.check_plain(study_view.find_shown_step(mesh), name)
        return [handle]

    def keep(self, handle: Handle, value: float) -> None:
        self.value = self._dragged = value

    def change(self, context: Any, mesh: Mesh) -> None:
        (handle,), step = self.begin(context, mesh), storage.find_active_step(mesh)
        if not self.properties.is_property_set("value"):
            raise SpoliaError("give the length as `value`")
        set_length(mesh, step.id, handle, decode_number(self.value, self._dragged))
