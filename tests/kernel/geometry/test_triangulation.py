"""Triangles cover their polygons exactly, whatever the shape. trimesh and arithmetic judge."""

from pathlib import Path

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

import spolia
from spolia.kernel.formats.meshes import MeshOptions, write_obj, write_ply
from spolia.kernel.geometry.face_loops import FaceLoops
from spolia.kernel.geometry.triangulation import triangulate

EXAMPLES = Path(spolia.__file__).parent / "examples"


def comb(teeth):
    top = [(2 * k + x, y) for k in range(teeth) for x, y in ((0, 3), (1, 3), (1, 1), (2, 1))]
    return [*((x, 0) for x in range(2 * teeth + 1)), *top[::-1]]


def star(count, seed):
    angles = np.arange(count) * 2 * np.pi / count
    radii = np.random.default_rng(seed).uniform(0.1, 1, (count, 1))
    return (np.column_stack((np.cos(angles), np.sin(angles))) * radii).tolist()


def spiral():
    angles = np.linspace(0, 6 * np.pi, 60)
    circle = np.column_stack((np.cos(angles), np.sin(angles)))
    return [*circle * (angles[:, None] + 4), *(circle * (angles[:, None] + 1))[::-1]]


SHAPES = {
    "dart": [(0, 0), (2, 1), (0, 2), (1, 1)],
    "straight corners": [(0, 0), (1, 0), (2, 0), (3, 0), (3, 1), (3, 2), (0, 2), (0, 1)],
    "triangle with a cut side": [(0, 0), (1, 0), (2, 0), (3, 0), (1, 1)],
    "keyhole": [(0, 0), (3, 0), (3, 3), (0, 3), (0, 0), (1, 1), (1, 2), (2, 2), (2, 1), (1, 1)],
    "comb": comb(20),
    "spiral": spiral(),
    **{f"star {seed}": star(5 + 20 * seed, seed) for seed in range(4)},
}


@pytest.mark.parametrize("at", [(0, 0, 0), (456912.3, 4510987.7, 20)], ids=["near", "far"])
@pytest.mark.parametrize("name", SHAPES)
def test_triangles_tile_their_polygon(name, at):
    flat = np.array(SHAPES[name], float)
    count, (x, y) = len(flat), flat.T
    area = (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
    for start in range(min(count, 8)):
        points = Rotation.random(random_state=start).apply(np.pad(flat, ((0, 0), (0, 1)))) + at
        polygon = FaceLoops(np.roll(np.arange(count), start), np.array([0, count]))
        faces, _ = triangulate(points, polygon)
        a, b, c = flat[faces.corners.reshape(-1, 3)].transpose(1, 2, 0)
        areas = ((b - a)[0] * (c - a)[1] - (b - a)[1] * (c - a)[0]) / 2
        # With every triangle wound one way, the areas add up only if none overlaps another.
        assert len(areas) == count - 2 and areas.min() > 1e-9
        assert areas.sum() == pytest.approx(area)


@pytest.mark.parametrize(
    "corners",
    [[(0, 0), (1, 0), (2, 0), (3, 0)], [(0, 0), (2, 2), (2, 0), (0, 3), (0, 3), (0, 1)]],
    ids=["no area", "crossed"],
)
def test_a_degenerate_face_still_gives_its_triangles(corners):
    count = len(corners)
    points = np.pad(np.array(corners, float), ((0, 0), (0, 1)))
    faces, _ = triangulate(points, FaceLoops(np.arange(count), np.array([0, count])))
    assert len(faces) == count - 2 and set(faces.corners) == set(range(count))


def test_a_concave_prism_is_closed_and_keeps_its_colors(tmp_path):
    model = spolia.Model()
    model.add("outline", points=[(3, 0), (3, 1), (1, 1), (1, 3), (0, 3), (0, 0)])
    model.add("extrude", model.pick_faces([0]), vector=(0, 0, 2))
    model.add("color", model.face_at((0.5, 0.5, 2)), color=(0, 0, 1))
    options = MeshOptions("y", triangulate=True)
    write_ply(model.evaluate(), tmp_path / "a.ply", options)
    write_obj(model.evaluate(), tmp_path / "a.obj", options)
    mesh = trimesh.load(tmp_path / "a.ply")
    assert (mesh.volume, mesh.area) == pytest.approx((5 * 2, 2 * 5 + 12 * 2))
    assert mesh.bounds.tolist() == [[0, 0, -3], [3, 2, 0]]
    mesh = trimesh.load(tmp_path / "a.ply", process=False)
    is_blue = (mesh.visual.vertex_colors[mesh.faces, 0] == 0).all(axis=1)
    assert mesh.triangles_center[is_blue, 1].tolist() == [2] * 4
    parts = trimesh.load(tmp_path / "a.obj").geometry.values()
    assert sorted(part.area for part in parts) == pytest.approx([5, 29])


@pytest.mark.parametrize("name", ["chapel", "temple", "site"])
def test_the_examples_keep_their_area_and_volume(name):
    result = spolia.load(EXAMPLES / f"{name}.txt").evaluate()
    faces, _ = triangulate(result.positions, result.faces)
    mesh = trimesh.Trimesh(result.positions, faces.corners.reshape(-1, 3), process=False)
    assert (mesh.area, mesh.volume) == pytest.approx((result.area, result.volume), rel=1e-5)
    assert mesh.is_watertight and mesh.area_faces.min() > 1e-10


@pytest.mark.parametrize(("sides", "count"), [(255, 255 + 2), (256, 256 + 2 * 254)])
def test_a_ply_has_no_face_of_over_255_corners(tmp_path, sides, count):
    write_ply(spolia.loads(f"1-cylinder(sides={sides})").evaluate(), tmp_path / "a.ply")
    assert f"element face {count}\nproperty list uchar " in (tmp_path / "a.ply").read_text()
