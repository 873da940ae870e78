"""Delete, dissolve, sew, unsew, loop cut and bridge."""

import math

import pytest
from judge import BLUE, all_ok, area, centres, cube, exactly, rounded, shape, solid_volume, tower
from pytest import approx

import spolia
from spolia.kernel.gmap.validator import validate
from spolia.kernel.model import loads

TOP, EAST = (0.5, 0.5, 1), (1, 0.5, 0.5)


def sound(model):
    assert all_ok(model)
    validate(model._replay.gmap)
    assert exactly(loads(model.dumps()).evaluate()) == exactly(model.evaluate())
    assert shape(loads(model.listing()).evaluate()) == shape(model.evaluate())
    return model.evaluate()


def paint(model, point):
    return model.add("color", model.face_at(point), color=BLUE)


def upstream(model, after, operation, kind, point):
    model.cursor = after
    step = model.add(operation, getattr(model, kind + "_at")(point))
    model.cursor = None
    return step


def failure(model, step):
    report = model.evaluate().steps[step]
    assert report.status == "failed"
    return report.message


def two_cubes():
    model = cube()
    model.add("square", at=(2, 0, 0))
    model.add("extrude", model.face_at((2.5, 0.5, 0)))
    return model


@pytest.mark.parametrize(("kind", "left"), [("face", 5), ("edge", 4), ("vertex", 3)])
def test_delete_takes_the_faces_at_a_cell(kind, left):
    model = cube()
    model.add("delete", getattr(model, kind + "_at")((0.9, 0.8, 1)))
    assert sound(model).area == approx(left)


def test_delete_leaves_no_hidden_face_bare():
    model = tower(2)
    model.add("delete", model.face_at(EAST))
    assert sound(model).cells == (12, 20, 9, 1)


def test_delete_takes_a_whole_piece():
    model = two_cubes()
    model.add("extrude", model.face_at(TOP))
    model.add("delete", model.vertex_at((0, 0, 0)), piece=True)
    assert sound(model).cells == (8, 12, 6, 1) and solid_volume(model) == approx(1)


def test_a_step_on_a_deleted_face_is_lost_and_the_others_go_on():
    model = cube()
    top = paint(model, TOP)
    paint(model, EAST)
    upstream(model, 2, "delete", "face", TOP)
    upstream(model, 2, "triangulate", "face", TOP)
    assert model.evaluate().steps[top].status == "lost"
    assert (centres(model), model.evaluate().area) == ([EAST], approx(5))


def test_the_pieces_that_delete_leaves_are_told_apart():
    model = tower(3)
    ring = [(1, 0.5, 1.5), (0, 0.5, 1.5), (0.5, 0, 1.5), (0.5, 1, 1.5)]
    model.add("delete", [*map(model.face_at, ring)])
    model.add("delete", model.face_at((0.5, 0.5, 3)), piece=True)
    model.add("subdivide", model.face_at(EAST))
    assert sound(model).positions[:, 2].max() == 1 and len(model.evaluate().faces) == 20


def test_a_step_on_a_merged_face_acts_on_every_part_without_the_merge():
    model = cube()
    model.add("inset", model.face_at(TOP))
    parts = [TOP, (0.02, 0.5, 1), (0.98, 0.5, 1), (0.5, 0.02, 1), (0.5, 0.98, 1)]
    step = model.add("dissolve", [*map(model.face_at, parts)])
    paint(model, TOP)
    assert sound(model).cells == (8, 12, 6, 1) and centres(model) == [TOP]
    model.mute(step)
    assert (len(centres(model)), area(model)) == (5, approx(1))


def test_dissolve_an_edge_between_two_volumes():
    model = tower(2)
    model.add("dissolve", model.edge_at((1, 0.5, 1)))
    paint(model, EAST)
    upstream(model, 3, "insert", "edge", (1, 0.5, 1))
    sound(model)
    assert (centres(model), area(model), solid_volume(model)) == ([(1, 0.5, 1)], 2, approx(2))


@pytest.mark.parametrize(
    ("split", "kind", "point"), [("insert", "edge", (1, 0.5, 1)), ("triangulate", "face", TOP)]
)
def test_dissolving_a_vertex_undoes_the_split_that_made_it(split, kind, point):
    model = cube()
    upstream(model, 2, split, kind, point)
    model.add("dissolve", model.vertex_at(point))
    assert shape(sound(model)) == shape(cube().evaluate())


def test_dissolve_refuses_a_hole_and_a_face_of_two_corners():
    model = cube()
    model.add("inset", model.face_at(TOP))
    border = [(0.02, 0.5, 1), (0.98, 0.5, 1), (0.5, 0.02, 1), (0.5, 0.98, 1)]
    assert "hole" in failure(model, model.add("dissolve", [*map(model.face_at, border)]))
    model = spolia.Model()
    model.add("polygon", sides=3)
    assert "three corners" in failure(model, model.add("dissolve", model.vertex_at((1, 0, 0))))


