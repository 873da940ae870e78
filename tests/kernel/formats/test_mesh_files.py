from types import SimpleNamespace

import numpy as np
import pytest
import trimesh

from spolia.kernel.base.errors import SpoliaError
from spolia.kernel.formats.meshes import write_obj, write_ply
from spolia.kernel.history.result import Faces

RED, GREY = (1, 0, 0, 1), (0.5, 0.5, 0.002, 0.2)
WRITERS = pytest.mark.parametrize(
    ("write", "name"), [(write_obj, "é a.obj"), (write_ply, "é a.ply")]
)


def result_of(positions, faces, colors):
    return SimpleNamespace(
        materials=("",) * len(colors),
        made_by=np.ones(len(faces), int),
        certainties=("",) * len(faces),
        periods=("",) * len(faces),
        period_years={},
        positions=np.array(positions, float).reshape(-1, 3),
        faces=Faces(
            np.array([index for face in faces for index in face], np.int32),
            np.cumsum([0, *map(len, faces)]),
        ),
        colors=np.array(colors, float).reshape(-1, 4),
    )


def pyramid(at=(0, 0, 0)):
    positions = np.add([(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (1, 1, 3)], at)
    faces = [(0, 1, 4), (3, 2, 1, 0), (1, 2, 4), (2, 3, 4), (3, 0, 4)]
    return result_of(positions, faces, [RED, GREY, RED, RED, RED])


@WRITERS
def test_the_solid_comes_back(tmp_path, write, name):
    write(pyramid(), tmp_path / name)
    mesh = trimesh.load(tmp_path / name, force="mesh")
    assert mesh.volume == pytest.approx(4)
    assert mesh.area == pytest.approx(4 + 4 * 10**0.5)


@WRITERS
def test_survey_coordinates_are_exact(tmp_path, write, name):
    result = pyramid((652_000 + 1 / 3, 6_862_000.1, 1e-9))
    write(result, tmp_path / name)
    mesh = trimesh.load(tmp_path / name, force="mesh", process=False)
    assert set(map(tuple, mesh.vertices)) == set(map(tuple, result.positions))


@WRITERS
def test_a_face_of_300_corners(tmp_path, write, name):
    angles = np.arange(300) * 2 * np.pi / 300
    positions = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(300)])
    write(result_of(positions, [range(300)], [RED]), tmp_path / name)
    # OBJ keeps the polygon. PLY counts corners in one byte, so it gets triangles.
    whole = " ".join(map(str, range(1, 301)))
    wanted = f"f {whole}\n" if write is write_obj else "element face 298\n"
    assert wanted in (tmp_path / name).read_text("utf-8")
    area = trimesh.load(tmp_path / name, force="mesh").area
    assert area == pytest.approx(150 * np.sin(2 * np.pi / 300))


@WRITERS
def test_an_empty_model(tmp_path, write, name):
    write(result_of([], [], []), tmp_path / name)
    assert trimesh.load(tmp_path / name).is_empty


def test_ply_colors_are_srgb_and_stop_at_their_faces(tmp_path):
    write_ply(pyramid(), tmp_path / "a.ply")
    mesh = trimesh.load(tmp_path / "a.ply", process=False)
    assert len(mesh.vertices) == 5 + 4  # two colors meet at each corner of the base
    colors, is_base = mesh.visual.vertex_colors[mesh.faces], mesh.triangles_center[:, 2] == 0
    assert colors[is_base].tolist() == [[[188, 188, 7, 51]] * 3] * 2
    assert colors[~is_base].tolist() == [[[255, 0, 0, 255]] * 3] * 4


def test_obj_has_a_material_for_each_color(tmp_path):
    write_obj(pyramid(), tmp_path / "a b.obj")
    parts = trimesh.load(tmp_path / "a b.obj").geometry.values()
    areas = {tuple(part.visual.material.diffuse[:3]): part.area for part in parts}
    assert areas == pytest.approx({(255, 0, 0): 4 * 10**0.5, (128, 128, 1): 4})
    assert (tmp_path / "a b.mtl").read_text().count("newmtl") == 2


def test_obj_is_not_written_without_its_materials(tmp_path):
    (tmp_path / "a.mtl").mkdir()
    with pytest.raises(SpoliaError, match="a.mtl: cannot write"):
        write_obj(pyramid(), tmp_path / "a.obj")
    assert [path.name for path in tmp_path.iterdir()] == ["a.mtl"]
