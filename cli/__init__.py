"""The command line of `spolia`, `python -m spolia` and `blender --command spolia`.

A command is a module listed in `COMMANDS`, with `HELP`, `add_arguments(parser)` and
`run(arguments) -> int`. It refuses bad input by raising `SpoliaError`.
"""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ..kernel.base.errors import SpoliaError, suggest
from ..kernel.version import VERSION
from . import build, check, compare, dossier, examples, explain, infer, show, sweep
from .base.console import INTERRUPTED, UNUSABLE, drop_blenders_banner, warn
from .base.deadline import OutOfTime, limit_processor_time

COMMANDS = {
    "build": build,
    "show": show,
    "explain": explain,
    "compare": compare,
    "dossier": dossier,
    "sweep": sweep,
    "check": check,
    "infer": infer,
    "examples": examples,
}


class _ArgumentParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise SpoliaError(f"{message} (see '{self.prog} --help')")


def _build_parser() -> _ArgumentParser:
    # An abbreviated flag would change its meaning when a flag is added.
    parser = _ArgumentParser(
        prog="spolia",
        description="Rebuild a model from its construction history.",
        epilog="Exit status: 0 done; 1 built, but a step is partial, lost or failed; "
        "2 unusable input, nothing written.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"spolia {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, command in COMMANDS.items():
        subparser = commands.add_parser(
            name, help=command.HELP, description=command.HELP, allow_abbrev=False
        )
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser


def _dispatch(argv: Sequence[str]) -> int:
    if argv and not argv[0].startswith("-") and argv[0] not in COMMANDS:
        hint = suggest(argv[0], COMMANDS) or f"; the commands are {', '.join(COMMANDS)}"
        raise SpoliaError(f"unknown command '{argv[0]}'{hint}")
    try:
        arguments = _build_parser().parse_args(argv)
    except SystemExit:  # after --help or --version; Blender wants a status, not an exit
        return 0
    return arguments.run(arguments)


def main(argv: Sequence[str]) -> int:
    """Run one command and return its exit status. `argv` does not hold the program's name.

    Bad input, an interrupt, and a lack of memory, time or disk space each end in one line on
    standard error and a status of `base.console`. It never exits, so that Blender can call it.
    """
    try:
        drop_blenders_banner()
        with limit_processor_time():
            status = _dispatch(argv)
        sys.stdout.flush()
        return status
    except (SpoliaError, OutOfTime) as error:
        warn(str(error))
        return UNUSABLE
    except MemoryError:
        warn("there is not enough memory for this model")
        return UNUSABLE
    except KeyboardInterrupt:
        warn("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:  # such as a full temporary folder
        warn(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return UNUSABLE
