"""Variables, years, hypotheses and evidence on the command line."""

import base64
import json
import struct
from collections import Counter
from html.parser import HTMLParser
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
import trimesh
from pytest import approx

import spolia
from spolia.cli import main

TOWER = """
h = 2
PERIOD "Early" start=100 BC end=1 BC
PERIOD "Late" start=1 end=100
HYPOTHESIS "Low" (h=1)
HYPOTHESIS "High" (3.distance=5)
1-square(size=2) start="Early" certainty=extant source="Plan"
2-extrude(face_at(1, 1, 0), distance=h) start="Early" certainty=inferred
3-extrude(face_at(1, 1, 2), distance=1) start="Late" certainty=extant source="Coin"
4-box(at=(5, 0, 0)) only="High" period="Late" certainty=conjectural
"""
SITE = Path(__file__).resolve().parents[2] / "examples" / "site.txt"


@pytest.fixture
def run(folder, capsys):
    (folder / "tower.txt").write_text(TOWER)

    def call(*arguments):
        status = main(list(arguments))
        stdout, stderr = capsys.readouterr()
        return SimpleNamespace(returncode=status, stdout=stdout, stderr=stderr)

    return call


@pytest.mark.parametrize(
    ("flags", "volume"),
    [
        ([], 12),
        (["--set", "H = 3 * 2"], 28),
        (["--year", "-50"], 8),
        (["--year", "50 BC", "--hypothesis", "low"], 4),
        (["--hypothesis", "Low", "--set", "h=4"], 20),
        (["--hypothesis", "High", "--year", "all"], 29),
        (["--hypothesis", "High", "--year", "101"], 28),
    ],
)
def test_the_flags_choose_what_is_built(run, flags, volume):
    done = run("build", "tower.txt", *flags, "--report", "-", "-o", "a.ply")
    assert json.loads(done.stdout)["volume"] == approx(volume)
    assert trimesh.load("a.ply").volume == approx(volume)


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        (["build", "--set", "h"], "NAME=VALUE"),
        (["build", "--set", "w=1"], "no variable 'w'"),
        (["build", "--set", "h=h"], "cycle"),
        (["show", "--year", "soon"], "--year"),
        (["show", "--hypothesis", "Lo"], "did you mean 'Low'"),
        (["build", "--hypothesis", "Low", "--hypothesis", "High"], "one --hypothesis"),
        (["build", "--rules", "absent.toml"], "absent.toml"),
        (["compare", "-o", "a.obj"], ".svg"),
        (["dossier", "-o", "a.html", "--hypothesis", "None"], "no hypothesis 'None'"),
    ],
)
def test_a_bad_flag_is_named(run, refused, arguments, word):
    refused(run, [arguments[0], "tower.txt", *arguments[1:]], word)


def test_show_puts_each_status_on_its_step(run):
    lines = run("show", "tower.txt", "--year", "-50").stdout.splitlines()
    statuses = [(line[0], line.rpartition("# ")[2]) for line in lines if "# " in line]
    assert statuses == [("1", "ok"), ("2", "ok"), ("3", "muted"), ("4", "muted")]
    assert "muted" in run("explain", "tower.txt", "3", "--year", "-50").stdout


def test_a_comparison_lists_only_what_differs(run):
    comparison = spolia.load("tower.txt").compare()
    assert [(each.name, each.volume, each.area, each.height) for each in comparison] == [
        ("Low", approx(8), approx(24), 2),
        ("High", approx(29), approx(70), 7),
    ]
    assert comparison.rows()[4:] == [
        ("variable h", "1", "2"),
        ("step 3 (extrude)", "distance=1", "distance=5"),
        ("step 4 (box)", "no", "yes"),
    ]
    done = run("compare", "tower.txt", "--year", "-5", "--color-by", "period", "-o", "a.svg")
    assert ["volume", "4", "8"] in map(str.split, done.stdout.splitlines())
    assert "step" not in done.stdout
    labels = [each.text for each in ElementTree.parse("a.svg").findall("{*}text")]
    assert labels == ["Low", "High", "Early (100 BCE to 1 BCE)"]


def test_a_ply_holds_the_evidence_and_its_colors(run):
    run("build", "tower.txt", "--hypothesis", "High", "--color-by", "certainty", "-o", "a.ply")
    mesh = trimesh.load("a.ply", process=False)
    faces = mesh.metadata["_ply_raw"]["face"]["data"]
    rows = zip(*(faces[key].ravel() for key in ("step", "certainty", "period")), strict=True)
    assert Counter(rows) == {(1, 1, 1): 1, (2, 2, 1): 4, (3, 2, 2): 5, (4, 4, 2): 6}
    assert 'comment period 2 "Late"\n' in Path("a.ply").read_text()
    colors = mesh.visual.vertex_colors[mesh.vertices[:, 0] > 4]
    assert {bytes(each[:3]).hex() for each in colors} == {"d55e00"}


