"""The demo and the search for a Python."""

import sys
from importlib import import_module
from pathlib import Path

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


def test_the_running_python_is_found_first(load_script):
    version = f"{sys.version_info.major}.{sys.version_info.minor}"
    assert load_script("environment").find_python(version) == [sys.executable]


def test_a_missing_python_is_said_plainly(load_script, monkeypatch):
    environment = load_script("environment")
    monkeypatch.setattr(environment, "PYTHON_FOR_BPY", {"4.5": "3.98", "5.3": "3.99"})
    with pytest.raises(SystemExit, match="needs a 64-bit Python 3.98 or 3.99, and none was found"):
        environment.prepare()
