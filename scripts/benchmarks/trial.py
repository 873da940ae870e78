"""One work in a process of its own: `python -m benchmarks.trial WORK SIZE FOLDER`.

This imports no numpy before the work has run, so that a work can time that import too.
"""

from __future__ import annotations

import gc
import json
import statistics
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path


class Trial:
    """A work's stopwatch, and its folder, which all works share."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.figures: dict[str, float] = {}
        self.cleanup = ExitStack()
        """bpy crashes at exit if an add-on is still registered, or a BMesh is not freed."""
        self._times: list[float] = []
        self._floor: int | None = None

    @contextmanager
    def timed(self) -> Iterator[None]:
        """Measure a block. Of several blocks, the median time and the highest peak count."""
        if not self._times:
            gc.collect()
            _forget_peak()
            self._floor = peak_bytes()
        start = time.perf_counter()
        yield
        self._times.append(time.perf_counter() - start)
        if self._floor is not None:
            growth = (peak_bytes() or 0) - self._floor
            self.figures["memory"] = max(growth, self.figures.get("memory", 0))

    def summary(self) -> dict[str, float]:
        return {"seconds": statistics.median(self._times or [0]), **self.figures}


def _forget_peak() -> None:
    """Only Linux can. Elsewhere, what a work prepares may hide a part of its peak."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def peak_bytes() -> int | None:
    if sys.platform == "win32":
        return None
    if sys.platform == "linux":  # there, ru_maxrss starts from the parent's peak
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main(work: str, size: str, folder: str) -> None:
    engine, name = work.split(".")
    trial = Trial(Path(folder))
    with trial.cleanup:
        mesh = getattr(import_module(f"benchmarks.works.{engine}"), name)(trial, int(size))
    (trial.folder / f"{work}-{size}.figures").write_text(json.dumps(trial.summary()))
    if mesh is not None:
        mesh.save(trial.folder / f"{work}-{size}.npz")


if __name__ == "__main__":
    main(*sys.argv[1:])
