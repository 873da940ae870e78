import pytest
from judge import BLUE, area, centres, exactly, shape, solid_volume

import spolia
from spolia.kernel.model import loads


def flight(**parameters):
    model = spolia.Model()
    model.add("stairs", **parameters)
    return model


@pytest.mark.parametrize("steps", [1, 5])
def test_stairs_are_one_solid(steps):
    model = flight(steps=steps, width=2)
    assert solid_volume(model) == pytest.approx(2 * 0.18 * 0.3 * steps * (steps + 1) / 2)
    assert shape(loads(model.listing()).evaluate()) == shape(model.evaluate())


def test_the_second_tread_stays_the_second():
    model = flight(rise=1, run=1)
    model.add("color", model.face_at((0.5, 1.5, 2)), color=BLUE)
    model.set(1, steps=8)
    assert centres(model) == [(0.5, 1.5, 2)]
    model.set(1, angle=90, at=(10, 0, 0))
    assert centres(model) == [(8.5, 0.5, 2)]
    assert exactly(model.evaluate()) == exactly(loads(model.dumps()).evaluate())
    model.cursor = 1
    model.add("triangulate", model.face_at((8.5, 0.5, 2)))
    model.cursor = None
    assert len(centres(model)) == 4 and area(model) == pytest.approx(1)
    model.set(1, steps=1)
    assert model.evaluate().steps[2].status == "lost"


def test_flat_stairs_fail():
    report = flight(rise=0).evaluate().steps[1]
    assert report.status == "failed" and "more than 0" in report.message
