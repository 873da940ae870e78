from pathlib import Path

import pytest

from spolia.kernel.model import Model, load

EXAMPLES = Path(__file__).resolve().parents[4] / "examples"


@pytest.fixture
def listing1():
    return load(EXAMPLES / "listing1.txt")


@pytest.fixture
def listing2():
    return load(EXAMPLES / "listing2.txt")


@pytest.fixture
def tower():
    """A square, three storeys (2 to 4), a colored wall of the middle one (5), a colored top (6)."""
    model = Model()
    model.add("square")
    for height in range(3):
        model.add("extrude", model.face_at((0.5, 0.5, height)), vector=(0, 0, 1))
    model.add("color", model.face_at((1, 0.5, 1.5)))
    model.add("color", model.face_at((0.5, 0.5, 3)))
    return model
