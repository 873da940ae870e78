"""The commands, with the formats that need no Blender."""

import json
import os
import re
from types import SimpleNamespace

import numpy as np
import pytest
import trimesh

import spolia
from spolia.cli import main


@pytest.fixture
def run(folder, capsys):
    def call(*arguments):
        status = main(list(arguments))
        stdout, stderr = capsys.readouterr()
        return SimpleNamespace(returncode=status, stdout=stdout, stderr=stderr)

    return call


@pytest.mark.parametrize(
    ("listing", "darts", "cells", "colored"),
    [("listing1.txt", 128, [15, 27, 15, 2], 1), ("listing2.txt", 152, [17, 33, 19, 2], 2)],
)
def test_the_report_gives_the_papers_values(run, listing, darts, cells, colored):
    done = run("build", listing, "--report", "-", "-o", "mesh.ply")
    assert (done.returncode, done.stderr) == (0, "")
    report = json.loads(done.stdout)
    assert list(report) == ["darts", "cells", "volume", "area", "steps"]
    assert (report["darts"], report["cells"]) == (darts, cells)
    assert report["volume"] == pytest.approx(85 / 64)
    assert report["area"] == pytest.approx(trimesh.load("mesh.ply").area)
    last = report["steps"]["8"]
    assert (last["operation"], last["status"], last["matches"]) == ("color", "ok", colored)


def test_several_outputs_are_written_and_nothing_else(run, folder):
    done = run("build", "listing2.txt", "-o", "à b.obj", "-o", "a.PLY", "--report", "a.json")
    assert (done.returncode, done.stderr) == (0, "")
    written = {"à b.obj", "à b.mtl", "a.PLY", "a.json"}
    assert set(os.listdir()) == {"listing1.txt", "listing2.txt", *written}
    assert set(done.stdout.splitlines()[1:]) == {f"wrote {name}" for name in written}
    assert "mtllib à b.mtl\n" in (folder / "à b.obj").read_text("utf-8")
    assert trimesh.load("a.PLY").volume == pytest.approx(85 / 64)
    assert json.loads((folder / "a.json").read_text())["steps"]["3"]["status"] == "muted"


def test_what_show_prints_builds_the_same_mesh(run, folder):
    spolia.load("listing2.txt").save("model.json")
    done = run("show", "model.json")
    assert (done.returncode, done.stderr) == (0, "")
    (folder / "shown.txt").write_text(done.stdout, "utf-8")
    shown, original = (spolia.load(name).evaluate() for name in ("shown.txt", "listing2.txt"))
    assert np.array_equal(shown.positions, original.positions)
    assert np.array_equal(shown.colors, original.colors)


def test_show_gives_each_steps_status(run):
    model = spolia.Model()
    model.add("square")
    walls = model.add("extrude", model.face_at((0.5, 0.5, 0)))
    for point in ((1, 0.5, 0.5), (0.5, 0.5, 1)):
        last = model.add("color", model.face_at(point), color=(0, 0, 1))
    model.add("triangulate", model.face_at((0.5, 0.5, 1)))
    model.remove(walls)
    model.cursor = last
    model.save("model.json")
    done = run("show", "model.json")
    assert (done.returncode, done.stderr) == (0, "")
    notes = dict(re.findall(r"^(\d)-.*  # ([a-z ]+)", done.stdout, re.MULTILINE))
    assert notes == {"1": "ok", "3": "lost", "4": "ok", "5": "after the rollback"}
    assert "LINEAGE" not in done.stdout
    assert "may pick other entities" in done.stdout.splitlines()[-1]
    lines = run("show", "listing2.txt").stdout.splitlines()
    assert lines[3].endswith("# muted") and lines[-1].endswith("# ok, 2 matches")


def test_show_cuts_a_large_mesh_short(run):
    sphere = trimesh.creation.icosphere(3)
    model = spolia.Model()
    model.add("mesh", positions=sphere.vertices, faces=sphere.faces)
    model.add("extrude", model.face_at((0, 0, 1)))
    model.save("model.json")
    lines = run("show", "model.json").stdout.splitlines()
    assert len(lines) < 20
    assert [line[:2] for line in lines if line.endswith("# ok")] == ["1-", "2-"]


def test_a_lost_step_is_named_and_the_mesh_is_still_written(run):
    model = spolia.Model()
    model.add("square")
    walls = model.add("extrude", model.face_at((0.5, 0.5, 0)))
    model.add("color", model.face_at((1, 0.5, 0.5)), color=(0, 0, 1))
    model.remove(walls)
    model.save("model.json")
    done = run("build", "model.json", "-o", "mesh.ply")
    assert done.returncode == 1
    assert done.stderr.startswith("spolia: model.json: step 3 (color) lost")
    assert trimesh.load("mesh.ply").area == pytest.approx(1)


def test_a_rolled_back_model_says_so(run):
    model = spolia.load("listing1.txt")
    model.cursor = 2
    model.save("model.json")
    done = run("build", "model.json", "--report", "-")
    assert (done.returncode, json.loads(done.stdout)["darts"]) == (0, 48)
    assert "built 2 of its 8 steps" in done.stderr


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("", ["COMMAND"]),
        ("biuld listing1.txt", ["biuld", "did you mean 'build'"]),
        ("build", ["MODEL"]),
        ("build listing1.txt --rep -", ["--rep"]),
        ("build absent.txt -o a.obj", ["absent.txt"]),
        ("show absent.txt", ["absent.txt"]),
        ("show .", ["cannot read"]),
        ("build listing1.txt -o a.obj -o a.stl", ["a.stl", ".ply"]),
        ("build listing1.txt -o a.obj -o absent/a.ply", ["absent", "does not exist"]),
        ("build listing1.txt -o a.obj -o ./a.obj", ["a.obj", "twice"]),
        ("build listing1.txt -o a.obj --report a.mtl", ["a.mtl", "twice"]),
        ("build listing1.txt -o a.obj --report .", ["folder"]),
        ("build listing1.txt --report listing1.txt", ["listing1.txt", "the model"]),
        ("build listing1.txt --report a.blend", ["a.blend", "-o"]),
        (f"build listing1.txt -o a.obj -o {'a' * 300}.ply", [".ply"]),
    ],
)
def test_bad_arguments_are_refused(run, refused, command, words):
    refused(run, command.split(), *words)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"1-square()\n\n2-extrood([1n0])\n", ["3", "extrood", "extrude"]),
        (b"1-square(size=big)\n", ["line 1", "'big'"]),
        (b'{"format": "spolia", "steps": [', []),
        (bytes(range(256)), []),
    ],
)
def test_a_bad_model_leaves_old_outputs_alone(run, refused, folder, content, words):
    (folder / "bad.txt").write_bytes(content)
    (folder / "old.obj").write_text("old")
    refused(run, ["build", "bad.txt", "-o", "old.obj"], "bad.txt", *words)


def test_help_returns_rather_than_exits(run):
    done = run("build", "--help")
    assert done.returncode == 0
    assert "usage: spolia build" in done.stdout


def test_plain_formats_never_load_blender(python):
    code = (
        "import sys, spolia.cli\n"
        "status = spolia.cli.main(['build', 'listing2.txt', '-o', 'a.obj', '-o', 'a.ply'])\n"
        "print(status, 'bpy' in sys.modules)"
    )
    assert python("-c", code).stdout.splitlines()[-1] == "0 False"
