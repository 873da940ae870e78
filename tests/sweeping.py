"""A model whose volume is known, and ways to sweep it."""

import csv
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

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


@contextmanager
def midway(*options):
    """Start a sweep in a process of its own, and give it once some rows are written."""
    command = [sys.executable, "-m", "spolia", *COMMAND, *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            while len(meshes()) < 5:
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.005)
            yield process
        finally:
            process.kill()
