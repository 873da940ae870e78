"""Run all the tests, those of the add-on on the built zip. Other arguments go to pytest."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from tempfile import TemporaryDirectory

from environment import PYTHON_FOR_BPY, ROOT, prepare

# These run on each version of bpy, and all other tests once.
BLENDER_TESTS = ["tests/addon", "tests/cli", "tests/operators"]


def _pytest(python: Path, arguments: list[str], extension: str) -> subprocess.CompletedProcess:
    with TemporaryDirectory() as scratch:
        own = ["-q", "-p", "no:cacheprovider", f"--basetemp={Path(scratch, 'tests')}"]
        # Hundreds of tests start a Python, and without bytecode each would compile the package.
        cached = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(Path(scratch, "code"))}
        return subprocess.run(
            [str(python), "-m", "pytest", *own, *arguments],
            cwd=ROOT,
            env={**os.environ, **cached, "SPOLIA_ZIP": extension},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        )


def _jobs(pythons: dict[str, Path], chosen: list[str]) -> dict[str, tuple[Path, list[str]]]:
    jobs = {f"bpy {bpy}": (python, chosen or BLENDER_TESTS) for bpy, python in pythons.items()}
    if not chosen:
        rest = ["tests", "-n", "auto", *(f"--ignore={folder}" for folder in BLENDER_TESTS)]
        jobs["kernel and scripts"] = (next(iter(pythons.values())), rest)
    return jobs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument(
        "--bpy",
        action="append",
        default=[],
        choices=sorted(PYTHON_FOR_BPY),
        help="a version of bpy to test on; may be repeated",
    )
    arguments, chosen = parser.parse_known_args()
    pythons = prepare(arguments.bpy, tools=True)
    jobs = _jobs(pythons, chosen)
    failed = []
    with TemporaryDirectory() as folder, ThreadPoolExecutor(len(jobs)) as pool:
        builder = [str(next(iter(pythons.values()))), str(ROOT / "scripts" / "build_zip.py")]
        subprocess.run([*builder, "-o", folder], check=True, stdout=subprocess.DEVNULL)
        (extension,) = Path(folder).glob("*.zip")
        print(f"Testing side by side: {', '.join(jobs)}", flush=True)
        running = {pool.submit(_pytest, *job, str(extension)): name for name, job in jobs.items()}
        for future in as_completed(running):
            done = future.result()
            print(f"\n== {running[future]} ==\n{done.stdout}", end="", flush=True)
            if done.returncode:
                failed.append(f"{running[future]} (exit status {done.returncode})")
    if failed:
        print(f"\nFailed: {', '.join(failed)}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
