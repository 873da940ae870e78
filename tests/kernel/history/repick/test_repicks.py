import itertools

import numpy as np
import pytest
from judge import BLUE, all_ok, area, centres, cube, rounded, shape, statuses

import spolia
from spolia.kernel.model import loads

TOP = (0.5, 0.5, 1)


def cut_octagon(*ends):
    """An octagon cut from east to west, with its northern half colored, and cut anew."""
    model = spolia.Model()
    model.add("polygon", sides=8)

    def corner(k):
        return model.vertex_at((np.cos(k * np.pi / 4), np.sin(k * np.pi / 4), 0))

    model.add("insert_edge", corner(0), corner(4))
    model.add("color", model.face_at((0, 0.5, 0)), color=BLUE)
    for pair in ends:
        model.repick(2, *map(corner, pair))
    return model


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("ends", [(0, 4), (0, 3), (0, 5), (1, 4), (7, 4), (1, 3), (7, 5), (1, 5)])
def test_a_half_stays_on_its_side_of_a_moved_cut(ends, order):
    model = cut_octagon(ends[::order])
    count = (ends[1] - ends[0]) % 8
    # Triangles from the centre over the northern arc, and the signed one under the cut.
    expected = (count * np.sin(np.pi / 4) - np.sin(count * np.pi / 4)) / 2
    assert all_ok(model) and area(model) == pytest.approx(expected)
    assert [y > 0 for _, y, _ in centres(model)] == [True]


@pytest.mark.parametrize("away, back", list(itertools.product([(2, 6), (6, 2)], [(0, 4), (4, 0)])))
def test_a_cut_turned_by_a_right_angle_and_back_keeps_its_half(away, back):
    assert shape(cut_octagon(away, back).evaluate()) == shape(cut_octagon().evaluate())


@pytest.mark.parametrize("edit", ["mute", "remove"])
@pytest.mark.parametrize(
    "wall, roof",
    [
        ((0.5, -1, 0.5), (0.5, -1.5, 1)),
        ((1, -0.5, 0.5), (1.5, -0.5, 1)),
        ((0, -0.5, 0.5), (-0.5, -0.5, 1)),
    ],
)
def test_the_roof_of_a_lost_wing_stays_its_roof(edit, wall, roof):
    model = cube()
    model.add("extrude", model.face_at((0.5, 0, 0.5)))
    storey = model.add("extrude", model.face_at(TOP))
    wing = model.add("extrude", model.face_at((1, 0.5, 1.5)))
    model.add("color", model.face_at((1.5, 0.5, 2)), color=BLUE)
    getattr(model, edit)(storey)
    model = loads(model.dumps())
    model.repick(wing, model.face_at(wall))
    assert centres(model) == [roof]


@pytest.mark.parametrize("edit", ["sides", "remove"])
def test_without_the_old_geometry_only_the_cap_follows(edit):
    model = spolia.Model()
    model.add("polygon", sides=6)
    model.add("extrude", model.face_at((0, 0, 0)))
    model.add("box", at=(10, 0, 0))
    wing = model.add("extrude", model.face_at((0.75, -0.43, 0.5)))
    roof = model.add("color", model.face_at((1.2, -0.7, 1)), color=BLUE)
    cap = model.add("color", model.face_at((1.62, -0.93, 0.5)), color=BLUE)
    model.set(1, sides=3) if edit == "sides" else model.remove(1)
    model.repick(wing, model.face_at((20, 0.5, 0.5)))
    assert [statuses(model)[step] for step in (wing, roof, cap)] == ["ok", "lost", "ok"]
    assert [x for x, _, _ in centres(model)] == [model.evaluate().positions[:, 0].max()]


