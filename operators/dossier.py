"""Exporting the dossier of the active object."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from typing import Any

import bpy
from bpy.props import BoolProperty, StringProperty

from ..addon.base.progress import progress_cursor
from ..addon.edit.objects import model_of
from ..addon.edit.transaction import adopt, is_hand_edited
from ..kernel.base.errors import SpoliaError
from .base import HistoryOperator


def _named(path: str) -> str:
    return path if path.lower().endswith((".html", ".htm")) else f"{path}.html"


class SPOLIA_OT_export_dossier(HistoryOperator):
    """Save one web page with pictures of each hypothesis and period, the steps and their sources"""

    bl_idname = "spolia.export_dossier"
    bl_label = "Export Dossier"
    bl_options = set()

    filepath: StringProperty(name="File Path", subtype="FILE_PATH", options={"SKIP_SAVE"})
    filter_glob: StringProperty(default="*.html;*.htm", options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: Any, event: Any) -> set[Any]:
        self.filepath = _named(self.filepath or bpy.path.clean_name(context.object.name))
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Any) -> bool:
        """Complete the name in the file browser, which can then warn of overwriting."""
        old = self.filepath
        if bpy.path.basename(old):
            self.filepath = _named(old)
        return self.filepath != old

    def carry_out(self, context: Any) -> None:
        from ..kernel.reports.dossier.page import write_dossier

        if not bpy.path.basename(self.filepath):
            raise SpoliaError("give the file a name")
        path, obj = _named(bpy.path.abspath(self.filepath)), context.object
        if obj.data.is_editmode or is_hand_edited(obj.data):
            adopt(obj.data)
        with progress_cursor():
            write_dossier(model_of(obj), path, title=obj.name)
        self.report({"INFO"}, f"Saved {path}")


CLASSES = (SPOLIA_OT_export_dossier,)
