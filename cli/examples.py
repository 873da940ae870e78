"""`spolia examples`: copy the examples out of the installed package."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from ..kernel.base.errors import SpoliaError
from ..kernel.base.text import write_together
from .base.console import DONE, say

HELP = "copy the examples of the manual into a folder"
_SHIPPED = Path(__file__).parents[1] / "examples"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", dest="folder", metavar="DIR", type=Path, help="the folder (default: examples)"
    )


def run(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.folder or Path("examples")
    if folder.exists() and not folder.is_dir():
        raise SpoliaError(f"{folder}: cannot write: it is not a folder")
    shipped = sorted(path for path in _SHIPPED.rglob("*") if path.suffix in (".txt", ".csv"))
    places = {folder / path.relative_to(_SHIPPED): path for path in shipped}
    # A file that is there may have been edited, so it stays.
    missing = {place: path for place, path in places.items() if not os.path.lexists(place)}
    for parent in {place.parent for place in missing}:
        parent.mkdir(parents=True, exist_ok=True)
    write_together(missing.items())
    there = len(places) - len(missing)
    count = f"{len(missing)} {'file' if len(missing) == 1 else 'files'}"
    say(f"wrote {count} in {folder}" + f"; left {there} that were there" * bool(there))
    return DONE
