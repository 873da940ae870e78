"""The benchmark's checks and arithmetic. Nothing here depends on a clock."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"
SQUARE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)


@pytest.fixture
def part(monkeypatch):
    monkeypatch.syspath_prepend(SCRIPTS)
    return lambda name: import_module(f"benchmarks.{name}")


def test_rows_run_in_blender_and_a_missing_peer_is_said_plainly(script, tmp_path):
    options = ("--here", "--small", "--repeats", 1, "--peers", tmp_path)
    table = script("benchmark.py", *options, "--only", "replay", "local")
    assert "| Load and replay 8 stacked extrusions, cold |" in table
    assert "| Edit an inset on 1,000 faces, in Blender |" in table
    assert "| jerboapy: not run | n/a | ≤ 3 | unknown |" in table
    assert f"jerboapy was not run: it is not in {tmp_path}" in table
    assert "Menger" not in table
    assert not list(tmp_path.iterdir())


def test_cells_are_counted_beside_scipy(script):
    table = script("benchmark.py", "--here", "--small", "--repeats", 1, "--only", "cells")
    assert f"| Count the cells of a cube subdivided 2 times ({48 * 4**2} darts) |" in table
    assert "| scipy: " in table and "not run" not in table


def test_an_unknown_row_is_refused_with_the_names_of_the_rows():
    command = [sys.executable, SCRIPTS / "benchmark.py", "--here", "--only", "sphere"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2
    assert "there is no row 'sphere'; choose from cube, cells, menger" in done.stderr


def test_a_peer_that_does_not_load_is_said_plainly(part, tmp_path):
    peers = part("peers")
    package = tmp_path / f"jerboapy-{peers.JERBOAPY}-{sys.implementation.cache_tag}" / "jerboapy"
    package.mkdir(parents=True)
    (package / "__init__.py").write_text("raise ImportError('wrong processor')")
    with pytest.raises(peers.Unavailable, match="does not load.*wrong processor"):
        peers.jerboapy_folder(tmp_path, may_install=False)


@pytest.mark.parametrize(
    ("positions", "face", "agree"),
    [
        (SQUARE[[2, 0, 3, 1]], [1, 3, 0, 2], True),
        (SQUARE, [2, 1, 0, 3], True),
        (SQUARE + 1e-7, [0, 1, 2, 3], True),
        (SQUARE + 1e-4, [0, 1, 2, 3], False),
        (SQUARE, [0, 2, 1, 3], False),
        (SQUARE, [0, 1, 2], False),
        (SQUARE * np.nan, [0, 1, 2, 3], False),
    ],
)
def test_meshes_agree_in_any_order_and_in_single_precision(part, positions, face, agree):
    meshes = part("meshes")
    square = meshes.from_lists(SQUARE, [[0, 1, 2, 3]])
    assert meshes.agree(square, meshes.from_lists(positions, [face])) == agree


def test_a_peer_with_another_mesh_fails_the_row(part, tmp_path):
    bench = part("bench").Bench(tmp_path, tmp_path)
    bench.prepare("histories.cube", 1)
    bench.prepare("histories.menger", 1)
    with pytest.raises(part("bench").Failed, match="give different meshes"):
        bench.peer("kernel.menger", bench.run("kernel.cube", 1))


@pytest.mark.parametrize(
    ("seconds", "cells"),
    [
        (0.1, ["100 ms", "peer: 3 s", "1/30.0", "≤ 1/15", "yes"]),
        (1.5, ["1.5 s", "peer: 3 s", "0.50", "≤ 1/15", "**no**"]),
    ],
)
def test_a_line_holds_the_ratio_to_its_target(part, seconds, cells):
    run = part("bench").Run
    line = part("lines").Line(
        "Work", run("a", 1, seconds, 2e6), "peer", run("b", 1, 3, 4e3), 1 / 15
    )
    assert line.cells() == ["Work", *cells, "2 MB / 4 kB"]


def test_growth_is_given_for_darts_time_and_memory(part):
    run = part("bench").Run
    growth = part("report").growth(run("a", 1, 0.5, 1e6, 480), run("a", 10, 6, 9e6, 4800))
    assert growth == ["4,800 (× 10.0)", "6 s (× 12.0)", "9 MB (× 9.0)"]
