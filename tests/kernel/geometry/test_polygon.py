"""Polygons and face loops, against exact arithmetic on integers and against trimesh."""

from itertools import combinations

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from spolia.kernel.geometry import polygon, soundness
from spolia.kernel.geometry.face_loops import FaceLoops, measure_face_areas
from spolia.kernel.geometry.interpolation import compute_mean_value_weights
from spolia.kernel.geometry.wavefront import Wavefront

SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)
ELL = np.array([(0, 0), (4, 0), (4, 1), (1, 1), (1, 4), (0, 4)], float)
BOW = np.array([(0, 0), (4, 0), (1, 2), (3, 2)], float)


def lift(flat):
    return np.pad(flat, ((0, 0), (0, 1)))


def pack(*loops):
    starts = np.cumsum([0, *map(len, loops)])
    return FaceLoops(np.arange(starts[-1]), starts), np.concatenate(loops)


def segments_meet(a, b, c, d):
    def area(p, q, r):
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])

    def lies_on(p, q, r):
        return area(p, q, r) == 0 and min(p, q) <= r <= max(p, q)

    crosses = area(a, b, c) * area(a, b, d) < 0 and area(c, d, a) * area(c, d, b) < 0
    return crosses or lies_on(a, b, c) or lies_on(a, b, d) or lies_on(c, d, a) or lies_on(c, d, b)


def meets_itself(corners):
    edges = list(zip(corners, corners[1:] + corners[:1], strict=True))
    pairs = combinations(range(len(edges)), 2)
    return any(segments_meet(*edges[i], *edges[j]) for i, j in pairs if 1 < j - i < len(edges) - 1)


def test_the_tests_for_self_crossing_agree_with_exact_arithmetic():
    chance = np.random.default_rng(0)
    loops = [chance.integers(0, 6, (chance.integers(4, 8), 2)) for _ in range(600)]
    expected = [meets_itself(loop.tolist()) for loop in loops]
    assert 50 < sum(expected) < 550
    faces, points = pack(*(loop * 1.0 for loop in loops))
    assert polygon.find_self_crossing(faces, points, points[faces.following]).tolist() == expected
    for loop, meets in zip(loops, expected, strict=True):
        front = Wavefront(loop / 5, np.roll(np.arange(len(loop)), -1))
        assert polygon.is_simple(loop * 1.0) == front.is_simple() == (not meets)


def test_a_front_needs_a_clearance_that_a_polygon_does_not():
    notched = np.array([(0, 0), (1, 0), (1, 1), (0.5, 1e-6), (0, 1)])
    assert polygon.is_simple(notched)
    assert not Wavefront(notched, np.array([1, 2, 3, 4, 0])).is_simple()


def test_a_polygon_without_area_is_not_simple():
    assert not polygon.is_simple(np.array([(0.0, 0), (1, 1), (2, 2)]))


def test_faces_in_space_are_concave_folded_or_crossed():
    faces, flat = pack(SQUARE, np.array([(0, 0), (4, 0), (4, 4), (2, 3), (0, 4)]), ELL, BOW)
    points = Rotation.random(random_state=1).apply(lift(flat))
    assert soundness.find_concave(faces, points).tolist() == [False, True, True, True]
    assert soundness.find_folded(faces, points).tolist() == [False, False, True, True]
    assert soundness.find_crossed(faces, points).tolist() == [False, False, False, True]


def test_a_reshaped_face_is_blamed_only_for_its_new_edges():
    (faces, points), up = pack(lift(BOW)), np.array([(0.0, 0, 1)])
    assert not soundness.bind_soundness(faces, first_new=3)(points, up)
    assert soundness.bind_soundness(faces, first_new=4)(points, up)
    assert not soundness.bind_soundness(faces, first_new=4)(points, -up)


@pytest.mark.parametrize("at", [0, 6_400_000])
def test_areas_keep_their_precision_far_from_the_origin(at):
    assert polygon.measure_signed_area(ELL[::-1] + at) == -7
    assert polygon.measure_area_vector(lift(ELL) + at).tolist() == [0, 0, 14]
    ball = trimesh.creation.icosphere(1)
    areas = measure_face_areas(ball.vertices + at, FaceLoops.from_lists(ball.faces.tolist()))
    assert_allclose(areas, 2 * ball.area_faces[:, None] * ball.face_normals, atol=1e-8)


def test_loops_know_their_corners():
    faces = FaceLoops.from_lists([(5, 6, 7), (7, 6, 8, 9)])
    assert faces.owners.tolist() == [0, 0, 0, 1, 1, 1, 1]
    assert faces.following.tolist() == [1, 2, 0, 4, 5, 6, 3]
    assert faces.select(np.array([1, 0])).corners.tolist() == [7, 6, 8, 9, 5, 6, 7]
    assert faces.mean(faces.corners[:, None]).tolist() == [[6], [7.5]]
    assert measure_face_areas(np.empty((0, 3)), FaceLoops.from_lists([])).shape == (0, 3)


def test_a_hole_belongs_to_the_smallest_loop_around_it():
    wall, court, tower, well = (SQUARE * (9 - 2 * k) + k for k in range(4))
    assert polygon.nest_holes([well[::-1], wall, court[::-1], tower]) == {1: [2], 3: [0]}
    assert polygon.nest_holes([tower, court[::-1]]) is None


def test_a_corner_on_a_straight_line_is_no_bend():
    points = lift(np.array([(0.0, 0), (1, 0), (2, 0), (1, 1)]))
    assert polygon.find_bends(points).tolist() == [True, False, True, True]


@pytest.mark.parametrize("point", [(0.5, 3), (3, 3), (4, 1), (2, 0)])
def test_mean_value_weights_give_their_point_back(point):
    faces, corners = pack(lift(ELL))
    weights = compute_mean_value_weights(lift(np.array([point], float)), faces, corners)
    assert_allclose([weights.sum(), *weights @ ELL], [1, *point], atol=1e-12)
