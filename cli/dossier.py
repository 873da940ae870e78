"""`spolia dossier`: write a model's hypotheses, periods and evidence as one HTML file."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..kernel.base.errors import SpoliaError
from ..kernel.base.text import write_atomically
from ..kernel.reports.dossier.page import Dossier
from .base.console import prefix_errors, say_written, warn_of_troubles
from .base.view import add_view_arguments, read_view
from .destinations import check_destinations
from .readers import add_model_argument, read_model_argument

HELP = "write one HTML file with pictures of each hypothesis and period, and the steps' sources"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    parser.add_argument(
        "-o", dest="output", metavar="FILE", type=Path, required=True, help="the .html to write"
    )
    parser.add_argument("--title", help="its heading, in place of the model's name")
    add_view_arguments(parser, several=True)


def run(arguments: argparse.Namespace) -> int:
    view, path = read_view(arguments), arguments.output
    if path.suffix.lower() not in (".html", ".htm"):
        raise SpoliaError(f"{path}: the name of a dossier ends in .html")
    check_destinations([path], arguments.model)

    source = read_model_argument(arguments)
    with prefix_errors(source.path):
        dossier = Dossier(source.model, view.hypotheses, view.year, view.variables)
    write_atomically(path, dossier.format_html(arguments.title or source.name))
    status = warn_of_troubles(source.path, list(dossier.describe_troubles()))
    say_written([path])
    return status
