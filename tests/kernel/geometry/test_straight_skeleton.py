"""The straight skeleton, against its definition: a node is as far from its edges as it is late."""

import doctest

import numpy as np
import pytest

from spolia.kernel.geometry import straight_skeleton
from spolia.kernel.geometry.face_loops import FaceLoops
from spolia.kernel.geometry.wavefront import Wavefront

PLANS = {
    "triangle": ([[(0, 0), (4, 0), (0, 3)]], 6, 1),
    "ell": ([[(0, 0), (6, 0), (6, 2), (2, 2), (2, 6), (0, 6)]], 20, 1),
    "court": ([[(0, 0), (9, 0), (9, 9), (0, 9)], [(3, 3), (3, 6), (6, 6), (6, 3)]], 72, 1.5),
}


def test_the_worked_example_is_true():
    failed, attempted = doctest.testmod(straight_skeleton)
    assert attempted and not failed


@pytest.mark.parametrize(("loops", "area", "height"), PLANS.values(), ids=PLANS)
def test_the_faces_rise_evenly_and_cover_the_plan(loops, area, height):
    points = np.concatenate(loops) / 10
    following = FaceLoops.from_lists([range(len(loop)) for loop in loops]).following
    chains, nodes = straight_skeleton.build_skeleton(Wavefront(points, following))
    covered = 0
    for tail, head, chain in zip(points, points[following], chains, strict=True):
        own, (dx, dy) = nodes[list(chain)], (head - tail) / np.linalg.norm(head - tail)
        assert (own[:, :2] - tail) @ (-dy, dx) == pytest.approx(own[:, 2])
        x, y = np.vstack((tail, head, own[:, :2])).T
        covered += abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
    assert (100 * covered, 10 * nodes[:, 2].max()) == pytest.approx((area, height))


def test_a_front_that_stands_still_has_no_skeleton():
    front = Wavefront(np.array([(0.0, 0), (1, 0), (0, 1)]), np.array([1, 2, 0]))
    assert straight_skeleton.build_skeleton(front.with_speeds(np.zeros(3))) is None
