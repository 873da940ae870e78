"""The MODEL argument: a model file, a listing, a .blend or a mesh file."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..kernel.base.errors import SpoliaError
from ..kernel.base.text import read_text
from ..kernel.model import Model, load, loads
from . import blender
from .base.view import View
from .mesh_files import is_mesh_file, read_polygons
from .mesh_files.polygons import Polygons, weld_borders


@dataclass(frozen=True)
class Source:
    """A model and the file that it came from."""

    path: Path
    model: Model
    object_name: str | None = None  # the object that holds the history, in a .blend
    view: View = field(default_factory=View)
    stored: Model | None = None  # the model as it was before the view changed it
    loss: str = ""  # what saving this .blend again would lose, if it is from a newer Blender
    paint: str = ""  # the artist's color attribute in a .blend, which is no part of the model

    @property
    def name(self) -> str:
        return self.object_name or self.path.stem

    def showing(self, view: View) -> Source:
        """Let the model show a view from now on."""
        stored, hypothesis = self.model.copy(), view.hypotheses[0] if view.hypotheses else None
        with blaming(self.path):
            self.model.set_view(variables=view.variables, year=view.year, hypothesis=hypothesis)
        return replace(self, view=view, stored=stored)


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Put the name of the model's file before a refusal."""
    try:
        yield
    except SpoliaError as error:
        raise SpoliaError(f"{path}: {error}") from None


def add_model_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", type=Path, help="a model file, a listing, a .blend or a mesh file"
    )
    parser.add_argument(
        "--model-up",
        type=str.lower,
        choices=("y", "z"),
        default="z",
        help="the axis that points up in MODEL, if that is an OBJ, PLY or STL file (default: z)",
    )
    parser.add_argument(
        "--rules",
        metavar="FILE",
        type=Path,
        action="append",
        default=[],
        help="a rule file whose operations the model uses; may be repeated",
    )


def is_blend(path: Path) -> bool:
    """Tell a .blend or one of its numbered backups by name, as a compressed one has no mark."""
    return path.suffix.lower().rstrip("0123456789") == ".blend"


def source_of(arguments: argparse.Namespace) -> Source:
    """Read what `add_model_argument` asked for."""
    return read_source(arguments.model, arguments.rules, arguments.model_up)


def read_source(path: Path, rules: Sequence[Path] = (), up: str = "z") -> Source:
    if is_mesh_file(path):
        source = Source(path, model_of_polygons(path, weld_borders(read_polygons(path, up))))
    elif is_blend(path):
        with blender.session(path):
            from .blender import blend

            source = blend.read_source(path)
    else:
        return Source(path, load(path, rules))
    if not rules:
        return source
    texts = {str(each): read_text(each) for each in rules}
    return replace(source, model=loads(source.model.dumps(), str(path), texts))


def model_of_polygons(path: Path, polygons: Polygons, **options: bool) -> Model:
    """Return a history whose only step is the mesh read from a file."""
    model = Model()
    with blaming(path):
        model.add("mesh", **polygons._asdict(), **options)
    return model
