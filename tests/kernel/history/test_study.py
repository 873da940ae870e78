"""Variables, dates, hypotheses and evidence."""

from collections import Counter

import pytest
from judge import BLUE, all_ok, centres, exactly, tower
from pytest import approx

import spolia
from spolia import SpoliaError
from spolia.kernel.model import loads

SITE = """
Height = 3
side = height - 1
PERIOD "Republic" start=200 BC end=28 BCE
PERIOD "Empire" start=-27 end=AD 476
HYPOTHESIS "Tall" (height=5, 1.size=side * 2) note="After the coin"
HYPOTHESIS "Two storeys" (MUTE 5)

1-square(size=side) certainty=extant
2-extrude(face_at(1, 1, 0), vector=(0, 0, height / 2)) start="Republic" certainty="by analogy"
3-extrude(face_at(1, 1, height / 2), distance=1) period="Empire" certainty=extant source="Ward 1"
4-extrude(face_at(1, 1, 2.5), distance=10) only="two storeys" certainty=conjectural
5-color(face_at(1, 1, 2.5), color=(0, 0, 1))
"""


@pytest.fixture
def site():
    return loads(SITE)


def survives_both_files(model):
    stored = model.dumps()
    return loads(stored).dumps() == loads(model.listing()).dumps() == stored


def test_parameters_follow_their_variables(site):
    assert dict(site.variables) == {"height": 3, "side": 2}
    assert site.evaluate().volume == approx(4 * 2.5)
    assert site.evaluate(variables={"HEIGHT": 4}).volume == approx(9 * 3)
    assert site.evaluate(variables={"side": "height"}).volume == approx(9 * 2.5)
    assert site.evaluate().volume == approx(10)
    site.set_variable("height", 2)
    assert (site.step(1).parameters["size"], site.evaluate().volume) == (1, approx(2))
    site.set(1, size=3)
    site.set(2, distance="height")
    site.set_variable("height", 4)
    assert site.evaluate().volume == approx(9 * 5) and survives_both_files(site)


def test_a_changed_variable_replays_no_step(site):
    site.evaluate()
    applied = site._replay.applied
    site.evaluate(variables={"height": 7})
    site.annotate(2, note="x")
    site.evaluate()
    assert site._replay.applied == applied


