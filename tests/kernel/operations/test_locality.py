"""A local step costs what it touches, and a drag replays nothing and misses nothing."""

import sys
from functools import cache

import numpy as np
import pytest
from judge import ROOT, all_ok, shape

import spolia
from spolia.kernel.gmap import faces, orbits
from spolia.kernel.model import loads
from spolia.kernel.operations import box_query


@pytest.fixture
def counts_as_large(monkeypatch):
    """Let small meshes take the ways of large ones."""
    monkeypatch.setattr(box_query, "SMALL", 0)


@pytest.fixture
def walked(monkeypatch):
    """The sizes of all that `closure` and `loops` return."""
    sizes = []

    def counted(function):
        def call(*arguments):
            found = function(*arguments)
            sizes.append(len(found[0] if isinstance(found, tuple) else found))
            return found

        return call

    modules = [each for name, each in sys.modules.items() if name.startswith("spolia.kernel.")]
    for function in (orbits.closure, faces.order_loops):
        for module in modules:
            if vars(module).get(function.__name__) is function:
                monkeypatch.setattr(module, function.__name__, counted(function))
    return sizes


def grid(size):
    x, y = np.mgrid[: size + 1, : size + 1]
    firsts = (x * (size + 1) + y)[:-1, :-1].reshape(-1, 1)
    model = spolia.Model()
    positions = np.column_stack((x.ravel(), y.ravel(), 0.0 * x.ravel())) - (size // 2, size // 2, 0)
    model.add("mesh", positions=positions, faces=firsts + np.array((0, size + 1, size + 2, 1)))
    return model


LOCAL_STEPS = [
    ("push_pull", "face", {}),
    ("opening", "face", {"width": 0.2, "height": 0.4, "sill": 0.2, "count": 2}),
    ("groove", "face", {"length": 0.5}),
    ("slice", "face", {"point": (0.5, 0, 0)}),
    ("move", "face", {"vector": (0, 0, 0.2)}),
    ("rotate", "face", {"angle": 5}),
    ("scale", "face", {"factor": 0.8}),
    ("delete", "face", {}),
    ("unsew", "face", {}),
    ("walls", "face", {"thickness": 0.1}),
    ("roof", "face", {"overhang": 0.1}),
    ("collapse", "face", {}),
    ("material", "face", {"name": "Stone"}),
    ("bevel", "edge", {}),
    ("dissolve", "edge", {}),
    ("chamfer", "vertex", {}),
]
PLACES = {"face": (0.5, 0.5, 0), "edge": (0.5, 0, 0), "vertex": (0, 0, 0)}


def test_a_local_step_walks_no_more_of_a_larger_mesh(counts_as_large, walked):
    work = []
    for size in (48, 96):
        model = grid(size)
        earlier = model.add("move", model.vertex_at((20, 20, 0)), vector=(0, 0, 0.1))
        counts = {}
        for turn, (operation, cell, parameters) in enumerate(LOCAL_STEPS):
            pick = getattr(model, f"{cell}_at")(PLACES[cell])
            walked.clear()
            step = model.add(operation, pick, **parameters)
            assert model._sync().read_reports()[step].status == "ok"
            applied = model._replay.applied
            model.set(earlier, vector=(0, 0, 0.2 + turn / 100))
            assert model._sync().applied == applied
            counts[operation] = sum(walked)
            model.remove(step)
        work.append(counts)
    assert work[0] == work[1] and all(work[0].values())


def test_a_drag_notices_a_far_face_that_comes_into_the_way(counts_as_large):
    model = grid(12)
    post = model.add("extrude", model.face_at((4.5, 0.5, 0)), distance=2)
    beam = model.add("extrude", model.face_at((4.5, 0.5, 2)), distance=1)
    arm = model.add("extrude", model.face_at((4, 0.5, 2.5)), distance=0.5)
    pushed = model.add("push_pull", model.face_at((0.5, 0.5, 0)), distance=2.5)
    for step, distance, status in [
        (arm, 3.7, "failed"),
        (post, 3, "ok"),
        (beam, 0.5, "ok"),
        (pushed, 3.2, "failed"),
        (arm, 1, "ok"),
    ]:
        model.evaluate()
        model.set(step, distance=distance)
        assert model.evaluate().steps[pushed].status == status


def test_a_window_reaches_a_closed_room_and_spares_another_piece(counts_as_large):
    text = """
    1-box(size=(6, 4, 1))
    2-walls(face_at(3, 2, 1), height=3, thickness=0.5)
    3-roof(face_at(3, 0.25, 4))
    4-box(size=(0.2, 0.2, 0.2), at=(2.9, 0.1, 2.2))
    5-opening(face_at(1, 0, 2), width=1, height=1, sill=1)
    """
    model = loads(text)
    assert all_ok(model)
    assert shape(model.evaluate()) == shape(_as_small(text))


def _as_small(text):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(box_query, "SMALL", 1 << 30)
        return loads(text).evaluate()


@cache
def example(name):
    return (ROOT / "examples" / f"{name}.txt").read_text(encoding="utf-8")


# A wider temple takes a joint of the frieze across the middle of a metope, which renames faces.
@pytest.mark.parametrize(("name", "most"), [("temple", 1.0), ("chapel", 1.1)])
def test_dragging_the_first_radius_applies_no_step(name, most):
    model = loads(example(name))
    radius, applied = model.step(1).parameters["radius"], model._sync().applied
    for factor in (*np.linspace(most, 0.9, 7), most, 0.9):
        model.set(1, radius=radius * factor)
        assert model._sync().applied == applied
    assert_as_cold(model)


def assert_as_cold(model):
    dragged, cold = model.evaluate(), loads(model.dumps()).evaluate()
    assert dragged.steps == cold.steps
    assert shape(dragged) == shape(cold)


HOUSE = """
1-polygon(sides=6, radius=4)
2-extrude(face_at(0, 0, 0), distance=0.4)
3-scale(face_at(0, 0, 0.4), factor=0.95)
4-inset(face_at(0, 0, 0.4), thickness=0.1)
5-walls(face_at(0, 0, 0.4), height=3, thickness=0.3)
6-roof(face_at(0, -3.05, 3.4), shape="hip", pitch=35, overhang=0.3, thickness=0.1)
7-slice(face_at(0, -3.19, 2), point=(0.3, 0, 0), normal=(1, 0, 0))
8-opening(face_at(-1, -3.19, 2), width=0.8, height=1.4, sill=0.8, arched=true, segments=6)
9-opening(face_at(0, 3.19, 2), width=0.7, height=1, sill=1, offset=0.1, count=2, spacing=1.2)
10-box(size=(3, 3, 2), at=(6, 0, 0))
11-inset(face_at(7.5, 1.5, 2), thickness=0.5)
12-push_pull(face_at(7.5, 1.5, 2), distance=-1.2)
13-groove(face_at(9, 1.5, 1), width=0.4, depth=0.3, rounded=true, segments=4, offset=0.2)
14-move(edge_at(7.5, 0, 0), vector=(0, -0.3, 0))
15-box(size=(1, 1, 1), at=(7, 1, 4))
16-bridge(face_at(7.5, 1.5, 0.8), face_at(7.5, 1.5, 4))
17-array(face_at(7.5, 1.5, 5), count=2, offset=(5, 0, 0))
"""


@pytest.mark.parametrize(("seed", "small"), [(0, box_query.SMALL), (1, box_query.SMALL), (2, 0)])
def test_random_drags_equal_a_cold_replay(seed, small, monkeypatch):
    monkeypatch.setattr(box_query, "SMALL", small)
    random, model = np.random.default_rng(seed), loads(HOUSE)
    assert all_ok(model)
    given = [
        (step.id, name, value)
        for step in model.steps
        for name, value in step.parameters.items()
        if model.operation(step.operation).parameter(name).kind in ("float", "vector")
    ]
    for index in random.permutation(len(given))[:10]:
        step, name, value = given[index]
        spread = random.choice((0.02, 0.2, 0.6))
        moved = value * random.uniform(1 - spread, 1 + spread, np.shape(value))
        model.evaluate()
        model.set(step, **{name: np.array(moved + random.uniform(0, spread / 4)).tolist()})
        assert_as_cold(model)
        model.set(step, **{name: value})
    assert_as_cold(model)