def test_sewn_volumes_meet_halfway():
    model = two_cubes()
    model.add("sew", model.face_at(EAST), model.face_at((2, 0.5, 0.5)))
    paint(model, TOP)
    assert sound(model).cells == (12, 20, 11, 2) and solid_volume(model) == approx(3)
    model.set(3, at=(3, 0, 0))
    upstream(model, 2, "triangulate", "face", EAST)
    sound(model)
    assert (centres(model), solid_volume(model)) == ([(1, 0.5, 1)], approx(4))


@pytest.mark.parametrize("second", [(2, 0.5, 0), (3, 0.5, 0)])
def test_sewn_borders_are_never_twisted(second):
    model = spolia.Model()
    model.add("square")
    model.add("square", at=(2, 0, 0) if second[0] == 2 else (0, 0, 1))
    edge = model.edge_at(second if second[0] == 2 else (1, 0.5, 1))
    model.add("sew", model.edge_at((1, 0.5, 0)), edge)
    x, z = (1.5, 0) if second[0] == 2 else (1, 0.5)
    assert sound(model).cells[:3] == (6, 7, 2)
    assert {(x, 0, z), (x, 1, z)} <= set(rounded(model.evaluate().positions))


def test_sew_says_what_does_not_fit():
    model = cube()
    model.add("polygon", sides=5, at=(0.5, 0.5, 2))
    model.add("extrude", model.face_at((0.5, 0.5, 2)))
    step = model.add("sew", model.face_at(TOP), model.face_at((0.5, 0.5, 2)))
    assert "4 corners and the other 5" in failure(model, step)
    step = model.add("sew", model.edge_at((1, 0.5, 1)), model.edge_at((0, 0.5, 1)))
    assert "open border" in failure(model, step)


def test_an_unsewn_face_comes_loose():
    model = cube()
    model.add("unsew", model.face_at(TOP))
    assert sound(model).cells == (12, 16, 6, 2)
    assert "nothing is sewn" in failure(model, model.add("unsew", model.face_at(TOP)))
    model.remove(4)
    model.add("delete", model.face_at(TOP), piece=True)
    upstream(model, 2, "triangulate", "face", TOP)
    assert sound(model).area == approx(5)


def test_unsewn_volumes_are_each_closed():
    by_edge, by_faces = tower(2), tower(2)
    by_edge.add("unsew", by_edge.edge_at((1, 0.5, 1)))
    upper = [(1, 0.5, 1.5), (0, 0.5, 1.5), (0.5, 0, 1.5), (0.5, 1, 1.5), (0.5, 0.5, 2)]
    by_faces.add("unsew", [*map(by_faces.face_at, upper)])
    for model in (by_edge, by_faces):
        assert sound(model).cells == (16, 24, 12, 2) and solid_volume(model) == approx(2)


def test_loop_cut_goes_round_and_its_pieces_keep_their_side():
    model = cube()
    step = model.add("loop_cut", model.edge_at((1, 0, 0.5)), factor=0.25)
    paint(model, (0, 0.5, 0.9))
    assert sorted(sound(model).positions[:, 2]) == [0] * 4 + [0.25] * 4 + [1] * 4
    model.set(step, factor=0.8)
    assert centres(model) == [(0, 0.5, 0.9)]
    upstream(model, 1, "insert", "edge", (0, 0.5, 0))
    sound(model)
    assert centres(model) == [(0, 0.25, 0.9), (0, 0.75, 0.9)]
    model.mute(step)
    assert area(model) == approx(1)


@pytest.mark.parametrize("factor", [0.5, 0.3])
@pytest.mark.parametrize(
    ("after", "point"),
    [(2, (0.5, 0, 1)), (2, (0.5, 1, 0)), (2, (0, 0.5, 1)), (1, (0.5, 0, 0)), (1, (0.5, 1, 0))],
)
def test_loop_cut_passes_a_vertex_put_on_its_ring(factor, after, point):
    model = cube()
    model.add("loop_cut", model.edge_at((0.5, 0, 1)), factor=factor)
    paint(model, (0.1, 0.5, 0))
    upstream(model, after, "insert", "edge", point)
    ring = [each for each in rounded(sound(model).positions) if each[0] == factor]
    assert ring == [(factor, y, z) for y in (0, 1) for z in (0, 1)]
    assert (area(model), solid_volume(model)) == (approx(factor), approx(1))


