"""Programs keep working: what is public is recorded, and what is recorded stays."""

import pytest
from promises import records, surface

import spolia


@pytest.mark.parametrize("name", surface.WITHOUT_REGISTERING)
def test_the_surface_is_as_recorded(name):
    records.assert_kept(name, surface.WITHOUT_REGISTERING[name]())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda patch: patch.delattr(spolia.Model, "mute"), r"Model\.mute: was .*; is gone"),
        (
            lambda patch: patch.setattr(spolia.Model, "rename", lambda self, step, text: None),
            r"was method\(step, label\); is method\(step, text\)\nPut them back",
        ),
        (
            lambda patch: patch.setattr(spolia.Result, "mass", 1, raising=False),
            r"not recorded:\n  Result\.mass: readable\n.*record_promises\.py",
        ),
    ],
    ids=["gone", "changed", "new"],
)
def test_a_difference_is_told_with_what_to_do(change, message, monkeypatch):
    before = surface.python()
    monkeypatch.setattr(records, "read", lambda name: before)
    change(monkeypatch)
    with pytest.raises(AssertionError, match=message):
        records.assert_kept("python", surface.python())
