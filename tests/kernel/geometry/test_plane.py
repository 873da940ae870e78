"""Frames and rotations, against arithmetic and scipy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from spolia.kernel.geometry.plane import build_frame, build_wall_frame
from spolia.kernel.geometry.rotation import build_z_rotation, measure_angles, rotate_points


@pytest.mark.parametrize(
    "axes",
    [
        [(1, 0, 0), (0, 1, 0), (0, 0, 1)],
        [(1, 0, 0), (0, -1, 0), (0, 0, -1)],
        [(1, 0, 0), (0, 0, 1), (0, -1, 0)],
        [(0, 1, 0), (-0.8, 0, 0.6), (0.6, 0, 0.8)],
    ],
    ids=["floor", "ceiling", "wall", "slope"],
)
def test_right_is_level_and_on_a_level_plane_it_is_x(axes):
    normal = np.array(axes[2], float)
    assert_allclose(build_frame(normal), axes, atol=1e-15)
    assert_allclose(build_wall_frame(*7 * normal), axes, atol=1e-15)


def test_a_given_right_is_kept_for_each_of_many_planes():
    expected = Rotation.random(5, random_state=0).as_matrix().swapaxes(0, 1)
    assert_allclose(build_frame(expected[2], 3 * expected[0]), expected, atol=1e-14)


def test_points_turn_as_scipy_turns_them():
    points, pivot = np.random.default_rng(0).normal(size=(6, 3)), np.array((1.0, 2, 3))
    degrees, axis = np.array((-400.0, 33, 180)), np.array((2.0, -1, 2))
    turns = Rotation.from_rotvec(degrees[:, None] * axis / 3, degrees=True)
    expected = [turn.apply(points - pivot) + pivot for turn in turns]
    assert_allclose(rotate_points(points, degrees, axis * 1e-200, pivot), expected, atol=1e-13)
    about_z = Rotation.from_euler("z", 33, degrees=True)
    assert_allclose(points @ build_z_rotation(33), about_z.apply(points))


def test_right_angles_are_exact_and_angles_have_a_sign():
    x, y, z = np.eye(3)
    assert rotate_points(x[None], np.array([90.0]), z, np.zeros(3)).tolist() == [[[0, 1, 0]]]
    assert_allclose(measure_angles(x, np.array([y, x - y]), z), [[np.pi / 2], [-np.pi / 4]])
