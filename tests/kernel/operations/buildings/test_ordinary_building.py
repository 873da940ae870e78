"""Everyday sequences on a house: storeys, collisions, sills, rows and cross grooves."""

import numpy as np
import pytest
from judge import BLUE, all_ok, area, centres, exactly, solid_volume
from pytest import approx

import spolia
from spolia.kernel.model import loads

WALLS = (6 * 4 - 5.4 * 3.4) * 3
SLOPE = np.tan(np.radians(35))
TOPS = ((3, 0.15), (3, 3.85), (0.15, 2), (5.85, 2))


def house():
    model = spolia.Model()
    model.add("outline", points=((0, 0), (6, 0), (6, 4), (0, 4)))
    model.add("walls", model.face_at((1, 1, 0)), height=3, thickness=0.3)
    return model


def box(*size):
    model = spolia.Model()
    model.add("box", size=size)
    return model


def tops(model, height):
    return [model.face_at((x, y, height)) for x, y in TOPS]


def report(model, step):
    return model.evaluate().steps[step]


def is_as_if_fresh(model):
    return exactly(model.evaluate()) == exactly(loads(model.dumps()).evaluate())


@pytest.mark.parametrize("raising", ["extrude", "push_pull"])
def test_a_roof_sits_on_a_storey_added_beneath_it(raising):
    model = house()
    model.add("roof", model.face_at((3, 0.15, 3)))
    model.cursor = 2
    model.add(raising, tops(model, 3), distance=3)
    model.cursor = None
    assert all_ok(model) and solid_volume(model) == approx(2 * WALLS + 24 * SLOPE)


@pytest.mark.parametrize("picked", [1, 4])
def test_the_tops_of_an_upper_storey_take_one_roof(picked):
    model = house()
    model.add("extrude", tops(model, 3), distance=3)
    model.add("roof", tops(model, 6)[:picked])
    assert all_ok(model) and solid_volume(model) == approx(2 * WALLS + 24 * SLOPE)


def test_a_face_is_not_pulled_through_the_opposite_wall():
    model = house()
    model.add("inset", model.face_at((3, 0.3, 1.5)), thickness=1)
    step = model.add("push_pull", model.face_at((3, 0.3, 1.5)), distance=3)
    assert all_ok(model)
    for distance in np.linspace(3.5, 6, 6).tolist():
        model.set(step, distance=distance)
        assert "distance=3.39 would fit" in report(model, step).message


def test_a_face_is_not_pulled_into_the_other_arm():
    model = spolia.Model()
    model.add("outline", points=((0, 0), (6, 0), (6, 6), (5, 6), (5, 1), (1, 1), (1, 6), (0, 6)))
    model.add("extrude", model.face_at((0.5, 0.5, 0)))
    step = model.add("push_pull", model.face_at((1, 3, 0.5)), distance=4.5)
    assert report(model, step).status == "failed" and solid_volume(model) == approx(16)


def test_a_move_through_the_floor_warns():
    model = box(2, 2, 2)
    model.add("inset", model.face_at((1, 1, 2)), thickness=0.5)
    step = model.add("move", model.face_at((1, 1, 2)), vector=(0, 0, -1))
    assert report(model, step).message == ""
    model.set(step, vector=(0, 0, -3))
    assert "pass through" in report(model, step).message


def test_eaves_in_a_terrace_warn():
    model = box(4, 4, 2)
    model.add("inset", model.face_at((2, 2, 2)), thickness=1)
    step = model.add("roof", model.face_at((2, 2, 2)), overhang=0.5, thickness=0.1)
    assert "eaves cut through" in report(model, step).message
    model = house()
    step = model.add("roof", model.face_at((3, 0.15, 3)), overhang=0.5, thickness=0.1)
    assert report(model, step).message == ""


