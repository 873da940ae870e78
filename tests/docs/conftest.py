import shutil
from pathlib import Path

import pytest
from manual import ROOT, blocks


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """The reader's folder: the examples, and each file that the manual says to save."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for listing in (ROOT / "examples").glob("*.txt"):
        shutil.copy(listing, tmp_path)
    monkeypatch.chdir(tmp_path)
    for block in blocks("toml", "csv"):
        if block.file:
            Path(block.file).write_text(block.text, encoding="utf-8")
    return tmp_path
