"""What is too large or damaged is refused with its cause."""

import copy
import json
import pickle
import sys
from pathlib import Path

import pytest
from judge import all_ok, cube

import spolia
from spolia import SpoliaError
from spolia.kernel.base import limits
from spolia.kernel.gmap.gmap import GMap
from spolia.kernel.history.result import Surface

BOX = "1-box(size=(2, 2, 1))\n"
MODEL = cube().dumps()
DOUBLING = "v0 = 1\n" + "".join(f"v{k + 1} = v{k} + v{k}\n" for k in range(2000))
REFUSED = {
    "levels must be at most 12, not 40$": BOX + "2-subdivide(face_at(1, 1, 1), levels=40)",
    "sides must be at most 1000000": "1-polygon(sides=2000000000)",
    "'\\^' is not a finite number": "1-square(size=9^9^9^9)",
    "nested more than 50 deep": "1-square(size=" + "(" * 100_000,
    "nested more than 40 deep": "1-square(size=" + "-" * 100_000 + "1)",
    "nested too deeply": "[" * 100_000,
    "nan is not a finite": "1-square(size=NaN)",
    "must be finite": MODEL.replace('"size":1.0', '"size":Infinity'),
    "step 1 is on line 1 already": BOX * 2,
    "two steps have the id 1": MODEL.replace('"id":2', '"id":1'),
    "damaged JSON": MODEL[:-30],
    "lineage 0 is damaged": MODEL.replace('"creation",""', '"creation","under"'),
    "uses vertex 3": "1-mesh(positions=((0,0,0), (1,0,0), (0,1,0)), faces=((0,1,3),))",
    "version 2, from a newer": MODEL.replace('"version":1', '"version":2'),
    "too many digits": MODEL.replace('"size":1.0', '"size":' + "9" * 5000),
    "variable v1024: .* not a finite": DOUBLING + BOX,
    "at most 1,000 periods": "".join(f'PERIOD "p{k}"\n' for k in range(1001)),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_refused_with_its_cause(cause):
    with pytest.raises(SpoliaError, match=cause):
        spolia.loads(REFUSED[cause])


PROFILE = ", ".join(f"(1, {k})" for k in range(101))
TOO_MUCH_WORK = {
    "1,000,000 faces": f"1-revolve(profile=({PROFILE}), segments=10000)",
    "133 such openings": BOX + "2-opening(face_at(2, 1, 0.5), arched=true, count=1000)",
    "150,000 faces": "1-cylinder(sides=300, radius=1)\n2-loop_cut(edge_at(1, 0, 0.5), cuts=500)",
}


@pytest.mark.parametrize("cause", TOO_MUCH_WORK)
def test_a_step_that_would_take_too_long_fails_at_once(cause):
    *_, report = spolia.loads(TOO_MUCH_WORK[cause]).evaluate().steps.values()
    assert report.status == "failed" and cause in report.message


def test_huge_integers_get_a_short_message():
    model, huge = cube(), 10**5000
    for action in (
        lambda: model.step(huge),
        lambda: model.operation(huge),
        lambda: model.set(1, at=(huge, 0)),
        lambda: model.set_variable(huge, 1),
        lambda: model.set_variable("a", huge),
        lambda: model.evaluate(year=[huge]),
        lambda: model.pick_faces([huge]),
        lambda: model.pick_edges([(huge, 0)]),
        lambda: model.pick_vertices([huge]),
    ):
        with pytest.raises(SpoliaError, match=r"^.{1,200}$"):
            action()


def test_the_dart_limit_can_be_changed(monkeypatch):
    model = spolia.loads(BOX + "2-subdivide(face_at(1, 1, 1), levels=3)")
    monkeypatch.setenv("SPOLIA_MAX_DARTS", "1,000")
    assert model.evaluate().steps[2].message == (
        "the model would have more than 1,000 darts, the limit in SPOLIA_MAX_DARTS; "
        "levels=2 would fit"
    )
    monkeypatch.setenv("SPOLIA_MAX_DARTS", "many")
    with pytest.raises(SpoliaError, match="SPOLIA_MAX_DARTS must be from 1 to"):
        model.evaluate()
    monkeypatch.setenv("SPOLIA_MAX_DARTS", "1e8")
    assert model.evaluate().darts == 48 * 4**3


@pytest.mark.parametrize("operation", ["subdivide", "catmull_clark", "doo_sabin"])
@pytest.mark.parametrize("target", ["[1.top:1]", "face_at(0, 0, 1)"])
def test_later_refusals_for_size_do_not_walk_the_map_again(operation, target, monkeypatch):
    monkeypatch.setenv("SPOLIA_MAX_DARTS", "100,000")
    darts, work = 48 * 4**5, []
    read, make = GMap.read, Surface.__init__
    monkeypatch.setattr(GMap, "read", lambda m, *a: work.append(len(a[1])) or read(m, *a))
    monkeypatch.setattr(Surface, "__init__", lambda *a: work.append(a[1].size) or make(*a))

    def work_of(refusals):
        work.clear()
        lines = [f"{3 + k}-{operation}({target}, levels={1 + k % 3})" for k in range(refusals)]
        start = "1-box()\n2-subdivide([1.top:1], levels=5)\n"
        result = spolia.loads(start + "\n".join(lines)).evaluate()
        assert [each.status for each in result.steps.values()][2:] == ["failed"] * refusals
        assert result.darts == darts
        return sum(work)

    assert work_of(40) - work_of(2) < darts < work_of(1) - work_of(0) < 10 * darts


def test_a_step_after_a_refusal_finds_its_piece_as_it_is_by_then(monkeypatch):
    monkeypatch.setenv("SPOLIA_MAX_DARTS", "100,000")
    model = spolia.loads(
        "1-box()\n2-subdivide([1.top:1], levels=4)\n3-subdivide([1.top:1], levels=3)\n"
        "4-subdivide([1.top:1])\n5-subdivide([1.top:1])\n6-array([1.top:1], count=2)"
    )
    result = model.evaluate()
    assert [k for k, each in result.steps.items() if each.status == "failed"] == [3, 5]
    assert result.darts == 2 * 48 * 4**5
    model.set(6, count=3)  # refused, so the walk of the large piece is at hand
    assert model.evaluate().darts == 48 * 4**5
    model.cursor = 2
    model.add("array", model.face_at((0.5, 0.5, 1)), count=3)
    assert model.evaluate().darts == 3 * 48 * 4**4


def crafted(event, depth):
    """Return a cube whose extrusion's target has two ways back through each of many levels."""
    data = json.loads(MODEL)
    rows = data["lineages"]
    last = other = data["steps"][1]["targets"][0][0][0]
    for k in range(depth):
        origins = [["n0", "", last], ["n1", "", other]]
        traces = [] if event == "creation" else [last, other]
        rows += ([1, "", f"{n}{k}", "01", event, "", traces, origins, [last]] for n in "ab")
        last, other = len(rows) - 1, len(rows) - 2
    data["steps"][1]["targets"] = [[[last, last]]]
    return spolia.loads(json.dumps(data))


@pytest.mark.parametrize("event", ["creation", "split", "merge", "nomodif"])
def test_lineages_that_branch_at_every_level_neither_blow_up_nor_recurse(event):
    model = crafted(event, sys.getrecursionlimit() + 100)
    assert model.evaluate().steps[1].status == "ok"
    assert model.explain(2) and model.draw_references(2) and model.draw_references(2, "dot")
    assert spolia.loads(model.listing()).dumps() == model.dumps()


def test_a_long_history_meets_no_recursion_limit():
    model, count = cube(), 220
    limit = sys.getrecursionlimit()
    # A low limit makes a short history as good a test as a long one.
    sys.setrecursionlimit(200)
    try:
        for height in range(1, count):
            last = model.add("extrude", model.face_at((0.5, 0.5, height)), distance=1)
        assert model.explain(last) and model.draw_references(last)
        twins = [pickle.loads(pickle.dumps(model)), copy.deepcopy(model)]
        twins.append(spolia.loads(model.listing()))
        assert [each.dumps() for each in twins] == [model.dumps()] * 3
        assert pickle.loads(pickle.dumps(model.step(last))) == model.step(last)
        model.remove(3)
        assert all_ok(model) and model.evaluate().height == count - 1
        del model, twins
    finally:
        sys.setrecursionlimit(limit)


def test_the_manual_states_every_limit():
    page = (Path(spolia.__file__).parent / "docs" / "limits.md").read_text("utf-8")
    for name, value in vars(limits).items():
        if name.isupper() and name[0] != "_" and isinstance(value, int):
            assert (f"{value >> 20} MB" if name.endswith("FILE") else f"{value:,}") in page, name
