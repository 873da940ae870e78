"""Catmull-Clark, Doo-Sabin and the Menger sponge."""

from itertools import product

import numpy as np
import pytest
from judge import (
    BLUE,
    all_ok,
    area,
    centres,
    cube,
    exactly,
    polygons,
    rounded,
    solid_volume,
    tower,
)

import spolia
from spolia.kernel.model import loads
from spolia.kernel.rules.library import RULES

TOP = (0.5, 0.5, 1)


def ngon():
    model = spolia.Model()
    model.add("polygon", sides=7)
    return model


def ngon_prism():
    model = ngon()
    model.add("extrude", model.face_at((0, 0, 0)), vector=(0.2, 0.1, 1))
    model.add("chamfer", model.vertex_at((1, 0, 1)))
    model.add("insert", model.edge_at((1, 0.2, 0)))
    return model


def open_sheet():
    model = ngon()
    model.add("inset", model.face_at((0, 0, 0)), thickness=0.3)
    model.add("triangulate", model.face_at((0, 0, 0)))
    model.add("move", model.vertex_at((0, 0, 0)))
    return model


def branched_tower():
    model = tower(3)
    model.add("extrude", model.face_at((1, 0.5, 1.5)))
    return model


def bow_tie():
    model = spolia.Model()
    points = [(0, 0, 0), (1, 0, 0), (1, 1, 1), (-1, 0, 0), (-1, -2, 0)]
    model.add("mesh", positions=points, faces=[(0, 1, 2), (0, 3, 4)])
    return model


def subdivided_by_blender(result, levels):
    bpy = pytest.importorskip("bpy")
    mesh = bpy.data.meshes.new("cage")
    mesh.from_pydata(result.positions.tolist(), [], list(result.faces))
    cage = bpy.data.objects.new("cage", mesh)
    bpy.context.scene.collection.objects.link(cage)
    modifier = cage.modifiers.new("Subdivision", "SUBSURF")
    modifier.levels, modifier.use_limit_surface = levels, False
    smooth = cage.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    points = np.array([vertex.co for vertex in smooth.vertices])
    faces = [tuple(face.vertices) for face in smooth.polygons]
    bpy.data.objects.remove(cage)
    bpy.data.meshes.remove(mesh)
    return points, faces


def from_lowest(face):
    return min(tuple(face[k:] + face[:k]) for k in range(len(face)))


@pytest.mark.parametrize("levels", [1, 2, 3])
@pytest.mark.parametrize("make", [cube, ngon, ngon_prism, open_sheet, branched_tower, bow_tie])
def test_catmull_clark_equals_blenders(make, levels):
    model = make()
    points, faces = subdivided_by_blender(model.evaluate(), levels)
    model.add("catmull_clark", model.pick_faces(range(len(model.evaluate().faces))), levels=levels)
    result = model.evaluate()
    gaps = np.linalg.norm(result.positions[:, None] - points, axis=2)
    assert len(points) == len(result.positions) and gaps.min(axis=1).max() < 1e-5
    nearest = gaps.argmin(axis=1)
    ours = [nearest[list(face)].tolist() for face in result.faces]
    assert sorted(map(from_lowest, ours)) == sorted(map(from_lowest, faces))


def test_doo_sabin_of_a_cube():
    model = cube(4)
    model.add("color", model.face_at((2, 2, 4)), color=BLUE)
    model.cursor = 2
    model.add("doo_sabin", model.face_at((2, 2, 4)))
    model.cursor = None
    assert model.evaluate().cells == (24, 48, 26, 1)
    # A cube of 2, six slabs, twelve prisms and eight tetrahedra.
    assert solid_volume(model) == pytest.approx(8 + 6 * 4 + 12 + 8 / 6)
    (top,) = polygons(model.evaluate(), BLUE)
    assert rounded(top) == rounded(product((1, 3), (1, 3), (4,)))


def test_doo_sabin_weighs_the_corners_of_any_polygon():
    model, points = (
        spolia.Model(),
        np.array([(0, 0, 0), (3, 0, 0), (4, 2, 1), (1, 5, 0), (0, 1, 0)]),
    )
    model.add("mesh", positions=points, faces=[range(5)])
    model.add("doo_sabin", model.face_at((1, 1, 0)))
    gaps = np.subtract.outer(range(5), range(5))
    weights = (3 + 2 * np.cos(2 * np.pi * gaps / 5)) / 20 + np.eye(5) / 4
    assert rounded(model.evaluate().positions) == rounded(weights @ points)
    assert model.evaluate().cells == (5, 5, 1, 1)


