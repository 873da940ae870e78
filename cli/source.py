"""The MODEL argument: a model file, a listing or a .blend."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..kernel.errors import SpoliaError
from ..kernel.model import Model, load, loads
from ..kernel.text import read_text
from . import blender
from .view import View


@dataclass(frozen=True)
class Source:
    """A model and the file that it came from."""

    path: Path
    model: Model
    object_name: str | None = None  # the object that holds the history, in a .blend
    view: View = field(default_factory=View)
    stored: Model | None = None  # the model as it was before the view changed it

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
        "model", metavar="MODEL", type=Path, help="a model file, a listing or a .blend"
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


def read_source(path: Path, rules: Sequence[Path] = ()) -> Source:
    if not is_blend(path):
        return Source(path, load(path, rules))
    with blender.session(path):
        from .blender.blend import read_model

        model, object_name = read_model(path)
    if rules:
        model = loads(model.dumps(), str(path), {str(each): read_text(each) for each in rules})
    return Source(path, model, object_name)
