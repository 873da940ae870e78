"""Apart from the kernel's tests, whose validator would take the square of the time."""

import pickle

from judge import statuses

from spolia.kernel.model import loads


def test_a_history_longer_than_the_stack_is_replayed_saved_and_pickled():
    lines = ["1-polygon(sides=3)", "2-extrude(PN2=[1n0])"]
    lines += [f"{k}-extrude(PN{k}=[PN{k - 1};{k - 1}n6])" for k in range(3, 1202)]
    model = loads("\n".join(lines))
    assert len(model.listing()) < 150 * len(lines)
    assert len(model.dumps()) < 400 * len(lines)
    model = pickle.loads(pickle.dumps(model))
    model.mute(3)
    assert set(statuses(model).values()) == {"ok", "muted"}
    assert model.evaluate().positions[:, 2].max() == 1199
