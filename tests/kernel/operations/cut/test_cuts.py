"""Openings, grooves, slices and sunk faces."""

from math import pi, sin

import numpy as np
import pytest
from judge import (
    BLUE,
    RED,
    all_ok,
    area,
    as_trimesh,
    centres,
    exactly,
    solid_volume,
    statuses,
    tower,
)
from pytest import approx

import spolia
from spolia.kernel.model import loads


def build_block(*size):
    model = spolia.Model()
    model.add("box", size=size)
    return model


@pytest.fixture
def wall():
    return build_block(6, 0.5, 3)


def pick_front(model, x=0.01, z=2.9):
    return model.face_at((x, 0, z))


def add_before(model, step, operation, pick, **parameters):
    """Add a step just before another. `pick` takes the model as it is there."""
    model.cursor = step - 1
    added = model.add(operation, pick(model), **parameters)
    model.cursor = None
    return added


def is_settled(model):
    """Whether a cold start from the listing gives what the model holds after its edits."""
    return exactly(loads(model.listing()).evaluate()) == exactly(model.evaluate())


def measure_half_disc(radius, segments):
    return segments * radius**2 * sin(pi / segments) / 2


@pytest.mark.parametrize(
    ("parameters", "cut", "genus"),
    [
        ({"width": 1, "height": 1, "sill": 1}, 1, 1),
        ({"width": 1, "height": 2, "sill": 0}, 2, 0),
        ({"width": 1, "height": 1, "sill": 1, "count": 4}, 4, 4),
        ({"width": 1, "height": 2, "sill": 0, "count": 3, "spacing": 1.5}, 6, 0),
        ({"width": 1, "height": 1.5, "sill": 1, "arched": True}, 1 + measure_half_disc(0.5, 12), 1),
        (
            {"width": 2, "height": 2, "sill": 0, "arched": True, "segments": 5},
            2 + measure_half_disc(1, 5),
            0,
        ),
        ({"width": 2, "height": 0.5, "sill": 1, "arched": True}, measure_half_disc(1, 12) / 2, 1),
    ],
)
@pytest.mark.parametrize("split", [None, "triangulate", "subdivide", "inset"])
def test_an_opening_goes_through_its_wall(wall, parameters, cut, genus, split):
    step = wall.add("opening", pick_front(wall), **parameters)
    if split:
        add_before(wall, step, split, pick_front)
    assert all_ok(wall) and solid_volume(wall) == approx(9 - cut / 2)
    assert as_trimesh(wall.evaluate()).euler_number == 2 - 2 * genus
    wall.set(1, size=(6.5, 1, 3.1))
    assert solid_volume(wall) == approx(6.5 * 3.1 - cut) and is_settled(wall)


def test_several_openings_measure_from_the_whole_wall(wall):
    wall.add("opening", pick_front(wall), width=1, height=0.5, sill=2.2)
    wall.add("opening", pick_front(wall), width=1, height=2, sill=0)
    wall.add("opening", pick_front(wall), width=1, height=1, sill=1, offset=2)
    wall.add("color", wall.face_at((5, 0.25, 1)), color=BLUE)
    assert solid_volume(wall) == approx(9 - 3.5 / 2)
    for edit in (lambda: None, lambda: wall.mute(2), lambda: wall.remove(3)):
        edit()
        assert area(wall) == approx(0.5) and centres(wall) == [(5, 0.25, 1)]
    wall.mute(4)
    assert statuses(wall)[5] == "paused"


def test_a_sill_of_a_row_stays_that_of_its_window(wall):
    wall.add("opening", pick_front(wall), width=0.5, height=1, sill=1, count=3)
    wall.add("color", wall.face_at((3, 0.25, 1)), color=BLUE)
    wall.set(2, count=4, arched=True)
    assert centres(wall) == [(2.25, 0.25, 1)]
    add_before(wall, 2, "triangulate", pick_front)
    assert area(wall) == approx(0.25)
    wall.set(2, count=1)
    assert statuses(wall)[3] == "lost"


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"width": 7}, ["wider than its wall", "width=5.99 would fit"]),
        ({"height": 3, "sill": 1}, ["top of its wall", "height=1.99 would fit"]),
        ({"offset": -3}, ["end of its wall", "offset=-2.49 would fit"]),
        ({"count": 9}, ["overlap", "count=5 would fit"]),
    ],
)
def test_an_opening_that_does_not_fit_says_what_would(wall, parameters, words):
    step = wall.add("opening", pick_front(wall), **parameters)
    report = wall.evaluate().steps[step]
    assert report.status == "failed" and all(each in report.message for each in words)
    assert solid_volume(wall) == approx(9)


