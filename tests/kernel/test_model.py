import pytest
from judge import BLUE, centres, cube, exactly, solid_volume, tower

import spolia


def test_the_example_of_the_manual(tmp_path):
    model = spolia.Model()
    base = model.add("square", size=1)
    walls = model.add("extrude", model.face_at((0.5, 0.5, 0)), vector=(0, 0, 1))
    model.add("color", model.face_at((1, 0.5, 0.5)), color=(0, 0, 1))
    model.cursor = base
    assert len(model.evaluate().faces) == 1
    assert model.add("insert", model.edge_at((1, 0.5, 0))) == model.cursor == 4
    model.cursor = None
    model.set(walls, vector=(0, 0, 2))
    assert centres(model) == [(1, 0.25, 1), (1, 0.75, 1)]
    model.save(tmp_path / "house.json")
    assert exactly(spolia.load(tmp_path / "house.json").evaluate()) == exactly(model.evaluate())


def test_ids_are_never_reused_even_across_a_save(tmp_path):
    model = cube()
    model.remove(2)
    for name in ("model.json", "model.txt"):
        model.save(tmp_path / name)
        assert spolia.load(tmp_path / name).add("square") == 3


def test_a_result_is_a_snapshot():
    model = cube()
    result = model.evaluate()
    before = exactly(result)
    model.set(2, distance=5)
    model.evaluate()
    model.mute(2)
    model.add("polygon")
    model.evaluate()
    assert exactly(result) == before
    assert (result.cells, result.volume) == ((8, 12, 6, 1), 1)


def test_distance_and_vector_clear_each_other():
    model = cube()
    model.set(2, vector=(0, 0, 3))
    assert (model.step(2).parameters, solid_volume(model)) == ({"vector": (0, 0, 3)}, 3)
    model.set(2, distance=2)
    assert (model.step(2).parameters, solid_volume(model)) == ({"distance": 2}, 2)


def test_among_equally_near_faces_the_nearest_centre_wins():
    model = spolia.Model()
    model.add("square", size=1)
    model.add("square", size=4, at=(1, 0, 0))
    model.add("color", model.face_at((1, 0.5, 0)), color=BLUE)
    assert centres(model) == [(0.5, 0.5, 0)]


def test_a_hidden_face_is_not_picked():
    model = tower(2)
    model.add("color", model.face_at((0.9, 0.5, 1.01)), color=BLUE)
    assert centres(model) == [(1, 0.5, 1.5)]


def test_a_pick_keeps_its_meaning_while_the_model_changes():
    model = cube()
    wall = model.face_at((1, 0.5, 0.5))
    model.set(1, size=2)
    model.add("triangulate", model.face_at((0, 1, 0.5)))
    model.add("color", wall, color=BLUE)
    assert centres(model) == [(2, 1, 0.5)]


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda m: m.add("extrud"), "did you mean 'extrude'"),
        (lambda m: m.add("extrude"), "takes a picked face"),
        (lambda m: m.add("extrude", m.edge_at((0, 0, 0))), "not on a picked edge"),
        (lambda m: m.add("extrude", cube().face_at((0, 0, 0))), "another model"),
        (lambda m: m.add("extrude", []), "at least one"),
        (lambda m: m.add("extrude", 3), "a target is a pick"),
        (lambda m: m.add("square", m.face_at((0, 0, 0))), "no target"),
        (lambda m: m.set(2, distance=1, vector=(0, 0, 1)), "not both"),
        (lambda m: m.set(2, distanse=1), "did you mean 'distance'"),
        (lambda m: m.set(2, distance=float("inf")), "finite"),
        (lambda m: m.set(2, vector=(1, 2)), "three numbers"),
        (lambda m: m.add("polygon", sides=2), "at least 3"),
        (lambda m: m.add("polygon", sides=3.5), "whole number"),
        (lambda m: m.mute(7), "no step 7"),
        (lambda m: m.remove("2"), "no step '2'"),
        (lambda m: m.move(2, after=None), r"before step 1 \(square\)"),
        (lambda m: m.move(1, after=2), r"after step 2 \(extrude\)"),
        (lambda m: setattr(m, "cursor", 9), "no step 9"),
        (lambda m: m.face_at((0, 0)), "three numbers"),
        (lambda m: m.pick_faces([6]), "out of range"),
    ],
)
def test_a_refused_edit_names_its_cause_and_changes_nothing(edit, cause):
    model = cube()
    before = model.dumps(), exactly(model.evaluate())
    with pytest.raises(spolia.SpoliaError, match=cause):
        edit(model)
    assert (model.dumps(), exactly(model.evaluate())) == before


def test_an_empty_model_has_an_empty_result_and_nothing_to_pick():
    model = spolia.Model()
    result = model.evaluate()
    assert (result.positions.shape, len(result.faces), result.cells) == ((0, 3), 0, (0, 0, 0, 0))
    with pytest.raises(spolia.SpoliaError, match="nothing to pick"):
        model.face_at((0, 0, 0))
