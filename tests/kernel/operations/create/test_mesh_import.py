import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from judge import BLUE, area, polygons, shared_data, solid_volume, statuses, vector_area

import spolia

CORNERS = [(x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)]
CUBE = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]


def imported(positions, faces):
    model = spolia.Model()
    model.add("mesh", positions=positions, faces=faces)
    return model


def loops(positions, faces):
    """Each face as its wound points, from whichever corner."""
    points = [[tuple(map(float, positions[index])) for index in face] for face in faces]
    return [min(face[k:] + face[:k] for k in range(len(face))) for face in points]


def comes_back(positions, faces):
    result = imported(positions, faces).evaluate()
    assert loops(result.positions, result.faces) == loops(positions, faces)
    assert len(result.positions) == len({index for face in faces for index in face})
    return result


def test_a_closed_mesh_is_one_volume_in_its_own_order():
    result = comes_back(CORNERS, CUBE)
    assert (result.cells, result.volume) == ((8, 12, 6, 1), 1)
    assert list(result.faces) == CUBE


@pytest.mark.parametrize(
    "faces",
    [
        pytest.param(CUBE[:4], id="open"),
        pytest.param([CUBE[0][::-1], *CUBE[1:]], id="mixed winding"),
        pytest.param([*CUBE, CUBE[0], CUBE[1][::-1]], id="doubled"),
        pytest.param([*CUBE, (0, 1, 7, 6)], id="three faces at an edge"),
        pytest.param([(0, 1, 2), (0, 5, 6)], id="touching at a vertex"),
        pytest.param([(0, 1, 2)], id="unused vertices"),
        pytest.param([(0, 1, 1, 2), (0, 0, 0)], id="repeated corners"),
        pytest.param([(k, (k + 1) % 5, (k + 2) % 5) for k in range(5)], id="Moebius"),
    ],
)
def test_every_face_comes_back_with_its_winding(faces):
    comes_back(CORNERS, faces)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.integers(0, 7), min_size=3, max_size=5), min_size=1, max_size=12))
def test_any_soup_comes_back(faces):
    comes_back(CORNERS, faces)


@pytest.mark.parametrize("face", range(6))
def test_an_extrusion_of_an_imported_solid_is_a_solid(face):
    model = imported(CORNERS, CUBE)
    model.add("extrude", model.pick_faces([face]), distance=2)
    assert solid_volume(model) == pytest.approx(3)


@pytest.mark.parametrize(
    "name",
    ["spot.obj", "demosthenes.obj", "suzanne.ply", "joined_tetrahedra.obj", "testarea.obj"],
)
def test_real_meshes_come_back_and_keep_a_color_through_a_split(name):
    parts = trimesh.load_scene(shared_data(f"meshes/{name}"), process=False).geometry.values()
    mesh = trimesh.util.concatenate([trimesh.Trimesh(p.vertices, p.faces) for p in parts])
    comes_back(mesh.vertices, mesh.faces.tolist())
    model = imported(mesh.vertices, mesh.faces)
    face = int(np.argmax(mesh.area_faces))
    model.add("color", model.pick_faces([face]), color=BLUE)
    model.cursor = 1
    model.add("triangulate", model.pick_faces([face]))
    model.cursor = None
    assert set(statuses(model).values()) == {"ok"}
    assert area(model) == pytest.approx(mesh.area_faces[face])
    normal = sum(map(vector_area, polygons(model.evaluate(), BLUE))) / area(model)
    assert normal == pytest.approx(mesh.face_normals[face], abs=1e-6)


@pytest.mark.parametrize(
    ("positions", "faces", "cause"),
    [
        (CORNERS, [(0, 1, 8)], "vertex 8"),
        (CORNERS, [(0, 1, -1)], "vertex indices"),
        (CORNERS, [(0, 1)], "three or more"),
        (CORNERS, [], "at least one face"),
        ([(0, 0, float("nan"))] * 3, [(0, 1, 2)], "finite"),
    ],
)
def test_a_bad_mesh_is_refused(positions, faces, cause):
    with pytest.raises(spolia.SpoliaError, match=cause):
        imported(positions, faces)
