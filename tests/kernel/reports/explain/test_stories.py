import pytest

from spolia.kernel.base.errors import SpoliaError
from spolia.kernel.model import Model
from spolia.kernel.naming.lineage import Origin, intern_level
from spolia.kernel.reports.explain.story import _describe_pick
from spolia.kernel.rules.board import Event


def told(model, step):
    return " ".join(model.explain(step).split())


def test_a_cut_origin_gives_two_matches(listing2):
    assert told(listing2, 5) == (
        "step 5 (triangulate): ok, 2 matches Target: side face made by step 2 from an edge of "
        "step 1; step 9 cut that edge, so there are 2 matches."
    )


def test_creations_and_muted_steps(listing2):
    assert "no target" in told(listing2, 1)
    assert "until it is unmuted" in told(listing2, 3)


def test_paused_and_lost_steps_name_the_step_responsible(tower):
    tower.mute(3)
    assert told(tower, 5).startswith("step 5 (color): paused")
    assert "step 3 is muted and does not make it, so there is no match" in told(tower, 5)
    assert "step 3 is muted and what lay beneath stands in for its cap" in told(tower, 6)
    tower.remove(3)
    assert told(tower, 5).startswith("step 5 (color): lost")
    assert "step 3 is removed and does not make it" in told(tower, 5)


@pytest.mark.parametrize(
    ("operation", "words"),
    [
        ("extrude", "step 7 covered it and its cap takes over; there is still 1 match"),
        ("triangulate", "step 7 cut it, so there are 4 matches"),
        ("inset", "step 7 cut it, so there are 5 matches"),
        ("collapse", "step 7 took it away, so there is no match"),
    ],
)
def test_a_step_added_on_the_target(tower, operation, words):
    tower.cursor = 5
    tower.add(operation, tower.face_at((0.5, 0.5, 3)))
    assert words in told(tower, 6)


def test_splits_and_merges_that_are_gone(listing1):
    listing1.mute(5)
    listing1.mute(6)
    assert "step 5 is muted and the whole face stands in for its piece" in told(listing1, 8)
    assert "stay apart, so there are 5 matches" in told(listing1, 7)


def test_a_failed_step_gives_its_cause_and_strategy(listing2):
    listing2.set_strategy(8, "exact")
    assert told(listing2, 8).startswith("step 8 (color): failed Cause: its target has 2 matches")
    assert told(listing2, 8).endswith("It fails unless a target has just one match.")


def test_many_targets_are_counted_and_the_lost_are_told():
    model = Model()
    model.add("polygon", sides=300)
    model.add("extrude", model.face_at((0, 0, 0)))
    model.add("color", model.pick_faces(range(302)))
    model.set(1, sides=290)
    story = model.explain(3)
    assert "302 targets: 292 with one match, 10 with none" in story
    assert story.count("there is no match") == 3
    assert len(story.splitlines()) < 15


def test_node_names_that_are_words_are_used():
    edge = intern_level(1, "", "n3", (0,), Event.CREATION)
    for node, orbit, words in [("wall", (0, 1), "wall"), ("sill2", (0,), "sill edge")]:
        made = intern_level(2, "", node, orbit, Event.CREATION, origins=(Origin(node, (), edge),))
        assert _describe_pick(made, {}) == f"{words} made by step 2 from an edge of step 1"


@pytest.mark.parametrize("cursor", [None, 0, 2])
def test_explaining_changes_nothing(listing2, cursor):
    listing2.cursor = cursor
    text, before = listing2.dumps(), listing2.evaluate()
    assert "2 matches" in listing2.explain(8)
    listing2.draw_references(4, "dot")
    after = listing2.evaluate()
    assert (listing2.cursor, listing2.dumps(), after.steps) == (cursor, text, before.steps)
    assert after.positions.tolist() == before.positions.tolist()


def test_bad_arguments_are_refused(listing2):
    with pytest.raises(SpoliaError, match="no step 77"):
        listing2.explain(77)
    with pytest.raises(SpoliaError, match="format"):
        listing2.draw_references(8, "png")
