"""Orbits agree with scipy's graph search, and take work in proportion to the map."""

import sys
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from judge import tower
from orbit_events import orbit_labels

import spolia
from spolia.kernel.base import partition
from spolia.kernel.gmap.orbits import COMPONENT, FACE, closure, find_components
from spolia.kernel.gmap.walks import Walks

ORBITS = [orbit for size in range(5) for orbit in combinations(range(4), size)]
CUBE = "1-box()\n2-subdivide(face_at(0.5, 0.5, 1), levels={})\n"
SHAPES = {
    "small cube": CUBE.format(1),
    "cube": CUBE.format(6),
    "polygon": "1-polygon(sides=50000)",
    "ring of quads": "1-cylinder(sides=3000)",
    "pieces": "1-box()\n2-array(face_at(0.5, 0.5, 1), count=2000, offset=(2, 0, 0))",
    "sponge": "1-box()\n2-menger(face_at(0.5, 0.5, 1), levels=2)",
}
NUMBERINGS = {
    "as made": np.arange,
    "backwards": lambda size: np.arange(size)[::-1],
    "shuffled": lambda size: np.random.default_rng(0).permutation(size),
    # Along a path, every other item is lower than both its neighbours, in each round anew.
    "bits reversed": lambda size: np.argsort([f"{k:020b}"[::-1] for k in range(size)]).argsort(),
}


@cache
def map_of(shape):
    return (tower(300) if shape == "tower" else spolia.loads(SHAPES[shape]))._sync().gmap


def with_work(function, *arguments):
    """Return the result, and how many items the arrays had of which a method was called."""
    sizes = []

    def count(frame, event, method):
        if event == "c_call" and isinstance(getattr(method, "__self__", None), np.ndarray):
            sizes.append(method.__self__.size)

    sys.setprofile(count)
    try:
        return function(*arguments), sum(sizes)
    finally:
        sys.setprofile(None)


@pytest.mark.parametrize("numbering", NUMBERINGS)
@pytest.mark.parametrize("shape", [*SHAPES, "tower"])
def test_components_are_scipys_and_take_a_few_passes(shape, numbering):
    made = map_of(shape).alpha
    size = made.shape[1]
    numbers, alpha = NUMBERINGS[numbering](size), np.empty_like(made)
    alpha[:, numbers] = numbers[made]
    for orbit in ORBITS:
        (labels, firsts), work = with_work(find_components, [alpha[i] for i in orbit], size)
        theirs = orbit_labels(alpha, orbit)
        their_firsts = np.unique(theirs, return_index=True)[1]
        assert np.array_equal(firsts, np.sort(their_firsts))
        assert np.array_equal(firsts[labels], their_firsts[theirs])
        assert size <= work <= 80 * size


@pytest.mark.parametrize("direction", [1, -1])
def test_a_star_around_its_last_item_takes_two_rounds(direction, monkeypatch):
    rounds, number_trees = [], partition.number_trees
    monkeypatch.setattr(partition, "number_trees", lambda p: rounds.append(1) or number_trees(p))
    items = np.arange(500, dtype=np.int32)
    alone = partition.Partition(items, items)
    joined = partition.contract(alone, np.full(499, 499, np.int32), items[:-1][::direction])
    assert joined.firsts.tolist() == [0] and not joined.labels.any() and len(rounds) == 2


def test_a_long_thin_orbit_is_not_walked_to_its_end(monkeypatch):
    listing = "".join(f"{k}-polygon(sides=20000, at=(0, 0, {k}))\n" for k in (1, 2, 3))
    gmap = spolia.loads(listing)._sync().gmap
    reads, read = [], gmap.read
    monkeypatch.setattr(gmap, "read", lambda *arguments: reads.append(1) or read(*arguments))
    found = closure(gmap, FACE, np.array([100_000, 7], np.int32))
    assert found.tolist() == [*range(40_000), *range(80_000, 120_000)]
    assert len(reads) < 2000


def test_a_remembered_walk_gives_only_the_orbits_that_are_asked_for():
    walks = Walks(map_of("pieces"))
    labels = orbit_labels(map_of("pieces").alpha, COMPONENT)
    many = np.flatnonzero(labels < 1000).astype(np.int32)
    for seeds in (many, many[[5, -1]], many[::3], np.flatnonzero(labels > 998).astype(np.int32)):
        expected = np.flatnonzero(np.isin(labels, labels[seeds]))
        assert np.array_equal(walks.close(COMPONENT, seeds), expected)
    assert len(walks.close(FACE, many[:1])) == 8


def test_the_cells_of_a_subdivided_cube_follow_from_eulers_formula():
    faces = 6 * 4**6
    assert spolia.loads(SHAPES["cube"]).evaluate().cells == (faces + 2, 2 * faces, faces, 1)
