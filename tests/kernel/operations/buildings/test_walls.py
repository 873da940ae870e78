import numpy as np
import pytest
from judge import BLUE, all_ok, area, centres, cube, exactly, shape, solid_volume, tower

import spolia
from spolia.kernel.model import loads

OBLONG = [(0, 0), (6, 0), (6, 4), (0, 4)]
ELL = [(0, 0), (6, 0), (6, 2), (2, 2), (2, 6), (0, 6)]
# Two rooms, and between them a passage 1 wide.
DUMBBELL = [(0, 0), (4, 0), (4, 2), (6, 2), (6, 0), (10, 0)]
DUMBBELL += [(10 - x, 5 - y) for x, y in DUMBBELL]


def house(points, **parameters):
    model = spolia.Model()
    model.add("mesh", positions=points, faces=[range(len(points))])
    model.add("walls", model.pick_faces([0]), **parameters)
    return model


@pytest.mark.parametrize(
    ("points", "footprint"),
    [
        (OBLONG, 24 - 5 * 3),
        (OBLONG[::-1], 24 - 5 * 3),
        (ELL, 20 - 9),
        ([(0, 0), (3, 0), *OBLONG[1:]], 9),
        ([(0, 0), (0.1, 0), *OBLONG[1:]], 9),
    ],
)
def test_walls_rise_inside_the_outline(points, footprint):
    model = house(points, height=2, thickness=0.5)
    result = model.evaluate()
    assert solid_volume(model) == pytest.approx(2 * footprint)
    assert len(result.faces) == 4 * len(points)
    assert set(result.positions[:, 2]) == {0, 2}
    assert shape(loads(model.listing()).evaluate()) == shape(result)


def test_walls_on_a_slanted_plan_far_away():
    points = np.array([(x, 0.6 * y, 0.8 * y) for x, y in ELL]) + 4e6
    positions = house(points, height=2, thickness=0.5).evaluate().positions - 4e6
    assert np.abs(positions - (1.5, 0.9 - 1.6, 1.2 + 1.2)).sum(axis=1).min() < 1e-7


@pytest.mark.parametrize("storeys", [1, 2])
def test_walls_on_a_podium_leave_its_floor(storeys):
    model = tower(storeys)
    model.add("color", model.face_at((0.5, 0.5, storeys)), color=BLUE)
    model.cursor = storeys + 1
    model.add("walls", model.face_at((0.5, 0.5, storeys)), height=2, thickness=0.25)
    model.cursor = None
    assert solid_volume(model) == pytest.approx(storeys + 2 * 0.75)
    assert centres(model) == [(0.5, 0.5, storeys)]


@pytest.mark.parametrize(("points", "fits"), [(OBLONG, "1.99"), (DUMBBELL, "0.499")])
def test_too_thick_says_what_would_fit(points, fits):
    report = house(points, thickness=2.5).evaluate().steps[2]
    assert report.status == "failed"
    assert f"thickness={fits} would fit" in report.message


@pytest.mark.parametrize(
    ("points", "why"),
    [
        ([(0, 0), (6, 0), (1, 4), (3, 4)], "crosses itself"),
        ([(0, 0, 0), (6, 0, 0), (6, 4, 1), (0, 4, 0)], "not flat"),
        ([(0, 0), (1, 0), (2, 0)], "no area"),
    ],
)
def test_a_bad_plan_fails(points, why):
    assert why in house(points).evaluate().steps[2].message


def test_a_wall_is_kept_through_edits_and_splits():
    model = spolia.Model()
    model.add("square", size=4)
    step = model.add("walls", model.face_at((2, 2, 0)))
    model.add("color", model.face_at((3.7, 2, 1.5)), color=BLUE)
    model.evaluate()
    model.set(step, height=2, thickness=0.5)
    assert centres(model) == [(3.5, 2, 1)]
    assert exactly(model.evaluate()) == exactly(loads(model.dumps()).evaluate())
    model.cursor = 1
    model.add("insert", model.edge_at((4, 2, 0)))
    model.add("triangulate", model.face_at((2, 2, 0)))
    model.cursor = None
    assert all_ok(model) and area(model) == pytest.approx(6)
    assert centres(model) == [(3.5, 1.25, 1), (3.5, 2.75, 1)]
    assert solid_volume(model) == pytest.approx(14)


def test_walls_follow_their_face_onto_a_new_storey():
    model = cube()
    model.add("walls", model.face_at((0.5, 0.5, 1)), height=2, thickness=0.25)
    model.add("color", model.face_at((0.75, 0.5, 2)), color=BLUE)
    model.cursor = 2
    model.add("extrude", model.face_at((0.5, 0.5, 1)), distance=1)
    model.cursor = None
    assert centres(model) == [(0.75, 0.5, 3)]
