"""A model whose volume is known, and ways to sweep it."""

import csv
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import spolia
from spolia.cli import main

BOX = """
side = 2
height = 3
rim = 0.1
corner = (0, 0, 0)
HYPOTHESIS "Tall one" (height=5)
1-square(size=side, at=corner)
2-extrude(face_at(1, 1, 0), distance=height)
3-extrude(face_at(1, 1, 3), distance=1) start=100
4-inset(face_at(1, 1, 4), thickness=rim)
"""
"""Its volume is side² × (height + 1), and before the year 100, side² × height."""

COMMAND = ["sweep", "box.txt", "table.csv", "-o", "out"]
IMPATIENT = "progress._PATIENCE = 1"


def prepare(table, encoding="utf-8"):
    Path("box.txt").write_text(BOX, "utf-8")
    Path("table.csv").write_bytes(table.encode(encoding))


def heights(count):
    """A table whose row k has the volume 4 × (k + 1)."""
    return "name,height\n" + "".join(f"r{k},{k}\n" for k in range(1, count + 1))


def summary():
    with open("out/summary.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def column(name):
    return [row[name] for row in summary()]


def volumes():
    return [round(float(each), 9) if each else None for each in column("volume")]


def meshes():
    return sorted(Path("out").glob("*.obj"))


def stamps():
    return {path.stem: (path.stat().st_ino, path.stat().st_mtime_ns) for path in meshes()}


def run_here(capsys, *options):
    status = main([*COMMAND, *options])
    return subprocess.CompletedProcess(options, status, *capsys.readouterr())


@contextmanager
def started(*options, setup="pass"):
    """Start a sweep in a process group of its own, after a line of Python."""
    # A shell's background job, and so all that it starts, would ignore Ctrl-C.
    code = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
        f"from spolia.cli.sweep import cluster, progress; {setup}; from spolia.__main__ import run"
    )
    command = [sys.executable, "-c", f"{code}; run()", *COMMAND, *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, process_group=0) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def midway(*options, setup="pass"):
    """Start a sweep, and give it once some rows are written."""
    with started(*options, setup=setup) as process:
        while len(meshes()) < 5:
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.005)
        yield process


def messages(process):
    """Yield what a sweep writes to standard error, as it comes, but for its count of rows."""
    return (line for line in process.stderr if not re.match(r"\d+/\d+ rows", line))


def copy_of_spolia(folder):
    """Copy the package into a folder, and return the copy."""
    root, copy = Path(spolia.__file__).parent, Path(folder, "spolia").absolute()
    for name in ("cli", "kernel"):
        shutil.copytree(root / name, copy / name)
    for name in ("__init__.py", "__main__.py", "pyproject.toml", "blender_manifest.toml"):
        shutil.copy(root / name, copy)
    return copy
