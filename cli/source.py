"""The MODEL argument: a model file, a listing or a .blend."""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from pathlib import Path

from ..kernel.model import Model, load
from . import blender


@dataclass(frozen=True)
class Source:
    """A model and the file that it came from."""

    path: Path
    model: Model
    object_name: str | None = None  # the object that holds the history, in a .blend


def add_model_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", type=Path, help="a model file, a listing or a .blend"
    )


def is_blend(path: Path) -> bool:
    """Tell a .blend or one of its numbered backups by name, as a compressed one has no mark."""
    return path.suffix.lower().rstrip("0123456789") == ".blend"


def read_source(path: Path) -> Source:
    if not is_blend(path):
        return Source(path, load(path))
    with blender.session(path):
        from .blender.blend import read_model

        return Source(path, *read_model(path))
