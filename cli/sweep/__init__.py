"""`spolia sweep`: build one variant of a model for each row of a table.

`plan` reads and checks the inputs. `runner` enters the rows in the `ledger`, and has those that
`outputs` does not find built by `worker`: in this process, in a pool of `processes`, or on a
`cluster`. Only this process writes the rows' files, and last the `summary`.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from ..base.console import DONE, INCOMPLETE, say, say_written
from ..base.view import add_view_arguments
from ..destinations import add_version_argument
from ..readers import add_model_argument

HELP = "build one variant of a model for each row of a table"
MOST_JOBS = 60
"""Windows cannot wait for many more processes at once."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    parser.add_argument(
        "table",
        metavar="TABLE",
        type=Path,
        help="a CSV table, whose columns are name, variables, hypothesis, year and free text",
    )
    parser.add_argument(
        "-o", dest="folder", metavar="DIR", type=Path, required=True, help="the folder to write in"
    )
    parser.add_argument(
        "--format",
        dest="formats",
        action="append",
        type=lambda word: word.lower().lstrip("."),
        choices=("obj", "ply", "glb", "gltf", "blend"),
        help="the format of the meshes, obj unless given; may be repeated",
    )
    parser.add_argument(
        "--render", action="store_true", help="also render each row, and write a contact sheet"
    )
    parser.add_argument("--force", action="store_true", help="also build the rows that are there")
    parser.add_argument(
        "--excel",
        action="store_true",
        help="mark the summary as UTF-8, so that Excel shows accents",
    )
    add_view_arguments(parser, colors=True, meshes=True)
    add_version_argument(parser)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", metavar="N", type=_parse_jobs, help="build in N processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="build on this Dask cluster")


def _parse_jobs(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MOST_JOBS):
        raise argparse.ArgumentTypeError(f"expected a number from 1 to {MOST_JOBS}, not {text!r}")
    return int(text)


def run(arguments: argparse.Namespace) -> int:
    # Late, so that the other commands do not load SQLite and multiprocessing.
    from .plan import plan_sweep
    from .runner import run_sweep

    progress, written = run_sweep(plan := plan_sweep(arguments))
    statuses = {**progress.statuses, "not built": plan.total - progress.statuses.total()}
    counts = ", ".join(f"{count} {status}" for status, count in sorted(statuses.items()) if count)
    kept = f"; {progress.kept} kept from an earlier run" * bool(progress.kept)
    say(f"{plan.table}: rows {plan.total} ({counts}){kept}")
    say_written(written)
    return DONE if progress.statuses["ok"] == plan.total else INCOMPLETE
