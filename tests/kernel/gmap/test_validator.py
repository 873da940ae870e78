from types import SimpleNamespace

import numpy as np
import pytest

from spolia.kernel.gmap.embedding import POSITION
from spolia.kernel.gmap.validator import InvalidMap, validate


@pytest.fixture
def triangle():
    """Darts 0 to 5, and a deleted dart whose other entries are rubbish."""
    loops = [0, 1, 2, 3, 4, 5, 99]
    slot = np.array([0, 0, 1, 1, 2, 2, 99])
    value = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [np.nan] * 3])
    return SimpleNamespace(
        alpha=np.array([[5, 2, 1, 4, 3, 0, -1], [1, 0, 3, 2, 5, 4, 0], loops, loops], np.int32),
        orientation=np.array([0, 1, 0, 1, 0, 1, 7]),
        stores={"position": SimpleNamespace(embedding=POSITION)},
        slot=slot,
        value=value,
        slots=lambda name: slot,
        values=lambda name: value,
    )


@pytest.mark.parametrize(
    ("array", "index", "value", "message"),
    [
        ("alpha", (1, 0), 2, r"alpha1 is not an involution at darts \[0, 1\]"),
        ("alpha", (2, 3), 6, r"alpha2 leads to a deleted dart at darts \[3\]"),
        ("alpha", (3, 3), -1, "alpha3 leads out"),
        ("alpha", (0, 3), 7, "alpha0 leads out"),
        ("alpha", (2, [0, 1]), [1, 0], "alpha0 and alpha2 form no cycle"),
        ("orientation", 0, 1, r"alpha0 keeps the orientation at darts \[0, 5\]"),
        ("orientation", 0, 2, "neither 0 nor 1"),
        ("slot", 0, 1, "position differs across alpha1"),
        ("slot", [0, 1], -1, "position has no value"),
        ("value", (1, 2), np.inf, r"position is not finite at darts \[2, 3\]"),
    ],
)
def test_each_fault_is_named(triangle, array, index, value, message):
    validate(triangle)
    getattr(triangle, array)[index] = value
    with pytest.raises(InvalidMap, match=message):
        validate(triangle)


def test_the_orientation_is_optional(triangle):
    triangle.orientation[:] = 0
    validate(triangle, oriented=False)
    with pytest.raises(AssertionError, match="and 1 more"):
        validate(triangle)
