"""The demo, the search for a Python, and the recording of promises."""

import shutil
import subprocess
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


def test_released_promises_are_not_overwritten(script, tmp_path):
    """On a copy: a missing fixture is made, but neither a changed one nor the record is touched."""
    root, copy = Path(__file__).resolve().parents[2], tmp_path / "checkout"
    shutil.copytree(root, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "docs", "out"))
    recorder, stored = copy / "scripts" / "record_promises.py", copy / "tests/promises/stored/v1"
    (stored / "box.json").write_text("as released")
    (stored / "cone.json").unlink()
    record = copy / "tests/promises/recorded/python.txt"
    promised = record.read_text("utf-8") + "Model.vanished: readable\n"
    record.write_text(promised, "utf-8")

    done = subprocess.run([sys.executable, recorder, "--here"], capture_output=True, text=True)
    assert done.returncode == 1 and "Model.vanished: was readable; is gone" in done.stdout
    assert record.read_text("utf-8") == promised and not (stored / "cone.json").exists()

    assert "Did not overwrite" in script(recorder, "--here", "--accept")
    assert "vanished" not in record.read_text("utf-8")
    assert (stored / "box.json").read_text() == "as released"
    assert spolia.load(stored / "cone.json").evaluate().volume == pytest.approx(2)
