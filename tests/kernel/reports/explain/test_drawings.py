import random
import re
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import pytest

from spolia.kernel.base.errors import SpoliaError
from spolia.kernel.history import replay
from spolia.kernel.model import Model, loads
from spolia.kernel.reports.explain.explanation import explain_step
from spolia.kernel.rules.run import Run

SVG = "{http://www.w3.org/2000/svg}"
UNCHECKED = replay.Replay._apply, Run.record


def parsed(model, step):
    return ElementTree.fromstring(model.draw_references(step, "svg").encode())


def texts(root):
    return [each.text for each in root.iter(f"{SVG}text")]


def check_boxes(root):
    boxes = [r for r in root.iter(f"{SVG}rect") if r.get("fill") == "none"]
    boxes = [[float(box.get(key)) for key in ("x", "y", "width", "height")] for box in boxes]
    for x, y, width, height in boxes:
        assert 0 < x < float(root.get("width")) - width
        assert 0 < y < float(root.get("height")) - height
    for a, b in combinations(boxes, 2):
        assert abs(a[0] - b[0]) >= a[2] or abs(a[1] - b[1]) >= a[3]


def test_both_formats_hold_the_levels_and_arrows_of_pn3(listing2):
    root, dot = parsed(listing2, 4), listing2.draw_references(4, "dot")
    for words in ("Evaluation DAG", "Reevaluation DAG", "added", "deleted: muted", "⟨0,1⟩(n6)"):
        assert words in texts(root)
        assert words in dot
    kinds = [path.get("class") for path in root.iter(f"{SVG}path")]
    assert (kinds.count("trace"), kinds.count("origin")) == (3 + 1, 2 + 1)  # with the legend's
    assert len(re.findall(r"-> \w+ \[color", dot)) == 5


@pytest.mark.parametrize(
    ("label", "in_svg", "in_dot"),
    [
        ('<b>"&lt;', '<b>"&lt;', r"<b>\"&amp;lt;"),
        ("\\N]}\\", "\\N]}\\", r"\\N]}\\"),
        ("a\0\n\ud800", r"a\x00\n\ud800", r"a\\x00\\n\\ud800"),
        ("塔 é", "塔 é", "塔 é"),
    ],
    ids=["markup", "escapes", "controls", "letters"],
)
def test_labels_stay_text(listing2, label, in_svg, in_dot):
    # Past `rename`, which may refuse some of these.
    steps = tuple(replace(step, label=label) for step in listing2._history.steps)
    listing2._history = replace(listing2._history, steps=steps)
    assert f"2-{in_svg}" in texts(parsed(listing2, 8))
    assert f'label="2-{in_dot}"'.encode() in listing2.draw_references(8, "dot").encode()
    assert listing2.explain(8).splitlines()[0] == f"step 8 ({in_svg}): ok, 2 matches"


def test_a_thousand_levels_are_folded_around_the_edit(monkeypatch):
    # The validator would take the square of the time.
    monkeypatch.setattr(replay.Replay, "_apply", UNCHECKED[0])
    monkeypatch.setattr(Run, "record", UNCHECKED[1])
    lines = ["1-polygon(sides=3)", "2-extrude(PN2=[1n0])"]
    lines += [f"{k}-extrude(PN{k}=[PN{k - 1};{k - 1}n6])" for k in range(3, 1002)]
    model = loads("\n".join(lines))
    model.mute(500)
    root = parsed(model, 1001)
    assert {"497 more levels", "500-extrude", "498 more levels", "level 1000"} <= set(texts(root))
    assert float(root.get("height")) < 1000


def test_a_wide_merge_is_thinned():
    model = Model()
    model.add("polygon", sides=100)
    model.add("extrude", model.face_at((0, 0, 0)))
    model.add("collapse", model.face_at((0, 0, 1)))
    root = parsed(model, model.add("chamfer", model.vertex_at((0, 0, 1))))
    assert "+93 more" in texts(root)  # 100 vertices and a face, less the 8 shown
    assert float(root.get("width")) < 2600
    check_boxes(root)


@pytest.mark.parametrize("seed", range(8))
def test_the_leaves_are_the_matches_after_random_edits(seed):
    chance, model = random.Random(seed), Model()
    model.add("square")
    picks = dict.fromkeys(["extrude", "triangulate", "inset", "color", "collapse"], model.face_at)
    picks |= {"insert": model.edge_at, "chamfer": model.vertex_at, "subdivide": model.face_at}
    for turn in range(14):
        step, other = (chance.choice(model.steps).id for _ in range(2))
        with suppress(SpoliaError):
            if turn < 7 or chance.random() < 0.5:
                model.cursor = None if turn < 7 else step
                name = chance.choice([*picks, "extrude", "extrude"])
                points = [[chance.uniform(-1, 2) for _ in "xyz"] for _ in range(1 + turn % 2)]
                model.add(name, [picks[name](point) for point in points])
            elif step != 1:
                edits = [(model.mute, ()), (model.remove, ()), (model.move, (other,))]
                edit, arguments = chance.choice(edits)
                edit(step, *arguments)
    for step in model.steps:
        check_boxes(parsed(model, step.id))
        for account in explain_step(model._history, model._replay, step.id).accounts:
            sources = {arrow.source for node in account.reevaluation for arrow in node.arrows}
            leaves = [node for node in account.reevaluation if node not in sources]
            assert sum(leaf.count for leaf in leaves) == account.matches
