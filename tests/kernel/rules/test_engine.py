"""Rules that no operation ships: other dimensions, and embeddings of their own."""

import numpy as np
import pytest

from spolia.kernel.gmap.gmap import GMap
from spolia.kernel.gmap.orbits import count_cells
from spolia.kernel.gmap.validator import validate
from spolia.kernel.rules.files.reader import read_rules
from spolia.kernel.rules.run import Run

FILE = """
[[embedding]]
name = "weight"
orbit = [0, {upper}]
default = 1

[[rule]]
name = "segment"
dimension = {dimension}
right = "a-0-b {loops}"
position.a = "(0, 0, 0)"
position.b = "(4, 0, 0)"
weight.a = "8"

[[rule]]
name = "halve"
dimension = {dimension}
left = "a<0,{upper}>*"
right = "a<_,{upper}> b<1,{upper}> a-0-b"
position.b = "(a.position + a@0.position) / 2"
weight.a = "a.weight / 2"
"""


@pytest.mark.parametrize("dimension", [2, 3, 5])
def test_the_engine_works_in_any_dimension(dimension):
    loops = " ".join(f"{n}-{i}-{n}" for n in "ab" for i in range(1, dimension + 1))
    upper = ",".join(map(str, range(2, dimension + 1)))
    segment, halve = read_rules(FILE.format(dimension=dimension, upper=upper, loops=loops))
    gmap = GMap(dimension, segment.embeddings)
    run = Run(gmap, {})
    run.apply(segment)
    for _ in range(2):
        run.apply(halve, gmap.darts())
    validate(gmap)
    assert count_cells(gmap.alpha) == (5, 4, *[1] * (dimension - 1))
    assert set(gmap.values("position")[gmap.slots("position")][:, 0]) == {0, 1, 2, 3, 4}
    assert np.all(gmap.values("weight")[gmap.slots("weight")] == 2)