def test_an_opening_fails_on_another_and_returns_when_that_moves(wall):
    wall.add("opening", pick_front(wall))
    wall.add("opening", pick_front(wall), offset=0.8)
    assert "another opening" in wall.evaluate().steps[3].message
    wall.set(2, offset=-1)
    assert all_ok(wall) and solid_volume(wall) == approx(9 - 1.2)


def test_an_opening_passes_the_hidden_faces_of_extrusions():
    model = tower(2)
    model.add("extrude", [model.face_at((0.5, 1, z)) for z in (0.5, 1.5)], distance=1)
    walls = [model.face_at((0.5, 0, z)) for z in (0.5, 1.5)]
    model.add("opening", walls, width=0.5, height=1, sill=0.5)
    assert all_ok(model) and solid_volume(model) == approx(3)


def test_a_sheet_gets_a_plain_hole():
    model = spolia.Model()
    model.add("square", size=3)
    model.add("opening", model.face_at((1, 1, 0)), width=1, height=1, sill=1)
    assert all_ok(model) and model.evaluate().area == approx(8)


def test_survey_coordinates_are_cut_as_any_others():
    model = spolia.Model()
    model.add("box", size=(6, 0.5, 3), at=(652_000.1, 6_862_000.2, 35))
    model.add("opening", model.face_at((652_001, 6_862_000.2, 36)), width=1, height=1, sill=0)
    assert all_ok(model) and model.evaluate().volume == approx(8.5)


@pytest.mark.parametrize(
    ("parameters", "cut"),
    [
        ({}, 2 * 0.5 * 0.25),
        ({"angle": 90}, 4 * 0.5 * 0.25),
        ({"length": 1}, 0.5 * 0.25),
        ({"length": 1, "shift": 0.75}, 0.75 * 0.5 * 0.25),
        ({"offset": 2}, 2 * 0.25 * 0.25),
        ({"offset": 1.75}, 2 * 0.5 * 0.25),
        ({"rounded": True}, 2 * measure_half_disc(0.25, 8)),
        ({"rounded": True, "length": 1, "angle": 30, "segments": 5}, measure_half_disc(0.25, 5)),
    ],
)
@pytest.mark.parametrize("split", [None, "triangulate", "subdivide"])
def test_a_groove_takes_its_volume(parameters, cut, split):
    model = build_block(4, 2, 1)
    step = model.add("groove", model.face_at((1, 1, 1)), width=0.5, depth=0.25, **parameters)
    if split:
        add_before(model, step, split, lambda m: m.face_at((1, 1, 1)))
    assert all_ok(model) and solid_volume(model) == approx(8 - cut) and is_settled(model)


def test_a_groove_ends_at_a_riser_and_fails_through_the_solid():
    model = build_block(2, 2, 1)
    model.add("slice", model.face_at((1, 1, 1)), point=(0, 1, 0), normal=(0, 1, 0))
    model.add("push_pull", model.face_at((1, 1.5, 1)), distance=1)
    step = model.add("groove", model.face_at((1, 0.5, 1)), width=0.5, depth=0.5)
    assert solid_volume(model) == approx(6 - 0.25)
    model.set(step, depth=1.5)
    assert "depth=0.999 would fit" in model.evaluate().steps[step].message


def measure_raised(model):
    """The least and greatest X of what stands above the cylinder."""
    points = model.evaluate().positions
    return tuple(each(points[points[:, 2] > 2.01, 0]).round(6) for each in (np.min, np.max))


@pytest.mark.parametrize("split", [False, True])
def test_figure_1_of_the_paper(split):
    model = spolia.Model()
    model.add("cylinder", radius=1, height=2, sides=16)
    groove = model.add("groove", model.face_at((0, 0, 2)), width=0.5, depth=0.25, rounded=True)
    model.add("extrude", model.face_at((0.6, 0, 2)), distance=0.5)
    if split:
        add_before(model, groove, "triangulate", lambda m: m.face_at((0, 0, 2)))
    whole = exactly(model.evaluate())
    assert measure_raised(model) == (0.25, 1)
    for shift in (0, 0.8):
        model.set(groove, length=1, shift=shift)
        assert all_ok(model) and measure_raised(model) == (-1, 1) and solid_volume(model)
    model.set(groove, length=3, shift=0)
    assert measure_raised(model) == (0.25, 1)
    model.set(groove, length=0)
    assert exactly(model.evaluate()) == whole


