"""Running works, each in a fresh process, and holding their results to one another."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from . import meshes
from .peers import Unavailable, jerboapy_folder

PATIENCE = 5
"""The seconds after which a work is not run again."""


class Failed(Exception):
    """A work broke, or two results differ."""


class Run(NamedTuple):
    """The figures of one work at one size."""

    work: str
    size: int
    seconds: float
    memory: float | None = None
    darts: float | None = None
    file: float | None = None


@dataclass
class Bench:
    folder: Path
    peers: Path
    may_install: bool = False
    repeats: int = 1
    scale: str = "usual"
    missing: dict[str, str] = field(default_factory=dict)
    """Why each peer that cannot be had is missing."""
    _runs: dict[tuple[str, int], Run] = field(default_factory=dict)

    def size(self, *, small: int, usual: int, large: int) -> int:
        return {"small": small, "usual": usual, "large": large}[self.scale]

    def prepare(self, work: str, size: int) -> None:
        """Run, once, a work that leaves a file for others."""
        if (work, size) not in self._runs:
            self._runs[work, size] = self._once(work, size)

    def run(self, work: str, size: int) -> Run:
        """Run `ENGINE.FUNCTION` of `works` several times: its least time and highest peak."""
        if (work, size) not in self._runs:
            runs: list[Run] = []
            deadline = time.monotonic() + PATIENCE
            while not runs or (len(runs) < self.repeats and time.monotonic() < deadline):
                runs.append(self._once(work, size))
            quickest = min(runs, key=lambda run: run.seconds)
            peaks = [run.memory for run in runs if run.memory is not None]
            self._runs[work, size] = quickest._replace(memory=max(peaks, default=None))
        return self._runs[work, size]

    def peer(self, work: str, ours: Run) -> Run | None:
        """Run a work that must make the same mesh. None if it is missing, or at the large scale."""
        if self.scale == "large" or (work.startswith("jerboapy.") and not self._jerboapy):
            return None
        theirs = self.run(work, ours.size)
        files = (self.folder / f"{run.work}-{run.size}.npz" for run in (ours, theirs))
        if not meshes.agree(*map(meshes.read, files)):
            raise Failed(f"{ours.work} and {work} give different meshes")
        return theirs

    def same_files(self, one: Run, other: Run, suffix: str) -> None:
        """Hold two works to having left the same file."""
        files = (self.folder / f"{run.work}-{run.size}.{suffix}" for run in (one, other))
        if len({file.read_bytes() for file in files}) > 1:
            raise Failed(f"{one.work} and {other.work} give different results")

    @cached_property
    def _jerboapy(self) -> Path | None:
        try:
            return jerboapy_folder(self.peers, may_install=self.may_install)
        except Unavailable as reason:
            self.missing["jerboapy"] = str(reason)
            return None

    def _environment(self, work: str) -> dict[str, str]:
        peer = self._jerboapy if work.startswith("jerboapy.") else None
        paths = (Path(__file__).parents[1], peer, os.environ.get("PYTHONPATH"))
        return {
            **os.environ,
            "PYTHONPATH": os.pathsep.join(str(path) for path in paths if path),
            # Bytecode is cached whatever this shell says, as it is in an installed Blender.
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": str(self.folder / "bytecode"),
        }

    def _once(self, work: str, size: int) -> Run:
        done = subprocess.run(
            [sys.executable, "-m", "benchmarks.trial", work, str(size), str(self.folder)],
            env=self._environment(work),
            cwd=self.folder,
            capture_output=True,
            errors="replace",
        )
        if done.returncode:
            raise Failed(f"{work} at size {size} ended with code {done.returncode}\n{done.stderr}")
        return Run(work, size, **json.loads((self.folder / f"{work}-{size}.figures").read_text()))