def test_counts_vectors_and_points_take_expressions():
    model = spolia.Model()
    model.set_variable("w", 0.3)
    model.add("outline", points=[(0, 0), ("w", 0), ("w", "2 * w"), (0, 0.6)], at=(0, 0, "w"))
    model.add("array", model.face_at((0, 0, 0)), count="w / 0.1")
    assert model.evaluate().area == approx(3 * 0.18) and survives_both_files(model)
    assert model.evaluate(variables={"w": 0.1}).area == approx(0.04)
    with pytest.raises(SpoliaError, match=r"step 2 \(array\): count must be a whole number"):
        model.evaluate(variables={"w": 0.25})


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda m: m.set_variable("height", "side"), "cycle: .*height -> side"),
        (
            lambda m: m.set_variable("x", "hieght"),
            "unknown variable 'hieght'; did you mean 'height'",
        ),
        (lambda m: m.set_variable("height", 0), r"step 1 \(square\): size must be at least 0"),
        (lambda m: m.set_variable("2a", 1), "a variable's name"),
        (lambda m: m.set_variable("x", float("nan")), "finite"),
        (lambda m: m.remove_variable("side"), "side is in use"),
        (lambda m: m.set(3, distance="__import__('os')"), "distance"),
        (lambda m: m.set(3, distance="1 / (height - 5)"), "in hypothesis 'Tall'.*divides by zero"),
        (lambda m: m.evaluate(variables={"heigth": 1}), "did you mean 'height'"),
        (lambda m: m.evaluate(hypothesis="Tal"), "did you mean 'Tall'"),
        (lambda m: m.evaluate(year="-50 BC"), "a year is"),
        (lambda m: m.annotate(2, start=10, end=5), "end before it starts"),
        (lambda m: m.annotate([2, 9], note="x"), "no step 9"),
        (lambda m: m.annotate(2, certainty="sure"), "one of extant"),
        (lambda m: m.annotate(2, period="Empir"), "did you mean 'Empire'"),
        (lambda m: m.add_hypothesis("tall"), "already"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(site, edit, cause):
    before = site.dumps()
    with pytest.raises(SpoliaError, match=cause):
        edit(site)
    assert site.dumps() == before


def test_a_listing_names_the_line_of_a_bad_variable():
    with pytest.raises(SpoliaError, match="line 2: b uses the unknown variable 'c'"):
        loads("a = 1\nb = c\n1-square()")


@pytest.mark.parametrize(
    ("year", "height"),
    [(-201, 0), ("200 BC", 1.5), (-28, 1.5), (-27, 2.5), (0, 2.5), (476, 2.5), ("477 CE", 1.5)],
)
def test_the_top_sits_on_the_storeys_that_stand(site, year, height):
    assert site.evaluate(year=year).height == height
    site.year = year
    assert centres(site) == [(1, 1, height)] and survives_both_files(site)


def test_a_period_dates_its_steps_at_once(site):
    site.set_period("empire", 0, 100)
    assert [site.evaluate(year=y).steps[3].status for y in (-1, 0, 101)] == ["muted", "ok", "muted"]
    site.remove_period("Empire")
    assert site.step(3).annotation[:2] == (0, 100)


def test_hypotheses_differ_and_share_a_correction(site):
    def volumes():
        return [site.evaluate(hypothesis=each).volume for each in ("", "Tall", "Two storeys")]

    assert volumes() == approx([10, 64 * 3.5, 4 * 12.5])
    site.set(3, distance=2)
    assert volumes() == approx([14, 64 * 4.5, 4 * 13.5])
    assert site.evaluate(hypothesis="two storeys").steps[5].status == "muted"
    assert site.evaluate(hypothesis="Two storeys", year=-100).height == 11.5
    assert survives_both_files(site)


def test_edits_within_a_hypothesis_leave_the_others_alone():
    model = tower(2)
    model.set_variable("h", 1)
    model.set(2, distance="h")
    shared = exactly(model.evaluate())[:-1]
    model.add_hypothesis("Wing")
    with model.varying("Wing"):
        model.set_variable("h", 2)
        model.set(3, vector=(0, 0, "h"))
        wing = model.add("extrude", model.face_at((1, 0.5, 1)), distance=1)
        model.set(wing, distance=3)
        model.add("color", model.face_at((4, 0.5, 1)), color=BLUE)
    assert exactly(model.evaluate())[:-1] == shared and survives_both_files(model)
    model.hypothesis = "Wing"
    assert all_ok(model) and (centres(model), model.evaluate().volume) == (
        [(4, 0.5, 1)],
        approx(10),
    )
    model.repick(wing, model.face_at((1, 0.5, 3)))
    assert centres(model) == [(4, 0.5, 3)] and model.step(wing).muted
    model.revert("Wing", "h")
    model.revert("Wing", 3)
    model.remove(wing)
    assert model.evaluate().volume == approx(2) and survives_both_files(model)
    model.change_hypothesis("Wing", name='A "wing" # 2')
    assert model.hypothesis == 'A "wing" # 2' and survives_both_files(model)


def test_a_face_is_no_more_certain_than_what_it_stands_on(site):
    assert Counter(site.evaluate().certainties) == {"extant": 1, "analogy": 9}
    assert Counter(site.evaluate().periods) == {"": 1, "Republic": 4, "Empire": 5}
    site.annotate(2, certainty="extant")
    site.add("inset", site.face_at((1, 0, 1)))
    site.add("extrude", site.face_at((1, 0, 0.75)))
    counted = Counter(site.evaluate(hypothesis="Two storeys").certainties)
    assert counted == {"extant": 1 + 7 + 4, "conjectural": 5, "": 5}


def test_a_listing_replaces_a_part_by_a_later_one_and_may_wrap_its_dates():
    model = loads("""
1-box(size=(2, 2, 3))
2-roof(face_at(1, 1, 3), pitch=45)
    end=150 note="Until the fire"
3-extrude(face_at(1, 1, 3), distance=1) start=151
""")
    assert [model.evaluate(year=year).volume for year in (150, 151)] == approx([14, 16])
    assert model.step(2).annotation.note == "Until the fire" and survives_both_files(model)


def test_a_target_that_is_not_built_yet_is_no_trouble():
    model = tower(2)
    step = model.add("color", [model.face_at((1, 0.5, z)) for z in (0.5, 1.5)], color=BLUE)
    model.annotate(step=3, start="1,200 BC")
    report = model.evaluate(year=-1201).steps[step]
    assert report[:2] == ("ok", 1) and "paused" in report.message


def test_a_guessed_height_makes_the_faces_that_it_moves_a_guess():
    model = tower(1)
    model.annotate([1, 2], certainty="extant")
    model.annotate(model.add("move", model.face_at((0.5, 0.5, 1))), certainty="conjectural")
    result = model.evaluate()
    assert Counter(result.certainties) == {"extant": 1, "conjectural": 5}
    assert set(result.made_by.tolist()) == {1, 2}


def test_a_shared_step_is_not_removed_from_within_one_hypothesis(site):
    with site.varying("Tall"):
        site.change_hypothesis("Tall", name="High")
        site.set_variable("height", 6)
        with pytest.raises(SpoliaError, match="mute it instead"):
            site.remove(3)
    assert site.hypotheses["High"].variables == {"height": 6}
