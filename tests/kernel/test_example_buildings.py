"""The temple and the chapel build, and stay sound when their main lengths change."""

from functools import cache

import numpy as np
import pytest
from judge import ROOT, all_ok, as_trimesh, is_closed, shape

import spolia
from spolia.kernel.model import loads


@cache
def saved(name):
    return spolia.load(ROOT / "examples" / f"{name}.txt").dumps()


def sound(model):
    assert all_ok(model)
    result = model.evaluate()
    assert is_closed(result) and as_trimesh(result).volume > 0
    return result


@pytest.mark.parametrize("name", ["temple", "chapel"])
def test_it_builds(name):
    result = sound(loads(saved(name)))
    assert len(result.steps) >= 30


@pytest.mark.parametrize(
    ("name", "step", "parameter", "value"),
    [
        ("temple", 1, "radius", 0.54),
        ("temple", 1, "height", 5.4),
        ("chapel", 1, "radius", 2.6),
        ("chapel", 11, "height", 5.6),
    ],
)
def test_it_follows_an_edit(name, step, parameter, value):
    model = loads(saved(name))
    before = model.evaluate()
    for factor in (0.8, 1.2):
        model.set(step, **{parameter: value * factor})
        result = sound(model)
        assert shape(result) != shape(before)
        assert shape(result) == shape(loads(model.dumps()).evaluate())
        if (name, parameter) == ("temple", "height"):
            rise = result.positions[:, 2].max() - before.positions[:, 2].max()
            assert rise == pytest.approx(value * (factor - 1))
        if (name, parameter) == ("chapel", "radius"):
            growth = np.ptp(result.positions[:, 1]) - np.ptp(before.positions[:, 1])
            assert growth == pytest.approx(2 * value * (factor - 1))
