"""The demo, the benchmark and the search for a Python."""

import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import spolia


@pytest.fixture
def load_script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[2] / "scripts")
    return import_module


def test_the_demo_turns_listing_1_into_listing_2(script, tmp_path):
    script("demo.py", "--here", "-o", tmp_path)
    names = {path.name for path in tmp_path.iterdir()}
    assert names == {"before.png", "after.png", "after.blend", "after.json"}
    result = spolia.load(tmp_path / "after.json").evaluate()
    assert (result.darts, result.cells, result.steps[8].matches) == (152, (17, 33, 19, 2), 2)


def test_the_benchmark_agrees_with_bmesh(script):
    table = script("benchmark.py", "--here", "--levels", 2, "--steps", 5, "--repeats", 1)
    assert "| A cube subdivided 2 times |" in table
    assert "| Load and replay 5 stacked extrusions |" in table
    assert "The meshes agree" in table


@pytest.mark.parametrize(("corners", "agree"), [([3, 2, 1], True), ([0, 1, 2], False)])
def test_the_benchmark_compares_faces_in_any_order(load_script, tmp_path, corners, agree):
    square = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)])
    np.savez(tmp_path / "spolia.npz", positions=square, corners=[0, 1, 2], starts=[0])
    np.savez(tmp_path / "bmesh.npz", positions=square[::-1], corners=corners, starts=[0])
    assert load_script("benchmark")._agree(tmp_path) == agree


def test_the_running_python_is_found_first(load_script):
    version = f"{sys.version_info.major}.{sys.version_info.minor}"
    assert load_script("environment").find_python(version) == [sys.executable]


def test_a_missing_python_is_said_plainly(load_script, monkeypatch):
    environment = load_script("environment")
    monkeypatch.setattr(environment, "PYTHON_FOR_BPY", {"4.5": "3.98", "5.3": "3.99"})
    with pytest.raises(SystemExit, match="needs a 64-bit Python 3.98 or 3.99, and none was found"):
        environment.prepare()
