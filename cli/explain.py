"""`spolia explain`: tell how a step finds its targets, and draw their DAGs."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..kernel.base.text import write_together
from .base.console import DONE, prefix_errors, say, say_written
from .base.view import add_view_arguments, read_view
from .destinations import add_outputs_argument, check_destinations, check_suffix
from .readers import add_model_argument, read_model_argument

HELP = "tell how a step finds its targets, and draw their evaluation and reevaluation DAGs"
_SUFFIXES = (".svg", ".dot")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    parser.add_argument("step", metavar="STEP", type=int, help="the step's id")
    add_outputs_argument(parser, f"draw the DAGs in FILE ({', '.join(_SUFFIXES)}); may be repeated")
    add_view_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    view = read_view(arguments)
    outputs: list[Path] = arguments.outputs
    for path in outputs:
        check_suffix(path, "drawing", _SUFFIXES)
    check_destinations(outputs, arguments.model)

    model = read_model_argument(arguments).apply_view(view).model
    with prefix_errors(arguments.model):
        model.step(arguments.step)
    story = model.explain(arguments.step)
    write_together(
        [(path, model.draw_references(arguments.step, path.suffix.lower()[1:])) for path in outputs]
    )
    say(story)
    say_written(outputs)
    return DONE
