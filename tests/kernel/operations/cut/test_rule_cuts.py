"""Insets and chamfers that would tangle, and splits that fold a concave face."""

import pytest
from judge import all_ok, cube, solid_volume

import spolia

ELL = [(0, 0), (6, 0), (6, 1), (1, 1), (1, 6), (0, 6)]
DART = [(0, 0), (4, 2), (0, 4), (1, 2)]
NOTCHED = [(0, 0), (20, 0), (20, 10), (12, 10), (12, 1), (8, 1), (8, 10), (0, 10)]


def plan(points, shift=0):
    model = spolia.Model()
    moved = [(x + shift, y + shift) for x, y in points]
    model.add("mesh", positions=moved, faces=[range(len(points))])
    return model


def report(model, step):
    return model.evaluate().steps[step]


@pytest.mark.parametrize("shift", [0, 5e6])
@pytest.mark.parametrize(
    ("points", "cause"),
    [([(0, 0), (1, 0), (1, 1), (0, 1)], "inside out"), (ELL, "inside out"), (NOTCHED, "cross")],
)
def test_an_inset_fits_up_to_half_the_narrowest_width(points, cause, shift):
    model = plan(points, shift)
    step = model.add("inset", model.pick_faces([0]), thickness=0.499)
    assert all_ok(model)
    model.set(step, thickness=0.8)
    status, _, message = report(model, step)
    assert status == "failed" and cause in message and "thickness=0.499 would fit" in message
    assert len(model.evaluate().faces) == 1


def test_an_inset_is_still_made_where_it_fits():
    model = cube()
    model.set(2, distance=0.1)
    step = model.add("inset", [model.face_at((0.5, 0.5, 1)), model.face_at((2, 0.5, 0.05))])
    assert report(model, step)[:2] == ("partial", 1)
    model.set(2, distance=1)
    assert report(model, step) == ("ok", 2, "")


def test_chamfers_must_not_meet():
    model = cube()
    ends = [model.vertex_at((0, 0, 1)), model.vertex_at((1, 0, 1))]
    step = model.add("chamfer", ends, factor=0.4)
    assert solid_volume(model) == pytest.approx(1 - 2 * 0.4**3 / 6)
    model.set(step, factor=0.5)
    status, _, message = report(model, step)
    assert status == "failed" and "meet" in message and "factor=0.499 would fit" in message


def test_a_chamfer_must_not_reach_the_next_vertex():
    model = cube()
    step = model.add("chamfer", model.vertex_at((0, 0, 1)), factor=0.9)
    assert all_ok(model)
    model.set(step, factor=1)
    assert "factor=0.999 would fit" in report(model, step).message


def test_a_chamfer_must_not_cut_through_a_concave_face():
    model = plan(ELL)
    step = model.add("chamfer", model.vertex_at((0, 0, 0)), factor=0.6)
    status, _, message = report(model, step)
    assert status == "failed" and "concave" in message and "factor=0.333 would fit" in message


@pytest.mark.parametrize("operation", ["triangulate", "subdivide"])
def test_a_fold_is_told_of_only_while_it_is_there(operation):
    model = plan(DART)
    step = model.add(operation, model.pick_faces([0]))
    assert report(model, step) == ("ok", 1, "")
    model.set(1, positions=[*DART[:3], (3, 2)])
    status, _, message = report(model, step)
    assert status == "ok" and "a concave face folds" in message
    assert [1.75, 2, 0] in model.evaluate().positions.tolist()
    model.set(1, positions=DART)
    assert report(model, step).message == ""
