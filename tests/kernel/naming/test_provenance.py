"""The step that made each face."""

from collections import Counter

from judge import tower

from spolia.kernel.base.progress import watch_progress


def test_pieces_count_as_their_face_and_a_result_is_a_snapshot():
    model = tower(2)
    model.add("inset", model.face_at((0.5, 0.5, 2)))
    model.add("opening", model.face_at((0.5, 0, 0.5)), width=0.5, height=0.5, sill=0)
    result = model.evaluate()
    model.mute(2)
    model.evaluate()
    # The door parts the floor in two, and has two jambs and a lintel.
    assert Counter(result.made_by.tolist()) == {1: 2, 2: 4, 3: 4 + 5, 5: 3}


def test_a_watcher_hears_of_each_replayed_step():
    heard = []
    with watch_progress(lambda *both: heard.append(both)):
        tower(2).copy().evaluate()
    assert heard[-3:] == [(1, 3), (2, 3), (3, 3)]
