"""Boxes, cylinders, outlines and revolved profiles."""

from math import pi, sin

import pytest
from judge import BLUE, RED, all_ok, area, centres, exactly, solid_volume, statuses

import spolia
from spolia.kernel.model import loads

PLAN = [(0, 0), (4, 0), (4, 3), (0, 3)]


def made(operation, **parameters):
    model = spolia.Model()
    model.add(operation, **parameters)
    return model


def polygon_area(sides, radius=1, turn=2 * pi):
    return sides * radius**2 * sin(turn / sides) / 2


def test_a_box_has_its_lowest_corner_at_its_place():
    model = made("box", size=(2, 3, 4), at=(1, 1, 1))
    result = model.evaluate()
    assert (result.cells, solid_volume(model)) == ((8, 12, 6, 1), pytest.approx(24))
    assert (result.positions.min(0).tolist(), result.positions.max(0).tolist()) == (
        [1, 1, 1],
        [3, 4, 5],
    )


def test_steps_on_a_box_survive_its_size_and_a_split():
    model = made("box")
    model.add("color", model.face_at((1, 0.5, 0.5)), color=BLUE)
    model.add("insert", model.edge_at((0.5, 0, 1)))
    model.add("chamfer", model.vertex_at((0, 1, 0)))
    model.set(1, size=(2, 3, 4))
    assert centres(model) == [(2, 1.5, 2)]
    assert [1, 0, 4] in model.evaluate().positions.tolist()
    assert solid_volume(model) == pytest.approx(24 - 24 / 64 / 6)
    model.cursor = 1
    model.add("triangulate", model.face_at((2, 1, 1)))
    model.cursor = None
    assert area(model) == pytest.approx(12)
    assert loads(model.listing()).dumps() == model.dumps()


@pytest.mark.parametrize("taper", [0, 0.25, 1, -1])
def test_a_cylinder_is_a_frustum(taper):
    top = 1 - taper
    expected = polygon_area(12, 2) * 3 * (1 + top + top**2) / 3
    model = made("cylinder", radius=2, height=3, sides=12, taper=taper)
    assert solid_volume(model) == pytest.approx(expected)


def test_the_top_of_a_cylinder_survives_its_sides_and_is_lost_on_a_cone():
    model = made("cylinder", sides=8)
    model.add("color", model.face_at((0, 0, 2)), color=BLUE)
    model.set(1, sides=20, height=5)
    assert centres(model) == [(0, 0, 5)]
    model.set(1, taper=1)
    assert statuses(model)[2] == "lost"


@pytest.mark.parametrize(
    ("operation", "parameters", "cause"),
    [
        ("box", {"size": (1, 0, 1)}, "more than 0"),
        ("cylinder", {"height": 0}, "more than 0"),
        ("outline", {"points": [(0, 0), (2, 1), (2, 0), (0, 2)]}, "crosses"),
        ("outline", {"points": [(0, 0), (1, 0), (2, 0)]}, "no area"),
        ("outline", {"points": [(0, 0), (2, 0), (2, 2), (1, 0), (0, 2)]}, "touches"),
        ("outline", {"points": [(0, 0, 0), (1, 0, 0), (1, 1, 1), (0, 1, 0)]}, "one plane"),
        ("revolve", {"profile": [(-1, 0), (1, 1)]}, "not negative"),
        ("revolve", {"segments": 2}, "more segments"),
    ],
)
def test_an_impossible_shape_fails_with_its_cause(operation, parameters, cause):
    result = made(operation, **parameters).evaluate()
    assert (result.steps[1].status, result.darts) == ("failed", 0)
    assert cause in result.steps[1].message


@pytest.mark.parametrize("order", [1, -1])
def test_a_concave_outline_extrudes_to_its_prism(order):
    model = made("outline", points=[(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)][::order])
    model.add("extrude", model.face_at((0.5, 0.5, 0)), vector=(0, 0, 2))
    assert solid_volume(model) == pytest.approx(6)


