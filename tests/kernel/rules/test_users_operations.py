"""A user's rule makes an operation as good as those that ship."""

import numpy as np
import pytest
from judge import BLUE, all_ok, area, centres, cube, polygons, rounded, solid_volume, vector_area
from pytest import approx

import spolia
from spolia.kernel.base.errors import RuleError

RULES = """
[[rule]]
name = "cut"
left = "n0<1,3>* n1<1,3>*"
right = "n0<_,3> n1<_,3> n2<2,3> n3<2,3> n0-1-n2 n2-0-n3 n3-1-n1"

[[rule]]
name = "loft"
left = "a<0,1>* b<0,1>* a-2-a b-2-b"
right = '''a<0,1> b<0,1> n2<0,_> n3<_,2> n4<_,2> n5<0,_>
a-2-n2 n2-1-n3 n3-0-n4 n4-1-n5 n5-2-b n2-3-n2 n3-3-n3 n4-3-n4 n5-3-n5'''

[[rule]]
name = "blend"
left = "a<0,1,2>* b<0,1,2>*"
right = "a<0,1,2> b<0,1,2>"
position.a = "(a.position + b.position) / 2"

[[rule]]
name = "triangle"
right = '''n0-1-n1 n1-0-n2 n2-1-n3 n3-0-n4 n4-1-n5 n5-0-n0
n0-2-n0 n1-2-n1 n2-2-n2 n3-2-n3 n4-2-n4 n5-2-n5 n0-3-n0 n1-3-n1 n2-3-n2 n3-3-n3 n4-3-n4 n5-3-n5'''
parameters.size = 1.0
position.n0 = "(0, 0, 0)"
position.n2 = "(size, 0, 0)"
position.n4 = "(0, size, 0)"

[[rule]]
name = "spike"
left = "n0<0,1,3>*"
right = "n0<0,_,3> n1<_,2,3> n2<1,2,3> n0-1-n1 n1-0-n2"
parameters.courses = { kind = "int", default = 1, min = 1, max = 9 }
parameters.inward = false
position.n2 = "middle(position<0,1>(n0)) + 0.3 * courses * (1 - 2 * inward) * normal(n0)"
"""
SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]


def with_rules(model=None):
    model = model or spolia.Model()
    model.use_rules(RULES)
    return model


def plate(model, x, z, *, down=False, first=0):
    points = [(x + a, b, z) for a, b in SQUARE[first:] + SQUARE[:first]]
    model.add("mesh", positions=points, faces=[[3, 2, 1, 0] if down else [0, 1, 2, 3]])
    return model.face_at((x + 0.5, 0.5, z))


def report(model, step):
    return model.evaluate().steps[step]


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("level", (0, 1))
def test_two_picked_vertices_mean_their_corners_in_the_face_that_has_both(axis, level):
    model = with_rules(cube())
    ends = [[level if k == axis else end for k in range(3)] for end in (0, 1)]
    model.add("cut", *map(model.vertex_at, ends))
    triangles = [each for each in polygons(model.evaluate()) if len(each) == 3]
    assert len(triangles) == 2 and all((each[:, axis] == level).all() for each in triangles)
    assert all_ok(model) and solid_volume(model) == approx(1)


def test_a_cut_follows_its_corners_through_edits_upstream():
    model = with_rules(cube())
    cut = model.add("cut", model.vertex_at((0, 0, 1)), model.vertex_at((1, 1, 1)))
    model.add("color", model.face_at((0.8, 0.2, 1)), color=BLUE)
    model.cursor = 2
    model.add("insert", model.edge_at((0.5, 0, 1)))
    model.cursor = None
    model.set(1, size=2)
    assert all_ok(model) and report(model, cut).matches == 1 and area(model) == approx(2)


@pytest.mark.parametrize("first", range(4))
def test_two_faces_are_joined_without_a_twist_wherever_their_loops_begin(first):
    model = with_rules()
    model.add("loft", plate(model, 0, 0, down=True), plate(model, 0, 2, first=first))
    assert all_ok(model) and solid_volume(model) == approx(2)


@pytest.mark.parametrize("down", (False, True))
def test_of_two_sheets_that_face_one_way_the_one_that_would_look_inward_is_turned(down):
    model = with_rules()
    floor = plate(model, 0, 0, down=down)
    step = model.add("loft", floor, plate(model, 0, 2, down=down))
    model.add("color", floor, color=BLUE)
    assert all_ok(model) and solid_volume(model) == approx(2) and centres(model) == [(0.5, 0.5, 0)]
    model.mute(step)
    assert {np.sign(vector_area(each)[2]) for each in polygons(model.evaluate())} == {1 - 2 * down}


def test_names_that_a_listing_would_confuse_are_refused():
    for old, new in (("inward", "Courses"), ("n3", "N2")):
        with pytest.raises(RuleError, match="differ only in case"):
            spolia.Model().use_rules(RULES.replace(old, new))


def test_several_matches_are_paired_by_where_they_lie():
    model = with_rules()
    floors = [plate(model, x, 0, down=True) for x in (0, 2, 4)]
    roofs = [plate(model, x, z) for x, z in ((4, 1.5), (0, 1), (2, 1.25))]
    step = model.add("loft", floors, roofs)
    assert report(model, step)[:2] == ("ok", 3) and solid_volume(model) == approx(3.75)
    model.repick(step, floors, roofs[:2])
    assert report(model, step).status == "failed"
    assert "3 and 2 matches" in report(model, step).message