def test_blenders_formats_hold_the_view_and_the_evidence(run, python):
    outputs = ["-o", "a.glb", "-o", "a.blend", "-o", "a.png", "--color-by", "certainty"]
    view = ["--hypothesis", "High", "--set", "h=3", "--year", "50"]
    done = python("-m", "spolia", "build", "tower.txt", *view, *outputs)
    assert (done.returncode, done.stderr) == (0, "")

    (mesh,) = trimesh.load("a.glb", process=False).geometry.values()
    assert mesh.volume == approx(33)
    columns = (mesh.vertex_attributes[key].ravel() for key in ("_STEP", "_CERTAINTY", "_PERIOD"))
    rows = np.array([*columns]).T[mesh.faces[:, 0]]
    assert Counter(map(tuple, rows)) == {(1, 1, 1): 2, (2, 2, 1): 8, (3, 2, 2): 10, (4, 4, 2): 12}
    binary = Path("a.glb").read_bytes()
    document = json.loads(binary[20:][: struct.unpack_from("<I", binary, 12)[0]])
    extras = document["nodes"][0]["extras"]["spolia"]
    assert (extras["period"], extras["variables"]) == (["", "Early", "Late"], {"h": 3})
    assert [extras["steps"][2][key] for key in ("id", "source", "start")] == [3, "Coin", 1]

    assert struct.unpack_from(">I", Path("a.png").read_bytes(), 20)[0] > 720  # with its legend
    read = python(
        "-c",
        "import bpy, json, os; bpy.ops.wm.open_mainfile(filepath=os.path.abspath('a.blend'))\n"
        "data = bpy.data.objects['tower'].data.attributes['spolia_certainty'].data\n"
        "open('answer.json', 'w').write(json.dumps([each.value for each in data]))",
    )
    assert read.returncode == 0, read.stderr
    assert Counter(json.loads(Path("answer.json").read_text())) == {1: 1, 2: 9, 4: 6}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.pictures = set(), [], {}
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            assert [name for name, _ in attributes] == ["width", "height", "alt", "src"]
            head, _, data = dict(attributes)["src"].partition(",")
            assert head == "data:image/png;base64"
            self.pictures[dict(attributes)["alt"]] = base64.b64decode(data)

    def handle_data(self, data):
        self.texts.append(data)


def test_a_dossier_shows_each_hypothesis_in_each_period(run):
    assert run("dossier", "tower.txt", "-o", "a.html").returncode == 0
    page = Page("a.html")
    names = [f"{name}, {time}" for time in ("Early", "Late") for name in ("Low", "High")]
    plain = [name for name in page.pictures if ", by " not in name]
    assert plain == [*names, "Low, from 101 CE", "High, from 101 CE"]
    lowest, one_storey, two_halves, highest = (page.pictures[name] for name in names)
    assert one_storey == two_halves and len({lowest, one_storey, highest}) == 3
    assert page.pictures["High, Late, by certainty"] != highest
    assert {"Coin", "Plan", "Conjectural", "volume 29, area 70, height 7"} <= set(page.texts)


def test_text_stays_text_in_a_dossier_and_a_drawing(run):
    text = '"><b>Église</b> & <script>'
    model = spolia.load("tower.txt")
    model.change_hypothesis("Low", name=text, note=text)
    model.set_period(text, 5, 6)
    model.rename(3, text)
    model.annotate(3, source=text, note=text, period=text)
    model.save("odd.json")
    assert run("build", "odd.json", "--year", "5", "-o", "a.html").returncode == 0
    page = Page("a.html")
    assert not page.tags & {"b", "script"} and text in page.texts
    assert f"{text}, 5 CE" in page.pictures
    run("compare", "odd.json", "-o", "a.svg")
    assert ElementTree.parse("a.svg").find("{*}text").text == text


def test_the_example_site_stands_in_every_hypothesis_and_period():
    model = spolia.load(SITE)
    assert len(model.hypotheses) == len(model.periods) == 3
    for period, storeys in zip(model.periods.values(), (1, 2, 3), strict=True):
        for year in period:
            comparison = model.compare(["", *model.hypotheses], year=year)
            reports = (report for each in comparison for report in each.result.steps.values())
            assert {report.status for report in reports} == {"ok", "muted"}
            roof = 3 * np.tan(np.radians(32)) + 0.15 / np.cos(np.radians(32))
            assert comparison[2].height == approx(3.2 * storeys + roof)