@pytest.fixture
def prism():
    """The east wall is blue, and the north wall red."""
    model = made("outline", points=PLAN)
    model.add("extrude", model.face_at((1, 1, 0)), distance=2)
    model.add("color", model.face_at((4, 1, 1)), color=BLUE)
    model.add("color", model.face_at((1, 3, 1)), color=RED)
    return model


@pytest.mark.parametrize(
    ("points", "blue", "red"),
    [
        ([(0, 0), (6, 0), (6, 5), (0, 5)], [(6, 2.5, 1)], [(3, 5, 1)]),
        ([(0, 0), (2, -1), (4, 0), (4, 3), (0, 3)], [(4, 1.5, 1)], [(2, 3, 1)]),
        ([(-1, 1), *PLAN], [(4, 1.5, 1)], [(2, 3, 1)]),
        ([(4, 3), (0, 3), (0, 0), (2, -1), (4, 0)], [(4, 1.5, 1)], [(2, 3, 1)]),
        ([(0, 0), (2, -1), (4.2, 0), (4, 3), (0, 3)], [(4.1, 1.5, 1)], [(2, 3, 1)]),
        ([(0, 0), (4, 0), (5, 1), (4, 3), (0, 3)], [(4.5, 0.5, 1), (4.5, 2, 1)], [(2, 3, 1)]),
        ([(0, 0), (4, 0), (4, 3)], [(4, 1.5, 1)], []),
    ],
)
def test_walls_keep_their_edges_when_the_corners_change(prism, points, blue, red):
    before = exactly(prism.evaluate())
    prism.set(1, points=points)
    assert (centres(prism), centres(prism, RED)) == (blue, red)
    again = loads(prism.listing())
    assert again.dumps() == prism.dumps()
    if points[0] != (4, 3) and (4.2, 0) not in points:
        again.set(1, points=PLAN)
        assert exactly(again.evaluate()) == before


def test_a_wall_beside_an_added_corner_becomes_the_whole_wall_without_it(prism):
    prism.set(1, points=[(0, 0), (2, -1), *PLAN[1:]])
    prism.add("color", prism.face_at((3, -0.5, 1)), color=(0, 1, 0))
    prism.set(1, points=PLAN)
    assert centres(prism, (0, 1, 0, 1)) == [(2, 0, 1)]


def test_an_edge_and_a_corner_of_an_outline_keep_their_ids():
    model = made("outline", points=PLAN)
    model.add("insert", model.edge_at((4, 1, 0)))
    model.add("chamfer", model.vertex_at((0, 3, 0)), factor=0.25)
    model.set(1, points=[(0, 0), (2, -1), *PLAN[1:]])
    points = model.evaluate().positions.tolist()
    assert all_ok(model) and [4, 1.5, 0] in points and [1, 3, 0] in points


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("angle", [360, 180, 90])
@pytest.mark.parametrize(
    ("profile", "closed", "share"),
    [
        ([(1, 0), (1, 2)], False, 2),
        ([(1, 0), (0, 3)], False, 1),
        ([(0, 0), (1, 1), (0, 2)], False, 2 / 3),
        ([(1, 0), (2, 0), (2, 1), (1, 1)], True, 3),
        ([(0, 0), (2, 0), (2, 1), (0, 1)], True, 4),
    ],
)
def test_a_revolved_profile_is_a_closed_solid(profile, closed, share, angle, order):
    model = made(
        "revolve", profile=profile[::order], closed=closed, angle=angle, segments=6, axis=(1, 2, 0)
    )
    assert solid_volume(model) == pytest.approx(share * polygon_area(6, turn=angle * pi / 180))


def test_a_band_of_a_pot_keeps_its_color_when_the_profile_gains_a_point():
    model = made("revolve", profile=[(1, 0), (2, 1), (2, 2), (1, 3)], segments=4)
    model.add("color", model.face_at((1, 1, 1.5)), color=BLUE)
    model.set(1, profile=[(1, 0), (1.8, 0.3), (2, 1), (2, 2), (1, 3)])
    assert centres(model) == [(1, 1, 1.5)]
    model.set(1, profile=[(1, 0), (1.8, 0.3), (2, 1), (2, 1.5), (2, 2), (1, 3)])
    assert centres(model) == [(1, 1, 1.25), (1, 1, 1.75)]