def house(turns):
    """A window, with its sill and a jamb colored and the sill's inner edge cut."""

    def at(x, y, z):
        for _ in range(turns):
            x, y = 6 - y, x
        return x, y, z

    model = spolia.Model()
    model.add("square", size=6)
    model.add("walls", model.face_at((3, 3, 0)))
    wall = model.face_at(at(3, 0, 1))
    model.add("opening", wall)
    model.add(
        "color", [model.face_at(at(3, 0.15, 0.9)), model.face_at(at(3.5, 0.15, 1.5))], color=BLUE
    )
    model.add("insert", model.edge_at(at(3, 0.3, 0.9)))
    return model


@pytest.mark.parametrize("turns, wall", [(1, (6, 3, 1)), (2, (3, 6, 1)), (3, (0, 3, 1))])
def test_a_window_takes_its_sill_to_another_wall(turns, wall):
    model = house(0)
    model.repick(3, model.face_at(wall))
    assert all_ok(model) and shape(model.evaluate()) == shape(house(turns).evaluate())


def test_a_groove_takes_its_floor_and_its_side_along():
    model = cube()
    model.add("groove", model.face_at((1, 0.5, 0.5)))
    model.add(
        "color", [model.face_at((0.9, 0.5, 0.5)), model.face_at((0.95, 0.4, 0.5))], color=BLUE
    )
    model.repick(3, model.face_at((0, 0.5, 0.5)))
    assert centres(model) == rounded([(0.05, 0.6, 0.5), (0.1, 0.5, 0.5)])


def test_a_pulled_face_takes_its_top_along():
    model = cube()
    model.add("push_pull", model.face_at((1, 0.5, 0.5)), distance=0.25)
    model.add("color", model.face_at((1.1, 0.5, 1)), color=BLUE)
    model.repick(3, model.face_at((0.5, 1, 0.5)))
    assert centres(model) == [(0.5, 1.125, 1)]


def test_walls_take_their_window_to_another_plan():
    model = house(0)
    model.remove(5)
    model.cursor = 1
    model.add("square", size=4, at=(10, 0, 0))
    model.cursor = None
    model.repick(2, model.face_at((12, 2, 0)))
    assert all_ok(model) and centres(model) == rounded([(12, 0.15, 0.9), (12.5, 0.15, 1.5)])


@pytest.mark.parametrize("muted", [3, 4])
def test_muted_and_paused_steps_count_among_those_that_a_removal_loses(muted):
    model = cube()
    model.add("extrude", model.face_at(TOP))
    model.add("extrude", model.face_at((1, 0.5, 1.5)))
    model.add("color", model.face_at((1.5, 0.5, 2)), color=BLUE)
    model.mute(model.add("color", model.face_at((1, 0.5, 0.5)), color=BLUE))
    model.mute(muted)
    assert model.lost_without(3) == [4, 5]


def test_a_step_that_moves_in_part_leaves_the_rest_where_it_is():
    model = spolia.Model()
    model.add("square")
    model.add("square", at=(5, 0, 0))
    model.add("extrude", model.face_at((0.5, 0.5, 0)))
    model.add("extrude", [model.face_at((0.5, 0.5, 0)), model.face_at(TOP)], vector=(0, 0, -0.25))
    model.add("color", model.face_at((0.5, 0.5, -0.25)), color=BLUE)
    model.repick(3, model.face_at((5.5, 0.5, 0)))
    assert centres(model) == [(0.5, 0.5, -0.25)]


@pytest.mark.parametrize(("distance", "middle"), [(1, 0.5), (-1, -0.5)])
def test_a_removed_extrusion_still_tells_which_way_it_went(distance, middle):
    model = spolia.Model()
    model.add("square")
    model.add("extrude", model.face_at((0.5, 0.5, 0)), distance=distance)
    model.add("box", at=(10, 0, 0))
    wing = model.add("extrude", model.face_at((1, 0.5, middle)))
    model.add("color", model.face_at((1.5, 0.5, middle + 0.5)), color=BLUE)
    model.remove(2)
    model = loads(model.listing())
    model.repick(wing, model.face_at((11, 0.5, 0.5)))
    assert centres(model) == [(11.5, 0.5, 1)]
