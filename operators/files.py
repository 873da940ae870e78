"""Importing and exporting model files and listings, and opening the examples."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, StringProperty

from ..addon.base.progress import progress_cursor
from ..addon.edit.objects import create_object, model_of
from ..addon.edit.transaction import adopt, is_hand_edited
from ..kernel.base.errors import SpoliaError
from ..kernel.model import load
from .base import HistoryOperator, SpoliaOperator
from .steps import tooltip

MODEL_SUFFIXES = (".json",)
LISTING_SUFFIXES = (".txt", ".listing")
SUFFIXES = (*MODEL_SUFFIXES, *LISTING_SUFFIXES)
_PATTERN = ";".join(f"*{suffix}" for suffix in SUFFIXES)
_EXAMPLES = (
    ("TEMPLE", "Temple", "Add a temple with its history, to explore and change"),
    ("CHAPEL", "Chapel", "Add a chapel with its history, to explore and change"),
    ("SITE", "Site", "Add a site with three hypotheses and three periods, for the Study panel"),
    ("LISTING1", "Eight Steps", "Add a small model whose steps build on one another"),
)
_FORMATS = (
    ("MODEL", "Model File", "The whole history, as JSON"),
    ("LISTING", "Listing", "One line for each step, to read and edit as text"),
)


class _Opening(SpoliaOperator):
    bl_options = {"UNDO"}

    def open(self, named: list[tuple[Path, str]]) -> None:
        """Make an object of each file, or none if one of them cannot be read."""
        with progress_cursor():
            models = [load(path) for path, _ in named]
            for model in models:
                model.evaluate()
        made = [create_object(model, name) for model, (_, name) in zip(models, named, strict=True)]
        for obj in made:
            obj.select_set(True)
            mesh: Any = obj.data
            self.report_rebuild(mesh, {})


class SPOLIA_OT_import_model(_Opening):
    """Add an object with the history of a model file or a listing"""

    bl_idname = "spolia.import_model"
    bl_label = "Import Spolia Model"

    filepath: StringProperty(name="File Path", subtype="FILE_PATH", options={"SKIP_SAVE"})
    directory: StringProperty(subtype="DIR_PATH", options={"HIDDEN", "SKIP_SAVE"})
    files: CollectionProperty(
        type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"}
    )
    filter_glob: StringProperty(default=_PATTERN, options={"HIDDEN"})

    def invoke(self, context: Any, event: Any) -> set[Any]:
        if self.filepath or self.files:  # They were dropped on the viewport.
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def carry_out(self, context: Any) -> None:
        folder = Path(bpy.path.abspath(self.directory))
        paths = [folder / each.name for each in self.files if each.name]
        if not paths and not self.filepath:
            raise SpoliaError("choose a model file or a listing")
        paths = paths or [Path(bpy.path.abspath(self.filepath))]
        self.open([(path, path.stem) for path in paths])


class SPOLIA_OT_open_example(_Opening):
    """Add an example with its history"""

    bl_idname = "spolia.open_example"
    bl_label = "Open Example"

    example: EnumProperty(name="Example", items=_EXAMPLES)

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return tooltip(_EXAMPLES, properties.example)

    def carry_out(self, context: Any) -> None:
        path = Path(__file__).parents[1] / "examples" / f"{self.example.lower()}.txt"
        self.open([(path, next(title for key, title, _ in _EXAMPLES if key == self.example))])
        main = [r for r in context.area.regions if r.type == "WINDOW"] if context.area else []
        if main and context.area.type == "VIEW_3D":
            with context.temp_override(region=main[0]):
                bpy.ops.view3d.view_selected()


class SPOLIA_OT_export_model(HistoryOperator):
    """Save the history of the active object as a model file or a listing"""

    bl_idname = "spolia.export_model"
    bl_label = "Export Spolia Model"
    bl_options = set()

    filepath: StringProperty(name="File Path", subtype="FILE_PATH", options={"SKIP_SAVE"})
    format: EnumProperty(name="Format", items=_FORMATS, options={"SKIP_SAVE"})
    filter_glob: StringProperty(default=_PATTERN, options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: Any, event: Any) -> set[Any]:
        self.filepath = self._named(self.filepath or bpy.path.clean_name(context.object.name))
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Any) -> bool:
        """Complete the name in the file browser, which can then warn of overwriting."""
        old = self.filepath
        if bpy.path.basename(old):
            self.filepath = self._named(old)
        return self.filepath != old

    def _named(self, path: str) -> str:
        suffix = Path(path).suffix.lower()
        fitting = LISTING_SUFFIXES if self.format == "LISTING" else MODEL_SUFFIXES
        if suffix in fitting:
            return path
        return (path[: -len(suffix)] if suffix in SUFFIXES else path) + fitting[0]

    def carry_out(self, context: Any) -> None:
        if not bpy.path.basename(self.filepath):
            raise SpoliaError("give the file a name")
        path, mesh = bpy.path.abspath(self.filepath), context.object.data
        # A script that names no format means the one of its file's name.
        if self.properties.is_property_set("format") or Path(path).suffix.lower() not in SUFFIXES:
            path = self._named(path)
        if mesh.is_editmode or is_hand_edited(mesh):
            adopt(mesh)
        with progress_cursor():
            model_of(context.object).save(path)
        self.report({"INFO"}, f"Saved {path}")


CLASSES = (SPOLIA_OT_import_model, SPOLIA_OT_open_example, SPOLIA_OT_export_model)
