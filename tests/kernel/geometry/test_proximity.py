"""What is near, what is paired and what pierces, against scipy and arithmetic."""

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from spolia.kernel.geometry import assignment, proximity
from spolia.kernel.geometry.collisions import pierces, pierces_deeply
from spolia.kernel.geometry.edges import label_components
from spolia.kernel.geometry.face_loops import FaceLoops
from spolia.kernel.geometry.polygon import build_regular_polygon


def test_close_pairs_are_those_of_the_table_of_distances():
    first, second = np.random.default_rng(0).random((2, 200, 3))
    found = np.column_stack(proximity.find_close_pairs(first, second, 0.1)).tolist()
    assert sorted(found) == np.argwhere(cdist(first, second) <= 0.1).tolist() != []


@pytest.mark.parametrize("count", [0, 40, 3000])
def test_each_pair_of_overlapping_boxes_comes_once(count):
    chance = np.random.default_rng(0)
    ends, groups = chance.integers(0, 9, (2, count, 2)), chance.integers(0, 2, count)
    low, high = ends.min(axis=0), ends.max(axis=0)
    reaches, found = (low[:, None] <= high).all(axis=2), np.zeros((count, count), int)
    for first, second in proximity.find_overlapping_boxes(*ends, groups):
        np.add.at(found, (np.minimum(first, second), np.maximum(first, second)), 1)
    assert np.array_equal(found, np.triu(reaches & reaches.T & (groups[:, None] == groups), 1))


def test_the_nearest_point_of_a_segment_may_be_its_end():
    points, tails = np.array([(1.0, 2, 0), (7, 4, 0), (3, 4, 0)]), np.zeros((3, 3))
    heads = np.array([(4.0, 0, 0), (4, 0, 0), (0, 0, 0)])
    shares, distances = proximity.project_onto_segments(points, tails, heads)
    assert (shares.tolist(), distances.tolist()) == ([0.25, 1, 0], [2, 5, 5])


def test_components_are_labelled_by_their_lowest_vertex():
    tails, heads = np.random.default_rng(0).integers(0, 300, (2, 200))
    _, labels = connected_components(coo_array((np.ones(200), (tails, heads)), (300, 300)))
    lowest = np.unique(labels, return_index=True)[1]
    assert label_components(tails, heads, 300).tolist() == lowest[labels].tolist()


def test_the_cheapest_pair_comes_first_and_noise_settles_no_tie():
    assert assignment.pair_cheapest(np.array([(2.0, 9), (1, 2), (5, 7)])) == [(1, 0), (2, 1)]
    assert assignment.pair_cheapest(np.array([(1 + 1e-12, 1), (1, 1)])) == [(0, 0), (1, 1)]


def test_a_point_that_two_want_goes_to_both_or_to_the_nearer():
    ours, theirs = (np.outer(each, (1.0, 0, 0)) for each in ((-2, -1, 3), (94, 99, 107)))
    assert assignment.pair_nearest(ours, theirs).tolist() == [1, 1, 1]
    assert assignment.pair_mutually_nearest(ours, theirs).tolist() == [-1, 1, -1]


def test_loops_are_joined_without_a_twist():
    ring = build_regular_polygon(8)
    assert assignment.find_best_start(ring, np.roll(ring, 3, axis=0) + 5) == 3
    square = np.array([(1.0, -1, 0), (1, 1, 0), (-1, 1, 0), (-1, -1, 0)])
    octagon = (ring + np.roll(ring, 1, axis=0)) * 3
    assert assignment.pair_loop_edges(octagon, square) == [0, 2, 4, 6]


@pytest.mark.parametrize(
    ("place", "depth", "vertex", "expected"),
    [
        ((0.5, 3), 1, 9, True),
        ((3, 3), 1, 9, False),
        ((0.5, 3), 0, 9, False),
        ((3, 0.5), 1, 2, False),
    ],
    ids=["through", "in the notch", "touching", "sharing a vertex"],
)
def test_a_segment_pierces_a_concave_face(place, depth, vertex, expected):
    points = np.array([(0.0, 0, 0), (4, 0, 0), (4, 1, 0), (1, 1, 0), (1, 4, 0), (0, 4, 0)])
    face, vertices = FaceLoops.from_lists([range(6)]), np.array([(8, vertex)])
    ends = np.array([[(*place, 1.0), (*place, -depth)]])
    assert pierces(ends, face, points, 1e-6, vertices) == expected
    assert pierces_deeply(ends + 6e6, face, points + 6e6, vertices) == expected
