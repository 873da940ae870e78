"""Importing and exporting model files, listings and dossiers, and opening the examples."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from pathlib import Path
from typing import Any

import bpy
from bpy.props import CollectionProperty, EnumProperty, StringProperty

from ..addon.base.progress import show_progress
from ..addon.edit import model_files
from ..addon.edit.model_files import LISTING_SUFFIXES, MODEL_SUFFIXES, SUFFIXES
from ..addon.edit.transaction import require_mesh
from ..kernel.base.errors import SpoliaError
from .base import SaveOperator, SpoliaOperator, describe_by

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
    def open(self, named: list[tuple[Path, str]]) -> None:
        for obj in model_files.import_models(named):
            self.report_rebuild(require_mesh(obj), {})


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

    description = describe_by("example", _EXAMPLES)

    def carry_out(self, context: Any) -> None:
        path = Path(__file__).parents[1] / "examples" / f"{self.example.lower()}.txt"
        self.open([(path, next(title for key, title, _ in _EXAMPLES if key == self.example))])
        main = [r for r in context.area.regions if r.type == "WINDOW"] if context.area else []
        if main and context.area.type == "VIEW_3D":
            with context.temp_override(region=main[0]):
                bpy.ops.view3d.view_selected()


class SPOLIA_OT_export_model(SaveOperator):
    """Save the history of the active object as a model file or a listing"""

    bl_idname = "spolia.export_model"
    bl_label = "Export Spolia Model"

    format: EnumProperty(name="Format", items=_FORMATS, options={"SKIP_SAVE"})
    filter_glob: StringProperty(default=_PATTERN, options={"HIDDEN"})

    def add_suffix(self, path: str) -> str:
        suffix = Path(path).suffix.lower()
        fitting = LISTING_SUFFIXES if self.format == "LISTING" else MODEL_SUFFIXES
        if suffix in fitting:
            return path
        return (path[: -len(suffix)] if suffix in SUFFIXES else path) + fitting[0]

    def carry_out(self, context: Any) -> None:
        path = self.require_path()
        # A script that names no format means the one of its file's name.
        if self.properties.is_property_set("format") or Path(path).suffix.lower() not in SUFFIXES:
            path = self.add_suffix(path)
        model = model_files.prepare_export(context.object)
        with show_progress():
            model.save(path)
        self.report({"INFO"}, f"Saved {path}")


class SPOLIA_OT_export_dossier(SaveOperator):
    """Save one web page with pictures of each hypothesis and period, the steps and their sources"""

    bl_idname = "spolia.export_dossier"
    bl_label = "Export Dossier"

    filter_glob: StringProperty(default="*.html;*.htm", options={"HIDDEN"})

    def add_suffix(self, path: str) -> str:
        return path if path.lower().endswith((".html", ".htm")) else f"{path}.html"

    def carry_out(self, context: Any) -> None:
        from ..kernel.reports.dossier.page import write_dossier  # It would slow every start.

        path = self.add_suffix(self.require_path())
        model = model_files.prepare_export(context.object)
        with show_progress():
            write_dossier(model, path, title=context.object.name)
        self.report({"INFO"}, f"Saved {path}")
