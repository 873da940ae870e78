"""Files as editors and PDFs leave them, and users' text as it leaves Spolia."""

import json
import os
import re
import subprocess
import sys
import unicodedata
import xml.etree.ElementTree as ET

import pytest
import trimesh
from input_samples import LISTING, RULES, VOLUME
from judge import cube, solid_volume
from pytest import approx

import spolia
from spolia import SpoliaError
from spolia.cli import main
from spolia.kernel.base.text import read_text
from spolia.kernel.formats.meshes import write_obj, write_ply

HOSTILE = 'a"\\\n\r</text><script>&\x00\x1b\ud800\u2028 # end_header\nv 9 9 9\n"]; x -> y'


def curly(text):
    return re.sub(r'(?<![^\s=(\[{,:])"', "“", text).replace('"', "”").replace("'", "’")


def typeset(text):
    return curly(text).replace(" ", "\xa0").replace("-", "–")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("change", [str, curly, typeset])
@pytest.mark.parametrize("form", ["listing", "model file"])
def test_a_model_saved_again_is_the_same(tmp_path, form, change, encoding):
    model = spolia.loads(LISTING)
    text = LISTING if form == "listing" else json.dumps(json.loads(model.dumps()), indent=1)
    path = tmp_path / "ma chapelle é"
    path.write_bytes(("\n " + change(text)).replace("\n", " \r\n").encode(encoding))
    again = spolia.load(path)
    assert again.evaluate().volume == approx(VOLUME)
    assert again.step(1).label == "Façade" and again.periods == model.periods
    assert again.evaluate(hypothesis="tall").volume == approx(4 * 3 + 4 / 3)


@pytest.mark.parametrize("change", [curly, typeset, lambda t: curly(t.replace('"', '"""'))])
def test_a_rule_file_pasted_from_a_pdf(change):
    model = cube()
    model.use_rules(change(RULES))
    model.add("spike", model.face_at((0.5, 0.5, 1)))
    assert solid_volume(model) == approx(1.1)


@pytest.mark.parametrize("label", ["“it's”", "”it's”", "“it's\"", "\"it's”", "„it's“"])
def test_any_pair_of_quotes(label):
    assert spolia.loads(f"1-square(label={label})").step(1).label == "it's"


def test_ligatures_and_the_end_mark_of_dos(tmp_path):
    text = "1-box(size=(1, 1, 1))\n2-array(face_at(0, 0, 1), count=2, oﬀset=(0, 3, 0))\n\x1a"
    (tmp_path / "a.txt").write_text(text, "utf-8")
    assert spolia.load(tmp_path / "a.txt").evaluate().positions[:, 1].max() == 4


def test_a_listing_begins_with_any_line():
    lines = ["a = 2", "period = 1", 'PERIOD "P" start=1', 'HYPOTHESIS "H" (a=3)', "SHOW year=5"]
    lines += ["# {", "ROLLBACK 1", "NEXT 9", "1-square(size=a)"]
    for first in range(len(lines)):
        model = spolia.loads("\ufeff" + "\n".join(lines[first:] + lines[:first]))
        assert [model.evaluate(hypothesis=h).area for h in ("", "H")] == [4, 9]


def test_accents_in_either_form_name_the_same_period():
    model = spolia.loads(LISTING)
    model.annotate(3, period=unicodedata.normalize("NFD", "ÉPOQUE"))
    assert model.step(3).annotation.start == "Époque"


@pytest.mark.parametrize(
    ("right", "wrong", "line"),
    [("extrude", "EXTRUD", 23), ("distance", "distanse", 23), ("side", "sied", 18)],
)
def test_a_misspelt_word_gets_its_line_and_the_nearest(right, wrong, line):
    text = LISTING.replace(*(f"= {w} /" if right == "side" else w for w in (right, wrong)))
    with pytest.raises(SpoliaError, match=f"line {line}: .*did you mean '{right}'"):
        spolia.loads(text)


def test_a_key_that_stands_twice_is_refused():
    with pytest.raises(SpoliaError, match="'distance' stands twice"):
        spolia.loads(cube().dumps().replace('"distance":', '"distance":5,"distance":'))


def test_accented_paths_under_an_ascii_locale(tmp_path):
    script = (
        "import spolia; from spolia.kernel.formats.meshes import write_obj\n"
        "spolia.loads('1-square()').save('a \\xe9.json')\n"
        "write_obj(spolia.load('a \\xe9.json').evaluate(), 'a \\xe9.obj')"
    )
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=os.environ | ascii_only, check=True
    )
    assert read_text(tmp_path / "a é.obj").startswith("mtllib a é.mtl\n")
    assert (tmp_path / "a é.mtl").exists()


def test_users_text_stays_text(tmp_path):
    model = cube()
    model.add("material", model.face_at((0.5, 0.5, 1)), name=HOSTILE)
    model.set_period(HOSTILE, 1, 2)
    model.add_hypothesis(HOSTILE, note=HOSTILE)
    for step in model.steps:
        model.rename(step, HOSTILE)
        model.annotate(step, period=HOSTILE, note=HOSTILE, source=HOSTILE)
    for name in ("a.txt", "a.json"):
        model.save(tmp_path / name)
        assert spolia.load(tmp_path / name).dumps() == model.dumps()
    drawing = ET.fromstring(model.draw_references(3).encode())
    assert not [each for each in drawing.iter() if each.tag.endswith("script")]
    graph = model.draw_references(3, "dot").encode().decode()
    assert "x -> y" not in re.sub(r'"(?:[^"\\]|\\.)*"', "", graph)
    for write, name in ((write_obj, "a.obj"), (write_ply, "a.ply")):
        write(model.evaluate(), tmp_path / name)
        assert trimesh.load(tmp_path / name, force="mesh").bounds.tolist() == [[0] * 3, [1] * 3]


def test_rules_that_no_listing_could_hold_are_refused():
    with pytest.raises(SpoliaError, match=r"line 1: '\\ud800' is no character"):
        cube().use_rules("# \ud800\n" + RULES)


def test_users_text_stays_text_in_a_dossier(tmp_path):
    model = cube()
    model.set_period(HOSTILE, 1, 2)
    model.add_hypothesis(HOSTILE, note=HOSTILE)
    model.rename(2, HOSTILE)
    model.annotate(2, period=HOSTILE, note=HOSTILE, source=HOSTILE)
    model.save(tmp_path / "a.json")
    assert main(["dossier", str(tmp_path / "a.json"), "-o", str(tmp_path / "a.html")]) == 0
    page = read_text(tmp_path / "a.html")
    assert "&lt;script&gt;" in page and "</text><script>" not in page