def test_a_slope_stays_with_its_edge_when_the_ridge_turns():
    model = house()
    model.add("roof", model.face_at((3, 0.15, 3)))
    model.add("color", model.face_at((3, 1, 3 + SLOPE)), color=BLUE)
    model.set(1, points=((0, 0), (6, 0), (6, 7), (0, 7)))
    assert all_ok(model) and centres(model) == [approx((3, 0, 3 + SLOPE))]
    assert area(model) == approx(9 * SLOPE)


def test_a_bevel_takes_the_whole_sill():
    model = house()
    model.add("opening", model.face_at((3, 0, 1.5)))
    model.add("bevel", model.edge_at((2.7, 0, 0.9)), width=0.05)
    points = model.evaluate().positions
    assert sorted(points[np.isclose(points[:, 2], 0.85), 0]) == approx([2.5, 3, 3.5])
    assert all_ok(model) and solid_volume(model) < WALLS - 0.36 - 0.0012


def test_a_row_is_spaced_over_the_inner_face():
    model = house()
    model.add("opening", model.face_at((3, 0, 1.5)), count=4)
    assert all_ok(model) and solid_volume(model) == approx(WALLS - 4 * 0.36)
    model.set(2, thickness=0.4)
    points = model.evaluate().positions
    assert points[np.isclose(points[:, 2], 0.9), 0].min() == approx(0.4 + 5.2 / 8 - 0.5)
    assert is_as_if_fresh(model)


def test_a_window_too_large_for_a_slice_takes_the_whole_wall():
    model = house()
    model.add("slice", model.face_at((3, 0, 1.5)), point=(0, 0, 1.5), normal=(0, 0, 1))
    model.add("opening", model.face_at((3, 0, 1)))
    assert all_ok(model) and solid_volume(model) == approx(WALLS - 0.36)


def test_overlapping_openings_name_a_free_place():
    model = house()
    model.add("opening", model.face_at((3, 0, 1.5)))
    step = model.add("opening", model.face_at((1, 0, 1.5)), offset=0.5)
    assert "offset=1.1" in report(model, step).message
    model.set(step, offset=1.1)
    assert all_ok(model) and solid_volume(model) == approx(WALLS - 2 * 0.36)


def test_a_chamfer_at_a_storey_line():
    model = box(2, 2, 2)
    model.add("extrude", model.face_at((1, 1, 2)), distance=2)
    model.add("chamfer", model.vertex_at((0, 0, 2)))
    # The cut is a skew quad, which halves the tetrahedron of its corners.
    assert all_ok(model) and solid_volume(model) == approx(16 - 0.5 * 0.5 * 1 / 6 / 2)


def test_a_chamfer_of_nothing_fails():
    model = box(2, 2, 2)
    step = model.add("chamfer", model.vertex_at((0, 0, 2)), factor=0)
    assert report(model, step).status == "failed" and len(model.evaluate().faces) == 6


def test_a_deeper_groove_across_both_halves_is_ok():
    model = box(2, 2, 2)
    model.add("groove", model.face_at((1, 1, 2)))
    halves = [model.face_at((x, 1, 2)) for x in (0.3, 1.7)]
    step = model.add("groove", halves, angle=90, depth=0.3)
    assert all_ok(model) and solid_volume(model) == approx(8 - 0.12 - 0.036)
    model.set(step, depth=0.05)
    assert all_ok(model) and solid_volume(model) == approx(8 - 0.04 - 0.018)


def test_a_roof_stays_on_its_walls_when_a_plinth_comes_and_goes():
    model = spolia.loads(
        "1-square(size=6)\n2-walls(face_at(3, 3, 0))\n3-roof(face_at(5.85, 3, 3), pitch=45)"
    )
    model.cursor = 1
    plinth = model.add("extrude", model.face_at((3, 3, 0)), distance=0.5)
    model.cursor = None
    assert model.evaluate().height == pytest.approx(6.5)
    model.repick(3, model.matches(3))
    model.mute(plinth)
    assert model.evaluate().height == pytest.approx(6)
