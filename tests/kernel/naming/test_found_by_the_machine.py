"""Each failure that the state machine of the laws has found, as a small case."""

from judge import BLUE, centres, cube, exactly, shape, tower

import spolia
from spolia.kernel.model import loads


def test_a_step_moved_back_comes_after_the_removed_step_that_it_stood_on():
    model = tower(2)
    model.add("color", model.face_at((1, 0.5, 1.5)), color=BLUE)
    model.remove(3)
    before = model.dumps(), exactly(model.evaluate())
    model.add("square")
    model.move(4, after=5)
    model.move(4, after=2)
    model.remove(5)
    assert exactly(model.evaluate()) == before[1]


def test_a_step_moved_back_comes_before_the_removed_step_that_stood_on_it():
    model = cube()
    model.add("polygon")
    model.add("color", model.face_at((1, 0.5, 0.5)), color=BLUE)
    model.remove(2)
    before = model.dumps()
    for after in (1, 3):
        model.move(1, after=after)
        model.move(1, after=None)
        assert model.dumps() == before


def test_a_listing_is_written_when_a_move_has_put_a_name_out_of_order():
    model = cube()
    model.add("color", model.face_at((1, 0.5, 0.5)))
    model.add("subdivide", model.face_at((1, 0.5, 0.5)))
    model.add("chamfer", model.vertex_at((1, 0.5, 1)))
    model.move(3, after=4)
    assert loads(model.listing()).dumps() == model.dumps()


def test_a_step_moved_back_finds_an_unrelated_removed_step_on_the_same_side():
    model = cube()
    model.add("insert", model.edge_at((0.5, 0, 1)))
    model.add("extrude", model.face_at((0.5, 1, 0.5)))
    model.add("color", model.face_at((0.5, 2, 0.5)), color=BLUE)
    model.add("square")
    model.remove(4)
    before = model.dumps()
    model.move(3, after=6)
    model.move(3, after=2)
    assert model.dumps() == before


def test_each_piece_is_itself_when_one_step_cuts_several_walls():
    model = spolia.Model()
    model.add("square", size=6)
    model.add("walls", model.face_at((1, 1, 0)))
    walls = [model.face_at(point) for point in ((3, 0, 1), (6, 3, 1), (3, 6, 1))]
    model.add("opening", walls, count=2)
    result = model.evaluate()
    for kind, pick, count in (
        ("face", model.pick_faces, len(result.faces)),
        ("vertex", model.pick_vertices, len(result.positions)),
    ):
        found = [model.indices_of(pick([index]), kind) for index in range(count)]
        assert found == [[index] for index in range(count)]


def test_an_apex_that_two_volumes_share_stands_for_all_corners_of_its_face():
    model = cube()
    model.add("triangulate", model.face_at((0.5, 0.5, 1)))
    model.add("extrude", model.face_at((0.5, 0, 0.5)))
    model.add("inset", model.face_at((0.5, -1, 0.5)))
    model.add("extrude", model.face_at((0.5, 0.5, 0)))
    model.add("triangulate", model.face_at((0.5, -0.5, 1)))
    corners = [(0, 0, 1), (0, -1, 1), (0.5, -0.5, 1)]
    never = model.copy()
    never.add("chamfer", [never.vertex_at(each) for each in corners], factor=0.1)
    collapse = model.add("collapse", model.face_at((0.1, -0.5, 1)))
    model.add("chamfer", model.vertex_at((1 / 6, -0.5, 1)), factor=0.1)
    model.mute(collapse)
    assert shape(model.evaluate()) == shape(never.evaluate())


def test_the_two_ends_of_a_seam_across_a_sheet_are_told_apart():
    model = spolia.Model()
    model.add("square")
    model.add("opening", model.face_at((0.5, 0.5, 0)), width=0.1, height=0.2, sill=0.15)
    model.add("move", model.vertex_at((0.5, 1, 0)), vector=(0, 0.1, 0))
    model.set(1, size=2)
    points = model.evaluate().positions.round(9).tolist()
    assert [1, 2.1, 0] in points and [1, 0, 0] in points


def test_a_re_pick_takes_along_both_halves_of_a_wall_that_was_split():
    model = spolia.Model()
    model.add("square", size=2)
    model.add("outline", points=[(10, 0), (11, 0), (12, 0), (12, 2), (10, 2)])
    step = model.add("extrude", model.face_at((1, 1, 0)))
    model.add("color", model.face_at((1, 0, 0.5)), color=BLUE)
    model.cursor = 2
    model.add("insert", model.edge_at((1, 0, 0)))
    model.cursor = None
    model.repick(step, model.face_at((11, 1, 0)))
    assert centres(model) == [(10.5, 0, 0.5), (11.5, 0, 0.5)]
