"""Corner keys that resume a walk are those of a fresh one, and a replay makes no walk."""

import numpy as np

from spolia.kernel.model import Model, find_corner_keys
from spolia.kernel.naming.descent import Inheritance


def test_keys_resume_and_roll_back_without_changing_earlier_ones():
    model = Model()
    model.add("box")
    edits = [
        lambda: model.add("extrude", model.pick_faces([0]), distance=1),
        lambda: model.add("bevel", model.pick_edges([model.evaluate().faces[1][:2]])),
        lambda: model.add("triangulate", model.pick_faces([2])),
        lambda: model.mute(3),
        lambda: model.mute(3, muted=False),
        lambda: setattr(model, "cursor", 1),
    ]
    keys, history = find_corner_keys(model), []
    for edit in edits:
        edit()
        keys = find_corner_keys(model, keys)
        history.append((keys, find_corner_keys(model.copy())))
    for resumed, fresh in history:
        np.testing.assert_array_equal(resumed.gather(), fresh.gather())


def test_a_replay_hands_nothing_down(monkeypatch):
    monkeypatch.setattr(Inheritance, "__init__", None)
    model = Model()
    model.add("box")
    model.add("extrude", model.pick_faces([0]), distance=1)
    assert model.evaluate().steps[2].status == "ok"
