import numpy as np
import pytest
from judge import (
    BLUE,
    all_ok,
    area,
    centres,
    exactly,
    polygons,
    shape,
    solid_volume,
    tower,
    vector_area,
)

import spolia
from spolia.kernel.model import loads

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]
OBLONG = [(0, 0), (6, 0), (6, 4), (0, 4)]
ELL = [(0, 0), (6, 0), (6, 2), (2, 2), (2, 6), (0, 6)]
TEE = [(0, 0), (8, 0), (8, 2), (5, 2), (5, 6), (3, 6), (3, 2), (0, 2)]
YOU = [(0, 0), (8, 0), (8, 6), (6, 6), (6, 2), (2, 2), (2, 6), (0, 6)]
CROSS = [(1, -1), (4, -1), (4, 1), (1, 1), (1, 4), (-1, 4)]
CROSS += [(-x, -y) for x, y in CROSS]
ARC = np.radians(np.linspace(-90, 90, 7))
APSE = [(0, -2), *zip(8 + 2 * np.cos(ARC), 2 * np.sin(ARC), strict=True), (0, 2)]
CHAPEL = [(0, -3), (8, -3), *APSE[1:-1], (8, 3), (0, 3)]


def plan(points):
    model = spolia.Model()
    model.add("mesh", positions=points, faces=[range(len(points))])
    return model


def roofed(points, **parameters):
    model = plan(points)
    model.add("roof", model.pick_faces([0]), **{"pitch": 45} | parameters)
    return model


def normals(model):
    areas = np.array([vector_area(each) for each in polygons(model.evaluate())])
    return areas / np.linalg.norm(areas, axis=1, keepdims=True)


# A wing 2 wide has a section of 1. A hip takes 1/3 from it, and a wing that joins adds 1/3.
@pytest.mark.parametrize(
    ("points", "parameters", "volume", "gables"),
    [
        (SQUARE, {"shape": "hip"}, 16 * 2 / 3, 0),
        (SQUARE, {}, 16, 2),
        (OBLONG, {"shape": "hip"}, 16 * 2 / 3 + 8, 0),
        (OBLONG, {}, 24, 2),
        (OBLONG[::-1], {}, 24, 2),
        (OBLONG, {"ridge": "across"}, 36, 2),
        (ELL, {}, 10, 2),
        (ELL, {"shape": "hip"}, 10 - 2 / 3, 0),
        (TEE, {}, 12 + 1 / 3, 3),
        (YOU, {}, 16, 2),
        (CROSS, {}, 14 + 2 / 3, 4),
        (CROSS, {"shape": "hip"}, 14 - 2 / 3, 0),
        (APSE, {}, None, 1),
        (CHAPEL, {}, None, 1),
    ],
)
def test_roofs_over_plans(points, parameters, volume, gables):
    model = roofed(points, **parameters)
    assert all_ok(model)
    assert solid_volume(model) == pytest.approx(volume or solid_volume(model))
    expected = [-1] + [0] * gables + [0.5**0.5] * (len(points) - gables)
    assert sorted(normals(model)[:, 2]) == pytest.approx(expected, abs=1e-9)
    assert shape(loads(model.listing()).evaluate()) == shape(model.evaluate())


@pytest.mark.parametrize("points", [OBLONG, ELL, TEE, YOU, CROSS, APSE, CHAPEL])
@pytest.mark.parametrize(("overhang", "thickness"), [(0.3, 0), (0, 0.2), (0.3, 0.2)])
def test_eaves_are_closed_and_flat(points, overhang, thickness):
    model = roofed(points, overhang=overhang, thickness=thickness)
    assert all_ok(model) and solid_volume(model) > solid_volume(roofed(points))
    for face, normal in zip(polygons(model.evaluate()), normals(model), strict=True):
        assert np.ptp(face @ normal) < 1e-9


def test_a_thick_roof_is_a_slab_on_the_bare_one():
    model = roofed(OBLONG, overhang=0.5, thickness=0.2)
    assert solid_volume(model) == pytest.approx(24 + 7 * 5 * 0.2 * 2**0.5)
    assert model.evaluate().positions[:, 2].min() == pytest.approx(-0.5)


def test_a_thin_roof_overhangs_with_a_level_soffit():
    assert solid_volume(roofed(OBLONG, overhang=0.5)) == pytest.approx(7 * 5 * 2.5 / 2)


def test_a_turned_plan_in_single_precision_keeps_its_ridges():
    turn = np.array([(np.cos(0.4), np.sin(0.4)), (-np.sin(0.4), np.cos(0.4))])
    model = roofed((CROSS @ turn).astype(np.float32))
    assert len(model.evaluate().positions) == 12 + 5
    assert solid_volume(model) == pytest.approx(14 + 2 / 3, rel=1e-5)


