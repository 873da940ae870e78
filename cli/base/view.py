"""The flags that choose how a model is seen: its variables, hypothesis, year, colors and axes."""

from __future__ import annotations

import argparse
from typing import NamedTuple

from ...kernel.base.errors import SpoliaError
from ...kernel.formats.meshes import AS_MODELLED, MeshOptions
from ...kernel.history.dates import read_year
from ...kernel.reports.legends import VIEWS
from .console import prefix_errors


class View(NamedTuple):
    """What the flags ask to see of a model. None leaves a thing as the model has it."""

    variables: dict[str, str] | None = None
    year: int | str | None = None
    """The empty text takes every step, whatever its dates."""
    hypotheses: list[str] | None = None
    color_by: str | None = None
    mesh_options: MeshOptions = AS_MODELLED


def add_view_arguments(
    parser: argparse.ArgumentParser,
    *,
    several: bool = False,
    colors: bool = False,
    meshes: bool = False,
) -> None:
    """Add --set, --hypothesis and --year, for `read_view` to read.

    `several` lets --hypothesis repeat, `colors` adds --color-by, and `meshes` adds --up and
    --triangulate.
    """
    parser.add_argument(
        "--set",
        dest="assignments",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="give a variable another value, or an expression; may be repeated",
    )
    parser.add_argument(
        "--hypothesis",
        dest="hypotheses",
        metavar="NAME",
        action="append",
        help="take this hypothesis; '' is the shared history" + "; may be repeated" * several,
    )
    parser.add_argument(
        "--year", help="take only what stands in this year, such as 120, -50 or '50 BC', or 'all'"
    )
    if colors:
        parser.add_argument(
            "--color-by", choices=VIEWS, help="color the faces by their evidence, in what -o writes"
        )
    if meshes:
        add_up_argument(parser, "--up", "OBJ and PLY files")
        parser.add_argument(
            "--triangulate", action="store_true", help="write only triangles in OBJ and PLY files"
        )
    parser.set_defaults(color_by=None, up=None, triangulate=False, takes_several=several)


def add_up_argument(
    parser: argparse.ArgumentParser, flag: str, files: str, default: str | None = None
) -> None:
    """Add a flag that chooses the upward axis. `files` says in its help where that holds."""
    words = f"the axis that points up in {files} (default: z)"
    parser.add_argument(flag, type=str.lower, choices=("y", "z"), default=default, help=words)


def read_view(arguments: argparse.Namespace) -> View:
    """Return the view that the flags of `add_view_arguments` ask for.

    Raises SpoliaError for a malformed --set or --year, or for more hypotheses than the command
    takes. Names are not checked here, as no model is read yet.
    """
    variables = {}
    for assignment in arguments.assignments:
        name, _, value = assignment.partition("=")
        if not name.strip() or not value.strip():
            raise SpoliaError(f"--set takes NAME=VALUE, such as height=4, not {assignment!r:.70}")
        variables[name] = value
    if len(arguments.hypotheses or ()) > 1 and not arguments.takes_several:
        raise SpoliaError("this command takes one --hypothesis; 'spolia compare' takes several")
    options = MeshOptions(arguments.up or "z", arguments.triangulate)
    year = _parse_year(arguments.year)
    return View(variables, year, arguments.hypotheses, arguments.color_by, options)


def _parse_year(text: str | None) -> int | str | None:
    if text is None:
        return None
    with prefix_errors("--year"):
        return "" if text.strip().lower() in ("", "all") else read_year(text)