def test_the_pieces_of_a_slice_are_told_by_their_side():
    model = build_block(2, 2, 2)
    step = model.add("slice", model.pick_faces(range(6)), point=(0.5, 0, 0), normal=(1, 0, 0))
    model.add("color", model.face_at((1.5, 1, 2)), color=BLUE)
    model.add("color", model.face_at((0.2, 1, 2)), color=RED)
    assert (model.evaluate().cells, solid_volume(model)) == ((12, 20, 10, 1), approx(8))
    model.set(step, point=(0, 1.5, 0), normal=(0, 1, 0))
    assert (centres(model), centres(model, RED)) == ([(1, 1.75, 2)], [(1, 0.75, 2)])
    model.set(step, point=(0, 0, 0), normal=(1, -1, 0))
    assert (area(model), area(model, RED)) == approx((2, 2))
    model.set(step, point=(0.5, 0, 0), normal=(1, 0, 0))
    add_before(model, step, "subdivide", lambda m: m.face_at((1, 1, 2)))
    assert (area(model), area(model, RED)) == approx((3, 1)) and is_settled(model)
    model.set(step, point=(1, 0, 0))
    assert (area(model), area(model, RED)) == approx((2, 2))
    model.set(step, point=(9, 0, 0))
    assert area(model, RED) == approx(4) and "misses" in model.evaluate().steps[step].message


def test_a_slice_cuts_a_concave_face_into_all_its_pieces():
    model = spolia.Model()
    model.add("outline", points=[(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)])
    model.add("slice", model.face_at((0, 0, 0)), point=(0, 2, 0), normal=(0, 1, 0))
    model.add("color", model.face_at((2.5, 2.5, 0)), color=BLUE)
    assert (len(model.evaluate().faces), model.evaluate().area) == (3, approx(7))
    model.set(2, point=(0, 1.5, 0))
    assert centres(model) == [(2.5, 2.25, 0)]
    model.set(2, point=(0, 1, 0))
    assert centres(model) == [(2.5, 2, 0)]


@pytest.mark.parametrize("distance", [-0.5, 0.5])
def test_push_pull_makes_a_niche_or_a_boss(distance):
    model = build_block(2, 2, 2)
    model.add("inset", model.face_at((1, 0, 1)), thickness=0.5)
    step = model.add("push_pull", model.face_at((1, 0, 1)), distance=distance)
    model.add("color", model.face_at((1, -distance, 1)), color=BLUE)
    model.add("color", model.face_at((1, -distance / 2, 0.5)), color=RED)
    assert solid_volume(model) == approx(8 + distance)
    assert (model.evaluate().cells[3], model.evaluate().area) == (1, approx(26))
    model.set(step, distance=-1.5)
    assert (centres(model), centres(model, RED)) == ([(1, 1.5, 1)], [(1, 0.75, 0.5)])
    add_before(model, step, "subdivide", lambda m: m.face_at((1, 0, 1)))
    assert (area(model), area(model, RED), solid_volume(model)) == approx((1, 1.5, 6.5))
    model.set(step, distance=-2)
    assert "distance=-1.99 would fit" in model.evaluate().steps[step].message
    model.mute(step)
    assert (area(model), statuses(model)[5]) == (approx(1), "paused")


@pytest.mark.parametrize("split", [None, "triangulate", "subdivide"])
@pytest.mark.parametrize("depth", [0.5, 1, 1.5])
def test_a_sunk_half_is_a_step_without_fins(split, depth):
    model = build_block(2, 2, 2)
    model.add("slice", model.face_at((1, 1, 2)), point=(1, 0, 0), normal=(1, 0, 0))
    step = model.add("push_pull", model.face_at((1.5, 1, 2)), distance=-depth)
    model.add("color", model.face_at((2, 1, 0.1)), color=BLUE)
    if split:
        add_before(model, step, split, lambda m: m.face_at((1, 0, 1)))
    assert all_ok(model) and solid_volume(model) == approx(8 - 2 * depth)
    assert (model.evaluate().area, area(model)) == approx((24 - 2 * depth, 4 - 2 * depth))


def test_a_whole_top_sinks_through_a_storey():
    model = tower(3)
    step = model.add("push_pull", model.face_at((0.5, 0.5, 3)), distance=-0.5)
    for depth in (0.5, 1, 1.5):
        model.set(step, distance=-depth)
        assert all_ok(model) and solid_volume(model) == approx(3 - depth)
        assert model.evaluate().area == approx(2 + 4 * (3 - depth))