def test_a_courtyard_stays_open():
    model, inner = spolia.Model(), [(2, 2), (6, 2), (6, 6), (2, 6)]
    faces = [(k, (k + 1) % 4, 4 + (k + 1) % 4, 4 + k) for k in range(4)]
    model.add("mesh", positions=[(0, 0), (8, 0), (8, 8), (0, 8), *inner], faces=faces)
    model.add("roof", model.pick_faces(range(4)), shape="hip", pitch=45)
    assert solid_volume(model) == pytest.approx(24)


def test_too_wide_an_overhang_says_what_would_fit():
    report = roofed(YOU, overhang=3).evaluate().steps[2]
    assert report.status == "failed" and "overhang=1.99 would fit" in report.message


@pytest.mark.parametrize("storeys", [1, 2])
def test_a_slope_is_kept_through_edits_and_splits(storeys):
    model = tower(storeys)
    step = model.add("roof", model.face_at((0.5, 0.5, storeys)), pitch=30)
    model.add("color", model.face_at((0.5, 0.2, storeys + 0.12)), color=BLUE)
    model.evaluate()
    model.set(step, pitch=45)
    assert exactly(model.evaluate()) == exactly(loads(model.dumps()).evaluate())
    assert centres(model) == [(0.5, 0.25, storeys + 0.25)]
    model.cursor = step - 1
    model.add("insert", model.edge_at((0.5, 0, storeys)))
    model.add("triangulate", model.face_at((0.5, 0.5, storeys)))
    model.cursor = None
    assert all_ok(model) and area(model) == pytest.approx(0.5**0.5)
    assert solid_volume(model) == pytest.approx(storeys + 0.25)
    model.set(step, shape="hip")
    assert area(model) == pytest.approx(0.5**0.5 / 2)


def test_one_top_stands_for_the_walls():
    model = plan(OBLONG)
    walls = model.add("walls", model.pick_faces([0]), height=2, thickness=0.5)
    model.add("roof", model.face_at((3, 0.25, 2)), pitch=45)
    model.add("color", model.face_at((6, 2, 2.5)), color=BLUE)
    assert solid_volume(model) == pytest.approx(18 + 24)
    model.cursor = walls
    model.add("triangulate", model.face_at((3, 3.75, 2)))
    model.add("inset", model.face_at((3, 0.25, 2)))
    model.cursor = None
    assert all_ok(model) and solid_volume(model) == pytest.approx(18 + 24)
    assert area(model) == pytest.approx(4)


def test_a_roof_stays_on_top_when_walls_come_and_go():
    model = roofed(OBLONG)
    model.add("color", model.face_at((3, 1, 1)), color=BLUE)
    model.cursor = 1
    walls = model.add("walls", model.pick_faces([0]), height=2)
    model.cursor = None
    assert centres(model) == [(3, 1, 3)]
    model.add("color", model.face_at((3, 3, 3)), color=BLUE)
    model.mute(walls)
    assert centres(model) == [(3, 1, 1), (3, 3, 1)]


def test_a_drag_notices_another_skeleton():
    model = roofed(OBLONG, shape="hip")
    model.evaluate()
    model.set(1, positions=SQUARE)
    assert len(model.evaluate().positions) == 5
    assert exactly(model.evaluate()) == exactly(loads(model.dumps()).evaluate())


def test_walls_and_roof_on_a_podium_shut_in_a_room():
    model = tower(2)
    model.add("walls", model.face_at((0.5, 0.5, 2)), height=2, thickness=0.25)
    model.add("roof", model.face_at((0.5, 0.1, 4)), pitch=45)
    assert all_ok(model) and solid_volume(model) == pytest.approx(2 + 1.5 + 0.25)


def test_a_slope_and_a_wall_are_kept_when_the_outline_gains_a_corner():
    model = spolia.Model()
    model.add("outline", points=OBLONG)
    model.add("walls", model.pick_faces([0]), height=2)
    model.add("roof", model.face_at((3, 0.1, 2)), pitch=45)
    model.add("color", [model.face_at((3, 3, 3)), model.face_at((3, 4, 1))], color=BLUE)
    model.set(1, points=[(0, 0), (2, 0), (2, -3), (4, -3), (4, 0), *OBLONG[1:]])
    # The front slopes beside the new wing meet at the ridge, in a fifth corner of the back one.
    assert all_ok(model) and centres(model) == [(3, 14 / 5, 16 / 5), (3, 4, 1)]


def test_a_plan_without_ends_warns():
    report = roofed([(0, 0), (4, 0), (2, 3)]).evaluate().steps[2]
    assert report.status == "ok" and "no end for a gable" in report.message
