"""Time Spolia and bmesh on the same work, each in a fresh process, and check that they agree."""

from __future__ import annotations

import argparse
import json
import platform
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from environment import ROOT, parse_and_enter


def _measure(work: str, size: int, engine: str, folder: Path, repeats: int) -> dict:
    """Return the figures of the quickest of several runs. The mesh is left in `folder`."""
    worker = ROOT / "scripts" / "benchmark_works.py"
    runs = []
    for _ in range(repeats):
        command = [sys.executable, str(worker), work, str(size), engine, str(folder)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        runs.append(json.loads((folder / f"{engine}.json").read_text()))
    return min(runs, key=lambda run: run["seconds"])


def _agree(folder: Path) -> bool:
    """Tell whether both meshes have the same vertices and faces, in whatever order."""
    import numpy as np

    def canonical(engine: str) -> list[np.ndarray]:
        with np.load(folder / f"{engine}.npz") as mesh:
            positions, corners, starts = mesh["positions"], mesh["corners"], mesh["starts"]
        sums = np.add.reduceat(positions[corners].astype(float), starts)
        rounded = [np.round(points.astype(float), 4) for points in (positions, sums)]
        return [points[np.lexsort(points.T)] for points in rounded]

    return all(map(np.array_equal, canonical("spolia"), canonical("bmesh")))


def _megabytes(run: dict) -> str:
    return "n/a" if run["bytes"] is None else f"{run['bytes'] / 1e6:.0f} MB"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--levels", type=int, default=7, help="subdivisions of the cube")
    parser.add_argument("--steps", type=int, default=1000, help="extrusions in the history")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the quickest of")
    arguments = parse_and_enter(parser)
    if min(arguments.levels, arguments.steps, arguments.repeats) < 1:
        parser.error("--levels, --steps and --repeats must be at least 1")
    works = [
        (f"A cube subdivided {arguments.levels} times", "cube", arguments.levels),
        (f"Load and replay {arguments.steps:,} stacked extrusions", "tower", arguments.steps),
    ]
    print("| Work | Spolia | bmesh | Ratio | Spolia's memory | bmesh's memory |")
    print("| --- | --- | --- | --- | --- | --- |", flush=True)
    for title, work, size in works:
        with TemporaryDirectory() as scratch:
            folder = Path(scratch)
            _measure(work, size, "prepare", folder, 1)
            ours = _measure(work, size, "spolia", folder, arguments.repeats)
            peer = _measure(work, size, "bmesh", folder, arguments.repeats)
            if not _agree(folder):
                sys.exit(f"{title}: Spolia and bmesh give different meshes")
        ratio = ours["seconds"] / peer["seconds"]
        print(
            f"| {title} | {ours['seconds']:.3f} s | {peer['seconds']:.3f} s "
            f"| {ratio:.2f} | {_megabytes(ours)} | {_megabytes(peer)} |",
            flush=True,
        )
    print(f"\nThe meshes agree. Python {platform.python_version()}, {peer['versions']}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
