"""Printing the tables, in Markdown, as docs/performance.md holds them."""

from __future__ import annotations

import os
import platform
import subprocess
import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from .bench import Bench, Failed, Run
from .lines import HEADINGS, Line, amount, duration
from .peers import JERBOAPY
from .rows import Row

_GROWTH = ["Work", "Darts", "Time", "Peak memory"]
_LEAST_MEMORY = 500_000
"""Below this, the growth of the peak says more of the allocator than of the work."""


def report(rows: Sequence[Row], arguments: Namespace) -> int:
    """Print the tables. Return 1 if a work broke or results differ; a missed target is no error."""
    with TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), arguments.peers, not arguments.here, arguments.repeats)
        bench.scale = "small" if arguments.small else "usual"
        failures: list[str] = []
        _print_headings(HEADINGS)
        measured = [(row, _lines(row, bench, failures, show=True)) for row in rows]
        has_jerboapy = any(
            line.against == "jerboapy" and line.theirs for _, lines in measured for line in lines
        )
        print(f"\n{_hardware(has_jerboapy=has_jerboapy)}")
        for peer, reason in bench.missing.items():
            print(f"\n{peer} was not run: {reason}.")
        if arguments.large:
            bench.scale = "large"
            print()
            _print_headings(_GROWTH)
            seen: set[Run] = set()
            for row, lines in measured:
                for usual, large in zip(lines, _lines(row, bench, failures), strict=False):
                    if large.ours != usual.ours and large.ours not in seen:
                        seen.add(large.ours)
                        _print([large.work, *growth(usual.ours, large.ours)])
    print("\n".join(failures) or "All results that were compared agree.", file=sys.stderr)
    return int(bool(failures))


def _lines(row: Row, bench: Bench, failures: list[str], *, show: bool = False) -> list[Line]:
    lines: list[Line] = []
    try:
        for line in row(bench):
            if show:
                is_repeat = lines and lines[-1].work == line.work
                _print((line._replace(work="") if is_repeat else line).cells())
            lines.append(line)
    except Failed as failure:
        failures.append(f"The row '{row.__name__}' failed: {failure}")
    return lines


def growth(usual: Run, large: Run) -> list[str]:
    def times(before: float | None, after: float | None, least: float = 0) -> str:
        return f" (× {after / before:.1f})" if after and before and before > least else ""

    return [
        f"{large.darts or 0:,}{times(usual.darts, large.darts)}",
        duration(large.seconds) + times(usual.seconds, large.seconds),
        amount(large.memory) + times(usual.memory, large.memory, _LEAST_MEMORY),
    ]


def _print(cells: Iterable[str]) -> None:
    print("|" + "".join(f" {cell} |" if cell else " |" for cell in cells), flush=True)


def _print_headings(headings: Sequence[str]) -> None:
    _print(headings)
    _print(["---"] * len(headings))


def _hardware(*, has_jerboapy: bool) -> str:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    packages = [f"Python {platform.python_version()}"]
    for name in ("numpy", "bpy"):
        with suppress(ImportError):
            packages.append(f"`{name}` {version(name)}")
    packages += [f"`jerboapy` {JERBOAPY}"] * has_jerboapy
    return (
        f"Measured on {_processor()} ({cores} cores), {platform.system()},\n{', '.join(packages)}."
    )


def _processor() -> str:
    with suppress(OSError, IndexError, subprocess.CalledProcessError):
        if sys.platform == "darwin":
            command = ["sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, text=True).strip()
        described = Path("/proc/cpuinfo").read_text().split("model name")[1]
        return described.splitlines()[0].strip("\t :")
    return platform.processor() or platform.machine()
