"""`spolia build`: replay a history and write its mesh."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from ..kernel.base.errors import SpoliaError
from ..kernel.base.text import Content, write_together
from ..kernel.history.result import Result
from ..kernel.model import Model
from .base.console import say, say_written, warn, warn_of_troubles
from .base.source import is_blend
from .base.view import add_view_arguments, read_view
from .destinations import (
    add_outputs_argument,
    add_version_argument,
    check_destinations,
    plan_blend_backups,
)
from .encoders import FORMATS, check_format, encode, warn_of_idle_flags, warn_of_losses
from .readers import add_model_argument, read_model_argument

HELP = "replay a model's history and write the result"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_outputs_argument(
        parser, f"write FILE, in the format of its suffix ({', '.join(FORMATS)}); may be repeated"
    )
    parser.add_argument(
        "--report",
        metavar="FILE",
        help="write counts, volume, area and each step's status as JSON; - is standard output",
    )
    add_view_arguments(parser, colors=True, meshes=True)
    add_version_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    view = read_view(arguments)
    for path in arguments.outputs:
        check_format(path)
    reports = [] if arguments.report in (None, "-") else [Path(arguments.report)]
    if any(map(is_blend, reports)):
        raise SpoliaError(f"{arguments.report}: a report is JSON; use -o to write a .blend")
    check_destinations([*arguments.outputs, *reports], arguments.model)
    backups = plan_blend_backups(arguments.outputs, any_version=arguments.any_version)

    source = read_model_argument(arguments).apply_view(view)
    result = source.model.evaluate()
    report = _format_report(source.model, result)
    files = [file for path in arguments.outputs for file in encode(source, result, path)]
    files += [(path, f"{report}\n".encode()) for path in reports]
    everything: list[tuple[Path, Content]] = [*backups, *files]  # An OBJ has added its .mtl.
    check_destinations([path for path, _ in everything], arguments.model)
    write_together(everything)

    warn_of_idle_flags(arguments, (path.suffix for path in arguments.outputs))
    warn_of_losses(source, (path.suffix for path in arguments.outputs))
    if (built := len(result.steps)) < (total := len(source.model.steps)):
        warn(f"{source.path}: rolled back; built {built} of its {total} steps")
    status = warn_of_troubles(source.path, source.describe_troubles(result))
    if arguments.report == "-":
        say(report)
    else:
        say(f"{source.path}: {_summarize(result)}")
        say_written(path for path, _ in files)
        for backup, path in backups:
            say(f"kept the old {path} as {backup}")
    return status


def _format_report(model: Model, result: Result) -> str:
    steps = {
        str(step): {
            "operation": model.step(step).operation,
            "status": outcome.status,
            "matches": int(outcome.matches),
            "message": outcome.message,
        }
        for step, outcome in result.steps.items()
    }
    document = {
        "darts": int(result.darts),
        "cells": [int(count) for count in result.cells],
        "volume": float(result.volume),
        "area": float(result.area),
        "steps": steps,
    }
    return json.dumps(document, indent=2)


def _summarize(result: Result) -> str:
    return (
        f"steps {len(result.steps)}, vertices {len(result.positions)}, "
        f"faces {len(result.faces)}, volume {result.volume:.6g}, area {result.area:.6g}"
    )
