"""`spolia sweep` on the example site, in one process and in two."""

from __future__ import annotations

import itertools
import random
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import spolia
from spolia.cli import main

from ..trial import Trial, peak_bytes

_SITE = Path(spolia.__file__).parent / "examples" / "site.txt"


def one_core(trial: Trial, rows: int) -> None:
    _sweep(trial, rows, 1, "one_core")
    # The whole process, not its growth: the question is whether a longer sweep needs more.
    if peak := peak_bytes():
        trial.figures["memory"] = peak


def two_cores(trial: Trial, rows: int) -> None:
    _sweep(trial, rows, 2, "two_cores")
    trial.figures.pop("memory", None)  # It would leave out the workers.


def _sweep(trial: Trial, rows: int, jobs: int, name: str) -> None:
    model, draw = spolia.load(_SITE), random.Random(0).uniform
    years = [period.end for period in model.periods.values()]
    views = itertools.cycle(itertools.product(model.hypotheses, years))
    with TemporaryDirectory(dir=trial.folder) as scratch:
        table, folder = Path(scratch, "table.csv"), Path(scratch, "out")
        with table.open("w", encoding="utf-8") as file:
            file.write("hypothesis,year,storey,pitch\n")
            for hypothesis, year in itertools.islice(views, rows):
                file.write(f"{hypothesis},{year},{draw(2.6, 3.4):.4f},{draw(20, 35):.4f}\n")
        with trial.timed():
            status = main(["sweep", str(_SITE), str(table), "-o", str(folder), f"--jobs={jobs}"])
        if status:
            raise SystemExit(status)
        shutil.copy(folder / "summary.csv", trial.folder / f"sweeps.{name}-{rows}.csv")
