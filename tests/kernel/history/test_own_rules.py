"""Rules that a model brings with it."""

import pickle

import pytest
from judge import BLUE, all_ok, area, cube, solid_volume, statuses
from pytest import approx

import spolia
from spolia import SpoliaError

SPIKE = """
# A pyramid on a face.
[[rule]]
name = "Spike"
left = "n0<0,1,3>*"
right = "n0<0,_,3> n1<_,2,3> n2<1,2,3> n0-1-n1 n1-0-n2"
parameters.height = { default = 0.3, min = 0, max = 5 }
position.n2 = "middle(position<0,1>(n0)) + height * normal(n0)"
"""
AGE = """
[[embedding]]
name = "age"
orbit = [0, 1]
default = 0

[[rule]]
name = "weather"
left = "n0<0,1>*"
right = "n0<0,1>"
parameters.years = { kind = "float" }
age.n0 = "n0.age + years"
"""


def spiked(text=SPIKE, **parameters):
    model = cube()
    model.use_rules(text)
    model.add("Spike", model.face_at((0.5, 0.5, 1)), **parameters)
    return model


def test_a_model_keeps_its_rules_in_every_form():
    model = spiked(SPIKE.replace("\n", "\r\n"), height=0.6)
    model.use_rules(AGE)
    for again in (
        spolia.loads(model.dumps()),
        spolia.loads(model.listing()),
        pickle.loads(pickle.dumps(model)),
    ):
        assert again.dumps() == model.dumps() and solid_volume(again) == approx(1.2)


def test_two_models_have_different_rules_of_one_name():
    up, down = spiked(), spiked(SPIKE.replace("+ height", "- height"))
    assert [solid_volume(each) for each in (up, down, up.copy())] == approx([1.1, 0.9, 1.1])
    with pytest.raises(SpoliaError, match="unknown operation"):
        cube().operation("Spike")


def test_editing_a_rule_reevaluates_its_steps_and_keeps_later_ones():
    model = spiked()
    model.add("color", model.face_at((0.5, 0.1, 1.06)), color=BLUE)
    model.evaluate()
    model.use_rules(SPIKE.replace("height", "rise").replace("0.3", "0.5"))
    assert all_ok(model) and area(model) == approx(0.5**0.5 / 2) and len(model.rules) == 1
    model.use_rules(SPIKE.replace("n0", "a"))
    assert statuses(model)[3] == "ok"


def test_a_rule_may_replace_one_that_ships():
    model = cube()
    model.add("triangulate", model.face_at((0.5, 0.5, 1)))
    model.evaluate()
    model.use_rules(SPIKE.replace("Spike", "triangulate"))
    assert solid_volume(spolia.loads(model.listing())) == solid_volume(model) == approx(1.1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SPIKE.replace("max = 5", "max = 0.5"), r"step 3 \(Spike\): height must be at most 0.5"),
        (SPIKE.replace(" n1-0-n2", ""), "line"),
        (SPIKE + "internal = true", "cannot be an operation"),
        (SPIKE.replace("Spike", "SPIKE"), "only in case"),
        (None, "text of a rule file"),
    ],
)
def test_an_edit_that_does_not_fit_changes_nothing(text, cause):
    model = spiked(height=1)
    before = model.dumps()
    with pytest.raises(SpoliaError, match=cause):
        model.use_rules(text)
    assert model.dumps() == before


def test_an_own_embedding_goes_through_other_steps_and_can_be_declared_anew():
    model = cube()
    model.use_rules(AGE)
    with pytest.raises(SpoliaError, match="needs a value for years"):
        model.add("weather", model.face_at((0.5, 0.5, 1)))
    model.add("weather", model.face_at((0.5, 0.5, 1)), years=7)
    model.add("triangulate", model.face_at((0.5, 0.5, 1)))
    assert model.evaluate().embeddings["age"].sum() == 7 * 12
    model.use_rules(AGE.replace("default = 0", "default = 1"))
    assert model.evaluate().embeddings["age"].sum() == 8 * 12 + 20


def test_rule_files_are_given_to_a_listing_and_override_a_model_file(tmp_path):
    rules, listing, stored = (tmp_path / name for name in ("a.toml", "b.txt", "c.json"))
    rules.write_text(SPIKE.replace("+ height", "- height"))
    listing.write_text("1-box()\n2-spike(face_at(0.5, 0.5, 1))")
    spiked().save(stored)
    for path in (listing, stored):
        assert solid_volume(spolia.load(path, [rules])) == approx(0.9)