def test_several_cuts_across_an_open_ring():
    model = spolia.Model()
    model.add("square")
    step = model.add("loop_cut", model.edge_at((0.5, 0, 0)), cuts=3)
    paint(model, (0.3, 0.5, 0))
    assert centres(model) == [(0.375, 0.5, 0)] and len(sound(model).faces) == 4
    model.set(step, cuts=4)
    assert centres(model) == [(0.3, 0.5, 0)]
    model.set(step, factor=1)
    assert "factor=0.999 would fit" in failure(model, step)


def test_loop_cut_needs_a_quad():
    model = spolia.Model()
    model.add("polygon")
    assert "no quad" in failure(model, model.add("loop_cut", model.edge_at((1, 0.1, 0))))


def test_a_bridge_keeps_its_walls():
    model = two_cubes()
    model.add("bridge", model.face_at(EAST), model.face_at((2, 0.5, 0.5)))
    paint(model, (1.5, 0.5, 1))
    assert len(sound(model).faces) == 14 and solid_volume(model) == approx(3)
    model.set(3, at=(3, 0, 0))
    assert centres(model) == [(2, 0.5, 1)]
    upstream(model, 1, "insert", "edge", (1, 0.5, 0))
    upstream(model, 4, "triangulate", "face", (3, 0.5, 0.5))
    sound(model)
    assert (area(model), solid_volume(model)) == (approx(2), approx(4))


def test_a_tunnel_goes_through_every_storey():
    model, ends = tower(2), [(0.5, 0.5, 0), (0.5, 0.5, 2)]
    assert "inset" in failure(model, step := model.add("bridge", *map(model.face_at, ends)))
    model.remove(step)
    model.add("inset", [*map(model.face_at, ends)], thickness=0.25)
    model.add("bridge", *map(model.face_at, ends))
    assert sound(model).cells[3] == 1 and solid_volume(model) == approx(1.5)


@pytest.mark.parametrize("order", [1, -1])
def test_a_bridge_from_a_triangle_to_a_hexagon(order):
    model = spolia.Model()
    for sides, z in ((3, 0), (6, 2)):
        model.add("polygon", sides=sides, at=(0, 0, z))
        model.add("extrude", model.face_at((0, 0, z)))
    model.add("bridge", *map(model.face_at, [(0, 0, 1), (0, 0, 2)][::order]))
    triangle = 3 * math.sqrt(3) / 4
    assert len(sound(model).faces) == 4 + 7 + 6
    assert 4 * triangle < solid_volume(model) < 5 * triangle


def test_two_free_faces_become_an_open_tube_and_faces_that_look_past_fail():
    model = spolia.Model()
    model.add("square")
    model.add("square", at=(0, 0, 2))
    model.add("bridge", model.face_at((0.5, 0.5, 0)), model.face_at((0.5, 0.5, 2)))
    assert sound(model).area == approx(8)
    for point in [(x, y, z) for x, y in ((0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5)) for z in (0, 2)]:
        assert len(model.indices_of([model.edge_at(point)], "edge")) == 1
    model = two_cubes()
    step = model.add("bridge", model.face_at(TOP), model.face_at((2.5, 0.5, 1)))
    assert "look at each other" in failure(model, step)


@pytest.mark.parametrize("thickness", [0.2, 0.3, 0.4])
def test_a_tunnel_does_not_run_through_another(thickness):
    model = cube()
    for ends, inset in (([TOP, (0.5, 0.5, 0)], 0.3), ([EAST, (0, 0.5, 0.5)], thickness)):
        model.add("inset", [*map(model.face_at, ends)], thickness=inset)
        step = model.add("bridge", *map(model.face_at, ends))
    assert "through another face" in failure(model, step)
    assert solid_volume(model) == approx(1 - 0.4**2)


def test_sewing_does_not_pinch_a_face():
    model = tower(2)
    model.add("sew", model.face_at((0.5, 0, 1.5)), model.face_at((0.5, 1, 0.5)))
    assert "two corners" in failure(model, 4)


def test_loops_that_cross_make_a_grid():
    model = cube()
    edges = [model.edge_at((0.5, 0, 1)), model.edge_at((0, 0.5, 1))]
    step = model.add("loop_cut", edges, cuts=2)
    paint(model, (0.9, 0.1, 1))
    thirds = [(x / 3, y / 3, 1) for x in range(4) for y in range(4)]
    assert [each for each in rounded(sound(model).positions) if each[2] == 1] == rounded(thirds)
    model.set(step, cuts=1, factor=0.2)
    upstream(model, 2, "insert", "edge", (0, 0.5, 1))
    sound(model)
    assert (area(model), solid_volume(model)) == (approx(0.8 * 0.2), approx(1))
    model.mute(step)
    assert area(model) == approx(1)
