"""The quick, seeded run of the state machine. `scripts/check_laws.py` is the long one."""

from dataclasses import replace

import pytest
from experiments import EXPERIMENTS
from hypothesis import Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test
from machine import SETTINGS, TRIED, Laws

from spolia.kernel.gmap.orbits import split_orbits
from spolia.kernel.naming.reevaluation import Reevaluation


def run(sequences, **options):
    chosen = settings(SETTINGS, max_examples=sequences, derandomize=True, **options)
    run_state_machine_as_test(Laws, settings=chosen)


def test_the_laws_hold():
    TRIED.clear()
    run(100)
    laws = [each.__name__ for each in EXPERIMENTS] + ["never_wrong", "taken_back", "geometry"]
    # Few random models suit some of the experiments, so go on until each has judged one.
    for number in range(8):
        if not all(TRIED[law] for law in laws):
            more = settings(SETTINGS, max_examples=25)
            run_state_machine_as_test(seed(number)(type("Laws", (Laws,), {})), settings=more)
    assert [law for law in laws if not TRIED[law]] == []


def caps_do_not_succeed(patch):
    through = Reevaluation._follow_through
    patch.setattr(
        Reevaluation, "_follow_through", lambda s, t, i, **_: through(s, t, i, caps=False)
    )


def new_splits_do_not_branch(patch):
    through = Reevaluation._follow_through

    def first_piece(self, tracked, index, *, caps=True):
        found = through(self, tracked, index, caps=caps)
        if found.orbit != (0, 1) or found.loss:
            return found
        when = self.timeline.mark(found.time)
        return replace(found, darts=split_orbits(self.gmap, found.orbit, found.darts, when)[0])

    patch.setattr(Reevaluation, "_follow_through", first_piece)


def a_lost_face_falls_back_on_a_neighbour(patch):
    lost = Reevaluation._record_loss

    def neighbour(self, level, parents, start, *, applied):
        if not parents:
            return lost(self, level, parents, start, applied=applied)
        return self._fall_back(level, list(parents), start, orbit_changes=True)

    patch.setattr(Reevaluation, "_record_loss", neighbour)


@pytest.mark.parametrize(
    "damage", [caps_do_not_succeed, new_splits_do_not_branch, a_lost_face_falls_back_on_a_neighbour]
)
def test_the_machine_notices_broken_naming(damage, monkeypatch):
    damage(monkeypatch)
    with pytest.raises(AssertionError):
        run(300, phases=[Phase.generate], report_multiple_bugs=False)
