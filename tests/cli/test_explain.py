"""`spolia explain`."""

from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from spolia.cli import main


@pytest.fixture
def run(folder, capsys):
    def call(*arguments):
        status = main(["explain", *arguments])
        stdout, stderr = capsys.readouterr()
        return SimpleNamespace(returncode=status, stdout=stdout, stderr=stderr)

    return call


def test_the_story_is_printed_and_the_dags_are_drawn(run, folder):
    done = run("listing2.txt", "5", "-o", "a.SVG", "-o", "a.dot")
    assert (done.returncode, done.stderr) == (0, "")
    assert "step 9 cut that edge, so there are 2 matches" in done.stdout
    assert "Reevaluation DAG" in ElementTree.parse("a.SVG").getroot().itertext()
    assert (folder / "a.dot").read_text("utf-8").startswith("digraph")


def test_a_paused_step_is_no_error(run, folder):
    listing = folder / "listing1.txt"
    listing.write_text(listing.read_text().replace("\n2-extrude", "\nDELETE 2-extrude"))
    done = run("listing1.txt", "5")
    assert (done.returncode, done.stderr) == (0, "")
    assert "step 2 is muted" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["listing2.txt", "77", "-o", "a.svg"], ["listing2.txt", "no step 77"]),
        (["listing2.txt", "top"], ["STEP", "top"]),
        (["listing2.txt", "8", "-o", "a.svg", "-o", "a.png"], ["a.png", ".svg or .dot"]),
        (["listing2.txt", "8", "-o", "nowhere/a.svg"], ["nowhere"]),
        (["missing.txt", "8"], ["missing.txt"]),
    ],
)
def test_bad_input_is_refused(run, refused, arguments, words):
    refused(run, arguments, *words)
