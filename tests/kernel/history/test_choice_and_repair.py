import pytest
from judge import BLUE, RED, ROOT, all_ok, area, centres, cube, rounded, shape, statuses, tower

import spolia
from spolia.kernel.model import loads

NEAR, FAR = rounded([(1, 1 / 12, 1 / 2)]), rounded([(1, 11 / 12, 1 / 2)])
EAST, NORTH, WEST, TOP = (1, 0.5, 0.5), (0.5, 1, 0.5), (0, 0.5, 0.5), (0.5, 0.5, 1)


@pytest.fixture
def branched():
    """Step 8 has two matches, since step 9."""
    return spolia.load(ROOT / "examples" / "listing2.txt")


def reopened(model):
    again = loads(model.listing())
    assert again.dumps() == loads(model.dumps()).dumps() == model.dumps()
    return again


def test_original_keeps_the_match_of_the_recorded_dart(branched):
    branched.set_strategy(8, "original")
    assert centres(reopened(branched)) == NEAR
    branched.set_strategy(8, "all")
    assert centres(branched) == NEAR + FAR


def test_exact_fails_unless_there_is_one_match(branched):
    branched.set_strategy(8, "exact")
    status, _, message = reopened(branched).evaluate().steps[8]
    assert (status, centres(branched)) == ("failed", []) and "2 matches" in message
    branched.mute(9)
    assert all_ok(branched) and len(centres(branched)) == 1


def test_a_choice_is_kept_through_edits(branched):
    assert len(branched.matches(8)) == 2
    branched.choose(8, branched.face_at(FAR[0]))
    assert centres(reopened(branched)) == FAR
    branched.set(2, vector=(0, 0, 2))
    assert centres(branched) == rounded([(1, 11 / 12, 1)])
    with pytest.raises(spolia.SpoliaError, match="not among the matches"):
        branched.choose(8, branched.face_at(WEST))


def test_a_listing_sets_the_strategy():
    text = (ROOT / "examples" / "listing2.txt").read_text().rstrip()
    assert centres(loads(text + " strategy=original")) == NEAR
    assert centres(loads(text[:-1] + ", strategy=original)")) == NEAR


def wing(wall):
    """A wing on a wall, with its top colored, its end colored in part, and a corner cut off."""
    model = cube()
    x, y, _ = wall
    out = (2 * x - 1, 2 * y - 1)

    def at(outward, along, z):
        return x + outward * out[0] - along * out[1], y + outward * out[1] + along * out[0], z

    model.add("extrude", model.face_at(wall))
    model.add("color", model.face_at(at(0.5, 0, 1)), color=BLUE)
    model.add("triangulate", model.face_at(at(1, 0, 0.5)))
    model.add("extrude", model.face_at(at(1, 0.4, 0.5)))
    model.add("color", model.face_at(at(1.5, 0.5, 0.5)), color=RED)
    model.add("chamfer", model.vertex_at(at(1, -0.5, 1)))
    return model


@pytest.mark.parametrize("wall", [NORTH, WEST])
def test_what_stands_on_a_repicked_step_moves_with_it(wall):
    model = wing(EAST)
    model.cursor = 2
    pick = model.face_at(wall)
    model.cursor = None
    model.repick(3, pick)
    assert all_ok(model)
    assert shape(reopened(model).evaluate()) == shape(wing(wall).evaluate())


def test_a_lost_step_is_repaired_with_all_that_stands_on_it():
    def build(storeys, z):
        model = tower(storeys)
        step = model.add("extrude", model.face_at((1, 0.5, z + 0.5)))
        model.add("color", model.face_at((1.5, 0.5, z + 1)), color=BLUE)
        model.add("color", model.face_at((1.5, 0, z + 0.5)), color=RED)
        model.add("collapse", model.face_at((2, 0.5, z + 0.5)))
        return model, step

    model, step = build(3, 1)
    assert model.lost_without(3) == [5, 6, 7, 8]
    model.remove(3)
    model.repick(step, model.face_at(EAST))
    assert all_ok(model)
    assert shape(model.evaluate()) == shape(build(2, 0)[0].evaluate())


def test_steps_on_the_old_target_itself_stay_there():
    model = cube()
    model.add("color", model.face_at(EAST), color=RED)
    model.add("inset", model.face_at(EAST))
    model.add("color", model.face_at(EAST), color=BLUE)
    model.repick(3, model.face_at(TOP))
    assert (centres(model, RED), centres(model, BLUE)) == ([TOP], [EAST])


def test_a_step_on_a_cap_follows_to_every_new_cap():
    model = cube()
    model.add("extrude", model.face_at(TOP))
    model.add("color", model.face_at((0.5, 0.5, 2)), color=BLUE)
    model.repick(3, [model.face_at(EAST), model.face_at(WEST)])
    assert centres(model) == [(-1, 0.5, 0.5), (2, 0.5, 0.5)]


def test_a_repicked_cut_keeps_one_half_colored():
    model = cube()
    model.add("insert_edge", model.vertex_at((0, 0, 1)), model.vertex_at((1, 1, 1)))
    model.add("color", model.face_at((0.8, 0.2, 1)), color=BLUE)
    model.repick(3, model.vertex_at((1, 0, 0)), model.vertex_at((1, 1, 1)))
    assert all_ok(model) and area(model) == pytest.approx(0.5)
    assert [x for x, _, _ in centres(model)] == [1]


def test_a_step_cannot_be_given_what_a_later_step_makes():
    model = cube()
    model.add("color", model.face_at(EAST), color=BLUE)
    model.add("extrude", model.face_at(TOP))
    before = model.dumps()
    with pytest.raises(spolia.SpoliaError, match="does not exist at this point"):
        model.repick(3, model.face_at((1, 0.5, 1.5)))
    assert model.dumps() == before


def test_targets_are_added_and_taken():
    model = cube()
    model.add("color", model.face_at(EAST), color=BLUE)
    model.add_targets(3, [model.face_at(TOP), model.face_at(WEST)])
    model.remove_targets(3, model.face_at(EAST))
    assert centres(model) == [WEST, TOP]
    with pytest.raises(spolia.SpoliaError, match="does not act on"):
        model.remove_targets(3, model.face_at(NORTH))
    with pytest.raises(spolia.SpoliaError, match="no target"):
        model.remove_targets(3, [model.face_at(TOP), model.face_at(WEST)])


def test_one_match_of_a_reference_can_be_taken(branched):
    branched.remove_targets(8, branched.face_at(NEAR[0]))
    assert centres(branched) == FAR


def test_lost_targets_can_be_dropped():
    model = tower(2)
    step = model.add("color", [model.face_at(EAST), model.face_at((1, 0.5, 1.5))], color=BLUE)
    model.remove(3)
    assert statuses(model)[step] == "partial"
    model.remove_targets(step)
    assert all_ok(model) and centres(model) == [EAST]
