"""What someone without a checkout needs first."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_the_version_is_printed(run):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    done = run("--version")
    assert (done.returncode, done.stdout) == (0, f"spolia {version}\n")


def test_the_examples_are_copied_but_not_over_edited_ones(run, folder):
    assert run("examples").returncode == 0
    assert run("build", "examples/operations/box.txt").returncode == 0
    (folder / "examples" / "chapel.txt").write_text("mine")
    (folder / "examples" / "site.csv").unlink()
    assert run("examples").stdout.startswith("wrote 1 file in examples;")
    assert (folder / "examples" / "chapel.txt").read_text() == "mine"
    assert (folder / "examples/site.csv").read_bytes() == (ROOT / "examples/site.csv").read_bytes()


def test_the_examples_need_a_folder(run, refused):
    refused(run, ["examples", "-o", "listing1.txt"], "not a folder")