def test_a_step_with_two_targets_waits_until_both_are_edited_alike():
    model = with_rules()
    step = model.add("loft", plate(model, 0, 0, down=True), plate(model, 0, 2))
    model.add("color", model.face_at((0.5, 0, 1)), color=BLUE)
    for z, status in ((0, "failed"), (2, "ok")):
        model.cursor = 2
        model.add("insert", model.edge_at((0.5, 0, z)))
        model.cursor = None
        assert report(model, step).status == status
    assert solid_volume(model) == approx(2) and centres(model) == [(0.25, 0, 1), (0.75, 0, 1)]


def test_a_pair_that_does_not_fit_is_left_out_and_not_counted():
    model = with_rules()
    floors, roofs = [plate(model, x, 0, down=True) for x in (0, 3)], [plate(model, 0, 1)]
    model.add("polygon", sides=5, at=(3.5, 0.5, 1))
    step = model.add("loft", floors, [*roofs, model.face_at((3.5, 0.5, 1))])
    assert report(model, step)[:2] == ("partial", 1)
    assert "not built alike" in report(model, step).message
    solid = with_rules(cube())
    step = solid.add("loft", solid.face_at((0.5, 0.5, 0)), solid.face_at((0.5, 0.5, 1)))
    assert report(solid, step)[:2] == ("failed", 0)


def test_structure_comes_before_nearness():
    model, points = with_rules(), [(0, 0), (2, 0), (2, 2), (0, 2), (1, 3)]
    faces = [[0, 1, 2, 3], [3, 2, 4]]
    model.add("mesh", positions=[(x, y, 0) for x, y in points], faces=faces)
    model.add("mesh", positions=[(-x, -y, 2) for x, y in points], faces=faces)
    model.add("blend", model.face_at((1, 1, 0)), model.face_at((-1, -1, 2)))
    assert all_ok(model) and rounded(model.evaluate().positions[4:5]) == [(0, 0, 1)]


def test_a_rule_with_no_hook_creates_and_later_steps_follow_it():
    model = with_rules()
    base = model.add("triangle")
    model.add("extrude", model.face_at((0.2, 0.2, 0)), distance=3)
    model.add("color", model.face_at((0.5, 0.5, 1)), color=BLUE)
    model.set(base, size=2)
    assert all_ok(model) and solid_volume(model) == approx(6) and centres(model) == [(1, 1, 1.5)]


def test_whole_numbers_and_switches_are_parameters():
    model = with_rules(cube())
    step = model.add("spike", model.face_at((0.5, 0.5, 1)))
    assert solid_volume(model) == approx(1.1)
    model.set(step, courses=2, inward=True)
    for each in (model, spolia.loads(model.listing()), spolia.loads(model.dumps())):
        assert solid_volume(each) == approx(0.8)
    for wrong in ({"courses": 1.5}, {"courses": 10}, {"inward": 1}):
        with pytest.raises(spolia.SpoliaError, match="must be"):
            model.set(step, **wrong)


def test_a_step_acts_on_each_piece_of_a_face_split_upstream_and_rises_with_a_cap():
    model = with_rules(cube())
    step = model.add("spike", model.face_at((0.5, 0.5, 1)))
    model.cursor = 2
    model.add("extrude", model.face_at((0.5, 0.5, 1)))
    model.add("triangulate", model.face_at((0.5, 0.5, 2)))
    model.cursor = None
    assert report(model, step)[:2] == ("ok", 4) and solid_volume(model) == approx(2.1)
    assert model.evaluate().height == approx(2.3)


def test_a_creation_that_is_no_mesh_fails_and_says_why():
    model = spolia.Model()
    model.use_rules(RULES.replace("n5-0-n0", "n5-0-n5 n0-0-n0"))
    status, _, message = report(model, model.add("triangle"))
    assert status == "failed" and "n5-0-n5 leaves a face open" in message


@pytest.mark.parametrize(
    ("right", "line", "cause"),
    [
        ("a<0,1,3> a-2-a", 'cap = "a"', "is not created"),
        ("a<0,1,3> a-2-a b<0,1,3> b-2-b", 'face_pieces = "b"', "is not split"),
        ("a<0,_,3> a-2-a b<0,_,3> b-2-b a-1-b c<0,1,3> c-2-c", 'cap = "c"', "is split"),
    ],
)
def test_later_steps_are_handed_on_only_to_a_new_cell_that_can_take_them(right, line, cause):
    text = f'[[rule]]\nname = "r"\nleft = "a<0,1,3>* a-2-a"\nright = "{right}"\n{line}'
    with pytest.raises(RuleError, match=f"{cause}.*; remove . from"):
        spolia.Model().use_rules(text)


def test_a_cap_succeeds_a_whole_face():
    with pytest.raises(RuleError, match="holds no whole face"):
        spolia.Model().use_rules(
            '[[rule]]\nname = "r"\nleft = "a<1,2>* a-3-a"\ncap = "c"\n'
            'right = "a<_,2> b<0,_> c<0,1> a-1-b b-2-c a-3-a b-3-b c-3-c"'
        )
