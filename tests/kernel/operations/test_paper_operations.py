import math

import numpy as np
import pytest
from judge import BLUE, area, centres, cube, rounded, solid_volume, statuses, tower, vector_area

import spolia


def test_a_square_and_a_polygon_run_counterclockwise():
    model = spolia.Model()
    model.add("square", size=2, at=(1, 1, 1))
    model.add("polygon", sides=4, radius=2)
    result = model.evaluate()
    square, polygon = (result.positions[list(face)] for face in result.faces)
    assert square.tolist() == [[1, 1, 1], [3, 1, 1], [3, 3, 1], [1, 3, 1]]
    assert np.allclose(polygon, [[2, 0, 0], [0, 2, 0], [-2, 0, 0], [0, -2, 0]])
    assert result.colors.tolist() == [[0.8, 0.8, 0.8, 1]] * 2


@pytest.mark.parametrize(
    "how", [{"distance": 2}, {"distance": -2}, {"vector": (1, 0, 2)}, {"vector": (0, 1, -2)}]
)
def test_a_free_face_gives_an_outward_solid_either_way(how):
    model = spolia.Model()
    model.add("polygon", sides=6)
    model.add("extrude", model.face_at((0, 0, 0)), **how)
    assert solid_volume(model) == pytest.approx(2 * 3 * math.sqrt(3) / 2)


def test_a_face_of_a_solid_gives_a_second_volume():
    model = cube()
    model.add("extrude", model.face_at((1, 0.5, 0.5)), distance=2)
    result = model.evaluate()
    assert (result.cells, len(result.faces)) == ((12, 20, 11, 2), 10)
    assert solid_volume(model) == pytest.approx(3)


def test_neighbours_extruded_together_give_one_volume_with_no_inner_wall():
    model = cube()
    model.add("subdivide", model.face_at((0.5, 0.5, 1)))
    quarters = [model.face_at((x, y, 1)) for x, y in ((0.25, 0.25), (0.75, 0.25), (0.75, 0.75))]
    model.add("extrude", quarters, distance=1)
    result = model.evaluate()
    assert result.cells[3] == 2
    assert solid_volume(model) == pytest.approx(1.75)
    assert result.area == pytest.approx(6 + 4)


def test_faces_around_a_corner_move_out_by_the_distance():
    model = cube()
    model.add("extrude", [model.face_at((1, 0.5, 0.5)), model.face_at((0.5, 0.5, 1))], distance=1)
    assert model.evaluate().positions.max(axis=0).tolist() == pytest.approx([2, 1, 2])
    assert solid_volume(model) == pytest.approx(4)


def test_insert_and_insert_edge_split_without_a_twist():
    model = spolia.Model()
    model.add("square")
    model.add("insert", model.edge_at((1, 0.5, 0)))
    model.add("insert_edge", model.vertex_at((0, 0, 0)), model.vertex_at((1, 0.5, 0)))
    result = model.evaluate()
    areas = [vector_area(result.positions[list(face)])[2] for face in result.faces]
    assert sorted(areas) == pytest.approx([0.25, 0.75])


@pytest.mark.parametrize("other", [(1, 0, 0), (1, 1, 1), (0, 0, 0)])
def test_insert_edge_fails_where_it_would_split_nothing(other):
    model = cube()
    step = model.add("insert_edge", model.vertex_at((0, 0, 0)), model.vertex_at(other))
    assert statuses(model)[step] == "failed"
    assert model.evaluate().darts == 48


def test_a_collapsed_top_makes_a_pyramid():
    model = cube()
    model.add("collapse", model.face_at((0.5, 0.5, 1)))
    assert solid_volume(model) == pytest.approx(1 / 3)
    assert model.evaluate().cells == (5, 8, 5, 1)


@pytest.mark.parametrize(
    ("split", "kind", "point"),
    [
        ("triangulate", "face", (1, 0.5, 0.5)),
        ("triangulate", "face", (0.5, 0.5, 1)),
        ("inset", "face", (0.5, 0.5, 1)),
        ("insert", "edge", (1, 0.5, 1)),
    ],
)
def test_a_top_collapses_to_its_mean_however_it_and_its_walls_are_cut(split, kind, point):
    model = cube()
    model.add("collapse", model.face_at((0.5, 0.5, 1)))
    model.cursor = 2
    model.add(split, getattr(model, f"{kind}_at")(point))
    model.cursor = None
    positions = model.evaluate().positions
    assert rounded(positions[positions[:, 2] == 1]) == [(0.6 if kind == "edge" else 0.5, 0.5, 1)]
    assert solid_volume(model) > 1 / 3 - 1e-9


def test_a_chamfer_cuts_a_tetrahedron_off():
    model = cube()
    model.add("chamfer", model.vertex_at((1, 1, 1)), factor=0.5)
    assert solid_volume(model) == pytest.approx(1 - 0.5**3 / 6)


def test_neighbouring_chamfers_read_the_positions_from_before():
    model = cube()
    model.add("chamfer", [model.vertex_at((x, y, 1)) for x in (0, 1) for y in (0, 1)])
    assert solid_volume(model) == pytest.approx(1 - 4 * 0.25**3 / 6)


def test_an_inset_moves_every_edge_in_by_the_thickness():
    model = spolia.Model()
    corners = [(0, 0, 0), (2, 0, 0), (2, 1, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0)]
    model.add("mesh", positions=corners, faces=[range(6)])
    model.add("inset", model.face_at((0.5, 0.5, 0)), thickness=0.25)
    inner = [(0.25, 0.25), (1.75, 0.25), (1.75, 0.75), (0.75, 0.75), (0.75, 1.75), (0.25, 1.75)]
    assert rounded(model.evaluate().positions) == rounded(corners + [(*p, 0) for p in inner])


def test_subdivide_takes_the_whole_piece():
    model = tower(2)
    model.add("square", at=(5, 5, 0))
    model.add("subdivide", model.vertex_at((0, 0, 0)), levels=2)
    assert len(model.evaluate().faces) == 10 * 16 + 1
    assert model.evaluate().volume == pytest.approx(2)


@pytest.mark.parametrize("split", ["triangulate", "inset", "subdivide"])
def test_pieces_keep_the_color_of_their_face(split):
    model = cube()
    model.add("color", model.face_at((0.5, 0.5, 1)), color=(0, 0, 1))
    model.add(split, model.face_at((0.5, 0.5, 1)))
    assert area(model) == pytest.approx(1)
    assert {z for _, _, z in centres(model)} == {1}


def test_new_faces_take_the_color_that_they_grow_from():
    model = cube()
    model.add("color", model.face_at((0.5, 0.5, 1)), color=BLUE)
    model.add("extrude", model.face_at((0.5, 0.5, 1)))
    assert area(model) == pytest.approx(5)


def test_an_extrusion_into_its_own_solid_warns():
    model = tower(2)
    model.set(3, distance=-0.5)
    assert "push_pull" in model.evaluate().steps[3].message
    model.set(3, vector=(0.1, 0, -3))
    assert "push_pull" in model.evaluate().steps[3].message
    model.set(3, vector=(0.1, 0, 0))
    assert "flat" in model.evaluate().steps[3].message
    model.set(3, distance=0.5)
    assert model.evaluate().steps[3] == ("ok", 1, "")
