"""Whatever the checker accepts is safe, in the engine and as an operation."""

from collections import Counter
from functools import cache

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from judge import cube, exactly, tower
from orbit_events import apply_and_compare
from random_rules import random_rule
from varied_maps import varied_maps

import spolia
from spolia.kernel.base.errors import RuleError
from spolia.kernel.gmap.validator import validate
from spolia.kernel.rules.board import Event
from spolia.kernel.rules.files.reader import read_rules

CHANCES = st.randoms(use_true_random=True)
maps = cache(varied_maps)


def examples(count):
    return settings(max_examples=count, deadline=None, derandomize=True, database=None)


def try_in_the_engine(chance):
    try:
        (rule,) = read_rules(random_rule(chance))
    except RuleError:
        return ["refused"]
    events = set()
    for gmap in chance.sample(maps(), 2):
        darts = gmap.darts().tolist()
        for _ in range(30):
            if seen := apply_and_compare(gmap, rule, *chance.sample(darts, len(rule.left.hooks))):
                events |= {*seen, "applied"}
                break
    return ["accepted", *events]


def test_an_accepted_rule_keeps_every_map_valid_and_its_board_misses_no_event():
    tally = Counter()

    @examples(200)
    @given(CHANCES)
    def run(chance):
        tally.update(try_in_the_engine(chance))

    run()
    assert tally["accepted"] >= 80 and tally["refused"] >= 20 and tally["applied"] >= 60
    assert all(tally[e] >= 3 for e in (Event.CREATION, Event.DELETION, Event.SPLIT, Event.MERGE))


def sheets():
    model = spolia.Model()
    model.add("square")
    model.add("triangulate", model.face_at((0.5, 0.5, 0)))
    model.add("square", at=(0, 0, 2))
    model.add("square", at=(2, 0, 1))
    return model


def two_boxes():
    model = cube()
    model.add("box", at=(3, 0, 0))
    return model


def some_picks(model, kind, count, chance):
    faces = chance.choices(list(enumerate(model.evaluate().faces)), k=count)
    if kind == "vertex":
        return model.pick_vertices([chance.choice(face) for _, face in faces])
    if kind == "edge":
        return model.pick_edges([face[:2] for _, face in faces])
    return model.pick_faces([index for index, _ in faces])


def try_as_an_operation(chance):
    model = chance.choice((sheets, two_boxes, lambda: tower(2)))()
    try:
        model.use_rules(random_rule(chance, for_meshes=True))
    except RuleError:
        return "refused"
    before, count = model.evaluate(), chance.choice((1, 1, 2, 4))
    for _ in range(4):
        kinds = model.operation("r").targets
        step = model.add("r", *(some_picks(model, kind, count, chance) for kind in kinds))
        result = model.evaluate()
        validate(model._sync().gmap)
        if (status := result.steps[step].status) != "failed":
            break
        assert result.steps[step].message and exactly(result)[:4] == exactly(before)[:4]
    else:
        return status
    assert status in ("ok", "partial")
    assert len(result.made_by) == len(result.faces) and np.isfinite(result.area)
    model.faces_of(step)
    picks = model.pick_faces(range(len(result.faces)))
    assert [model.indices_of(each, "face") for each in picks] == [[k] for k in range(len(picks))]
    if picks:
        face = chance.randrange(len(picks))
        model.explain(model.add("color", picks[face], color=(0.25, 0.5, 0.75)))
        for text in (model.dumps(), model.listing()):
            colors = spolia.loads(text).evaluate().colors
            assert np.flatnonzero(colors[:, 0] == 0.25).tolist() == [face]
        model.mute(step)
        model.evaluate()
    return status


def test_an_accepted_rule_is_an_operation_whose_faces_are_found_again():
    tally = Counter()

    @examples(200)
    @given(CHANCES)
    def run(chance):
        tally[try_as_an_operation(chance)] += 1

    run()
    assert tally["ok"] + tally["partial"] >= 60 and tally["failed"] >= 20
