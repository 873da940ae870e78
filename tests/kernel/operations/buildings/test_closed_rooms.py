"""Openings into a room that a roof has shut off, and roofs over an apse."""

import numpy as np
import pytest
from judge import all_ok, polygons, shape, solid_volume, vector_area

import spolia
from spolia.kernel.model import loads


@pytest.mark.parametrize("count", [1, 3])
def test_an_opening_ends_in_the_room(count):
    model = spolia.Model()
    model.add("box", size=(8, 4, 1))
    model.add("walls", model.face_at((4, 2, 1)), height=3, thickness=0.5)
    model.add("roof", model.face_at((4, 0.2, 4)), pitch=45)
    model.add("opening", model.face_at((4, 0, 2)), width=1, height=1.2, count=count)
    for thickness in (0.5, 0.6):
        model.set(2, thickness=thickness)
        room = (8 - 2 * thickness) * (4 - 2 * thickness) * 3
        assert all_ok(model)
        assert solid_volume(model) == pytest.approx(8 * 4 * 5 - room - count * 1.2 * thickness)
        assert shape(model.evaluate()) == shape(loads(model.listing()).evaluate())


def test_an_apse_gets_a_half_cone():
    angles = np.linspace(0, np.pi, 9)
    model = spolia.Model()
    model.add("outline", points=[(2 * np.cos(a), 2 * np.sin(a)) for a in angles])
    model.add("roof", model.face_at((0, 1, 0)), pitch=45)
    assert all_ok(model)
    floor, height = 8 * 2 * np.sin(np.pi / 8), 2 * np.cos(np.pi / 16)
    assert solid_volume(model) == pytest.approx(floor * height / 3)
    assert sum(abs(vector_area(each)[2]) < 1e-9 for each in polygons(model.evaluate())) == 1
