"""The explanation shows what resolution did, even where resolution is broken."""

import pytest

from spolia.kernel.gmap.orbits import FACE, split_orbits
from spolia.kernel.naming.tracker import OrbitTracker

TOP, COLOR = (0.5, 0.5, 3), 6


def add_on_top(tower, operation):
    tower.cursor = COLOR - 1
    tower.add(operation, tower.face_at(TOP))
    tower.cursor = None


def break_tracker(monkeypatch, damage):
    """Let `damage` change each touch of a face."""
    follow_through = OrbitTracker._follow_through

    def broken(self, tracked, index, **options):
        touch = follow_through(self, tracked, index, **options)
        if touch.orbit == FACE:
            damage(touch, split_orbits(self.gmap, FACE, touch.darts, touch.application.after))
        return touch

    monkeypatch.setattr(OrbitTracker, "_follow_through", broken)


def test_a_cap_is_told_only_if_resolution_goes_on_to_it(tower, monkeypatch):
    add_on_top(tower, "extrude")
    assert "step 7 covered it and its cap takes over" in tower.copy().explain(COLOR)
    follow_through = OrbitTracker._follow_through
    monkeypatch.setattr(
        OrbitTracker, "_follow_through", lambda *given, **_: follow_through(*given, caps=False)
    )
    assert "step 7" not in tower.copy().explain(COLOR)


def test_a_cap_is_told_from_the_record_and_not_from_the_rule(tower, monkeypatch):
    add_on_top(tower, "extrude")
    break_tracker(monkeypatch, lambda touch, _: setattr(touch, "is_capped", False))
    assert "step 7" not in tower.copy().explain(COLOR)


@pytest.mark.parametrize(
    ("kept", "words"),
    [(4, "step 7 cut it, so there are 4 matches"), (2, "step 7 cut it, so there are 2 matches")],
)
def test_a_split_is_told_with_the_pieces_that_resolution_kept(tower, monkeypatch, kept, words):
    def drop_pieces(touch, pieces):
        touch.darts = touch.darts[[any(d in p for p in pieces[:kept]) for d in touch.darts]]

    add_on_top(tower, "triangulate")
    break_tracker(monkeypatch, drop_pieces)
    broken = tower.copy()
    assert broken.evaluate().steps[COLOR].matches == kept
    assert words in broken.explain(COLOR)


def test_a_split_that_resolution_does_not_follow_is_not_told(tower, monkeypatch):
    add_on_top(tower, "triangulate")
    break_tracker(monkeypatch, lambda touch, pieces: setattr(touch, "darts", pieces[0]))
    assert "step 7" not in tower.copy().explain(COLOR)
