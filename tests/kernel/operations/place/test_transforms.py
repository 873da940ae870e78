"""Move, rotate and scale."""

import re
from ast import literal_eval

import pytest
from judge import BLUE, all_ok, area, centres, cube, exactly, rounded, solid_volume, tower

import spolia
from spolia.kernel.model import loads

TOP = (0.5, 0.5, 1)


def corners(model):
    return rounded(model.evaluate().positions)


def box(xs, ys, zs):
    return rounded((x, y, z) for x in xs for y in ys for z in zs)


@pytest.mark.parametrize(
    ("kind", "point", "volume"),
    [("face", TOP, 2), ("edge", (0.5, 0, 1), 1.5), ("vertex", (0, 0, 1), 1.25)],
)
def test_move_takes_any_cell(kind, point, volume):
    model = cube()
    step = model.add("move", getattr(model, f"{kind}_at")(point), vector=(0, 0, 1))
    assert solid_volume(model) == pytest.approx(volume)
    model.set(step, piece=True)
    assert corners(model) == box((0, 1), (0, 1), (1, 2))
    assert exactly(loads(model.listing()).evaluate()) == exactly(model.evaluate())


def test_a_shared_vertex_moves_once():
    model = cube()
    picks = [model.face_at(TOP), model.edge_at((0.5, 0, 1)), model.vertex_at((0, 0, 1))]
    model.add("move", picks, vector=(0, 0, 1))
    assert corners(model) == box((0, 1), (0, 1), (0, 2))


def test_rotate_about_the_centre_or_a_pivot():
    model = tower(2)
    step = model.add("rotate", model.face_at(TOP), angle=90, axis=(2, 0, 0), piece=True)
    assert corners(model) == box((0, 1), (-0.5, 0.5, 1.5), (0.5, 1.5))
    model.set(step, pivot=(0, 0, 0))
    assert corners(model) == box((0, 1), (0, -1, -2), (0, 1))


def test_scaling_a_top_makes_an_upright_frustum():
    model = spolia.Model()
    model.add("polygon", sides=3)
    model.add("extrude", model.face_at((0, 0, 0)))
    prism = solid_volume(model)
    model.add("scale", model.face_at((0, 0, 1)), factor=0.5)
    assert solid_volume(model) == pytest.approx(prism * (1 + 0.5 + 0.25) / 3)
    assert (0.5, 0, 1) in corners(model)


@pytest.mark.parametrize("factors", [(-1, 2, 3), (-1, -2, 3), (-1, -2, -3)])
def test_a_mirroring_scale_keeps_normals_outward(factors):
    model = cube()
    step = model.add("scale", model.face_at(TOP), factors=(1, 2, 3), piece=True)
    model.add("extrude", model.face_at((0.5, 0.5, 2)))
    assert solid_volume(model) == pytest.approx(8)
    model.set(step, factors=factors)
    assert solid_volume(model) == pytest.approx(8)


@pytest.mark.parametrize("piece", [False, True])
@pytest.mark.parametrize(("kind", "point"), [("face", TOP), ("edge", (0.5, 0, 1))])
@pytest.mark.parametrize(
    ("operation", "edit"), [("rotate", {"angle": 20}), ("scale", {"factor": 3})]
)
def test_a_split_upstream_does_not_shift_the_pivot(operation, edit, kind, point, piece):
    model = cube()
    step = model.add(operation, getattr(model, f"{kind}_at")(point), piece=piece)
    model.add("color", model.face_at((0.5, 0.5, -5)), color=BLUE)
    model.evaluate()
    model.set(step, **edit)
    assert exactly(model.evaluate()) == exactly(loads(model.dumps()).evaluate())
    before, colored = corners(model), centres(model)
    model.cursor = 2
    model.add("insert", model.edge_at((0.5, 0, 1)))
    model.add("insert", model.edge_at((0.25, 0, 1)))
    model.add("insert_edge", model.vertex_at((0.25, 0, 1)), model.vertex_at((0, 1, 1)))
    model.cursor = None
    assert all_ok(model) and set(before) < set(corners(model)) and centres(model) == colored


def test_a_moved_face_is_still_itself():
    model = cube()
    step = model.add("move", model.face_at(TOP))
    model.add("color", model.face_at((0.5, 0.5, 2)), color=BLUE)
    model.set(step, vector=(1, 0, 2))
    assert centres(model) == [(1.5, 0.5, 3)]
    model.cursor = 2
    model.add("inset", model.face_at(TOP))
    model.cursor = None
    assert (area(model), solid_volume(model)) == pytest.approx((1, 3))
    model.remove(step)
    assert all_ok(model) and area(model) == pytest.approx(1)


@pytest.mark.parametrize(
    ("operation", "name", "value", "cause"),
    [
        ("move", "vector", (0, 0, -1), "no area"),
        ("move", "vector", (0, 0, -2), "turn over"),
        ("move", "vector", (1, 1, -2), "inside out"),
        ("rotate", "angle", 180, "no area"),
    ],
)
def test_a_tangle_fails_with_a_value_that_fits(operation, name, value, cause):
    model = cube()
    step = model.add(operation, model.face_at(TOP))
    model.evaluate()
    model.set(step, **{name: value})
    report = model.evaluate().steps[step]
    assert report.status == "failed" and cause in report.message
    assert corners(model) == box((0, 1), (0, 1), (0, 1))
    model.set(step, **{name: literal_eval(re.search(f"{name}=(.*) would fit", report.message)[1])})
    assert all_ok(model) and solid_volume(model) > 0


@pytest.mark.parametrize(
    ("operation", "parameters", "cause"),
    [
        ("scale", {"factor": 0, "piece": True}, "zero"),
        ("scale", {"factors": (1, 0, 1)}, "zero"),
        ("scale", {"factors": (-1, 1, 1)}, "whole piece"),
        ("rotate", {"axis": (0, 0, 0)}, "zero"),
    ],
)
def test_impossible_values(operation, parameters, cause):
    model = cube()
    step = model.add(operation, model.face_at(TOP), **parameters)
    report = model.evaluate().steps[step]
    assert report.status == "failed" and cause in report.message


def test_a_corner_cannot_go_through_the_far_side_of_its_face():
    model = spolia.Model()
    model.add("square")
    step = model.add("move", model.vertex_at((1, 1, 0)), vector=(-0.7, -0.7, 0))
    assert all_ok(model) and model.evaluate().area == pytest.approx(0.3)
    model.set(step, vector=(-1.2, 0, 0))
    report = model.evaluate().steps[step]
    assert report.status == "failed" and "cross itself" in report.message
