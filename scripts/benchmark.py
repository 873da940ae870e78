"""Time Spolia and its peers on the same work, check that they agree, and print the table."""

from __future__ import annotations

import argparse
import sys
from importlib import import_module
from pathlib import Path

from environment import ROOT, parse_and_enter


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", action="extend", metavar="ROW", help="run these rows")
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--large", action="store_true", help="also run at about ten times the size")
    size.add_argument("--small", action="store_true", help="use tiny sizes, to try the script")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the quickest of")
    parser.add_argument(
        "--peers", type=Path, default=ROOT / ".venv-peers", help="the folder to keep jerboapy in"
    )
    arguments = parse_and_enter(parser, tools=True)  # scipy, one of the peers, is among them
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    # Not at the top: these need numpy, which only the environment is sure to have.
    rows = import_module("benchmarks.rows").ROWS
    for name in arguments.only or ():
        if name not in rows:
            parser.error(f"there is no row '{name}'; choose from {', '.join(rows)}")
    chosen = [row for name, row in rows.items() if name in (arguments.only or rows)]
    return int(import_module("benchmarks.report").report(chosen, arguments))


if __name__ == "__main__":
    sys.exit(main())
