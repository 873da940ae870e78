"""`spolia infer`: learn a rule from a before and an after."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..kernel.base.errors import SpoliaError
from ..kernel.base.text import write_atomically
from ..kernel.model import Model
from .base.console import DONE, say
from .destinations import check_destinations
from .readers import build_mesh_model, is_mesh_file, read_polygons, read_source

HELP = "infer a rule from an example: a model or mesh before an operation, and after it"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("before", metavar="BEFORE", type=Path, help="a model or a mesh file")
    parser.add_argument("after", metavar="AFTER", type=Path, help="the same after the operation")
    parser.add_argument(
        "more", metavar="BEFORE AFTER", type=Path, nargs="*", default=[], help="more examples"
    )
    parser.add_argument(
        "-o", dest="output", metavar="RULES", type=Path, help="the rule file; without it, print"
    )
    parser.add_argument("--name", default="learned", help="the rule's name (default: learned)")
    parser.add_argument(
        "--orbit", metavar="0,1,3", help="the hook's orbit type (default: the largest that folds)"
    )
    parser.add_argument(
        "--corners",
        metavar="FACE,VERTEX,FACE,VERTEX",
        action="append",
        help="a corner of the before and the same corner of the after; once for each example",
    )


def run(arguments: argparse.Namespace) -> int:
    from ..kernel.inference.pipeline import infer  # Other commands start without it.

    paths = [arguments.before, arguments.after, *arguments.more]
    if len(paths) % 2:
        raise SpoliaError(f"{paths[-1]}: this before has no after")
    orbit = None if arguments.orbit is None else _parse_numbers("--orbit", arguments.orbit)
    picked = [_parse_numbers("--corners", each) for each in arguments.corners or ()]
    for path in paths if arguments.output else ():
        check_destinations([arguments.output], path)
        if arguments.output.resolve() == path.resolve():
            raise SpoliaError(f"{path}: cannot write: it is the model being read")
    models = [_read_example(path) for path in paths]
    corners = [(each[:2], each[2:]) for each in picked] or None
    text = infer(models[::2], models[1::2], arguments.name, orbit, corners)
    if arguments.output:
        write_atomically(arguments.output, text)
    else:
        say(text.rstrip())
    return DONE


def _read_example(path: Path) -> Model:
    """Read a model. A mesh file's solids are sewn, as a rule may act on the faces between them."""
    if is_mesh_file(path):
        return build_mesh_model(path, read_polygons(path), sew=True)
    return read_source(path).model


def _parse_numbers(flag: str, text: str) -> list[int]:
    try:
        return [int(word) for word in text.strip("<>⟨⟩").replace(",", " ").split()]
    except ValueError:
        raise SpoliaError(f"{flag} takes whole numbers with commas, not {text!r:.70}") from None