def test_doo_sabin_gives_an_open_border_no_faces():
    model = spolia.Model()
    model.add("square", size=8)
    model.add("subdivide", model.face_at((1, 1, 0)))
    model.add("doo_sabin", model.face_at((1, 1, 0)))
    assert rounded(model.evaluate().positions) == rounded(product((1, 3, 5, 7), (1, 3, 5, 7), (0,)))
    assert (model.evaluate().cells, model.evaluate().area) == ((16, 24, 9, 1), pytest.approx(36))


@pytest.mark.parametrize("make", [ngon_prism, branched_tower])
def test_doo_sabin_leaves_one_closed_volume(make):
    model = make()
    before = solid_volume(model)
    model.add("doo_sabin", model.face_at(TOP), levels=2)
    vertices, edges, faces, volumes = model.evaluate().cells
    assert (vertices - edges + faces, faces, volumes) == (2, len(model.evaluate().faces), 1)
    assert before / 2 < solid_volume(model) < before


@pytest.mark.parametrize(("levels", "darts"), [(1, 960), (2, 19_200), (3, 384_000)])
def test_menger_values(levels, darts):
    model = cube()
    model.add("menger", model.face_at(TOP), levels=levels)
    result = model.evaluate()
    assert (result.darts, result.cells[3]) == (darts, 20**levels)
    assert result.volume == pytest.approx((20 / 27) ** levels)
    assert result.area == pytest.approx(2 * (20 / 9) ** levels + 4 * (8 / 9) ** levels)


def test_menger_is_one_rule_that_cuts_in_thirds():
    assert len(RULES["menger"].right.labels) == 20
    model = cube(3)
    model.add("menger", model.face_at(TOP))
    assert rounded(model.evaluate().positions) == rounded(product(range(4), repeat=3))
    assert solid_volume(model) == pytest.approx(20)


def test_menger_hands_references_on_to_the_pieces():
    model = cube(9)
    model.add("color", model.face_at((4, 4, 9)), color=BLUE)
    on_edge = model.add("insert", model.edge_at((4, 0, 0)))
    model.cursor = 2
    sponge = model.add("menger", model.face_at(TOP), levels=2)
    model.cursor = None
    assert area(model) == pytest.approx(64) and model.evaluate().steps[on_edge].matches == 9
    model.add("material", model.face_at((4.5, 0.5, 9)), name="tile")
    model.mute(sponge)
    assert all_ok(model) and model.evaluate().materials.count("tile") == 1


def test_menger_pierces_each_storey_and_refuses_a_sheet():
    model = tower(2)
    model.add("menger", model.face_at(TOP))
    assert solid_volume(model) == pytest.approx(2 * 20 / 27)
    model = ngon()
    step = model.add("menger", model.face_at(TOP))
    report = model.evaluate().steps[step]
    assert report.status == "failed" and "open border" in report.message


@pytest.mark.parametrize(
    ("operation", "levels", "most"),
    [("catmull_clark", 12, 9), ("doo_sabin", 12, 9), ("menger", 5, 4)],
)
def test_too_many_levels_fail(operation, levels, most):
    model = cube()
    step = model.add(operation, model.face_at(TOP), levels=levels)
    assert f"levels={most} would fit" in model.evaluate().steps[step].message


@pytest.mark.parametrize("operation", ["catmull_clark", "doo_sabin", "menger"])
def test_a_later_step_survives_edits_and_splits(operation):
    model = cube()
    step = model.add(operation, model.face_at(TOP))
    model.add("color", model.face_at((0.3, 0.3, 1)), color=BLUE)
    before = np.array(centres(model))
    model.set(2, distance=2)
    assert np.allclose(centres(model), before * (1, 1, 2), atol=1e-5)
    assert exactly(model.evaluate()) == exactly(loads(model.listing()).evaluate())
    model.set(step, levels=2)
    model.cursor = 2
    model.add("triangulate", model.face_at((1, 0.5, 1)))
    model.cursor = None
    assert all_ok(model) and min(z for _, _, z in centres(model)) > 1.5
    assert solid_volume(model) < 2
