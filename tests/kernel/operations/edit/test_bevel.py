"""Bevels, against arithmetic and against Blender's own."""

import itertools
import math

import numpy as np
import pytest
from judge import BLUE, all_ok, area, centres, cube, exactly, rounded, shape, solid_volume, tower
from pytest import approx

import spolia
from spolia.kernel.gmap.validator import validate
from spolia.kernel.model import loads

EDGES = [p for p in itertools.product((0, 0.5, 1), repeat=3) if p.count(0.5) == 1]
AT_A_CORNER = [(0.5, 1, 1), (1, 0.5, 1), (1, 1, 0.5)]
W = 0.1


def bevelled(model, points, **parameters):
    model.add("bevel", [*map(model.edge_at, points)], **parameters)
    assert all_ok(model)
    validate(model._replay.gmap)
    return model


def ell():
    model = spolia.Model()
    plan = [(0, 0, 0), (2, 0, 0), (2, 1, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0)]
    model.add("mesh", positions=plan, faces=[range(6)])
    model.add("extrude", model.face_at((0.5, 0.5, 0)))
    return model


def by_blender(result, points, segments):
    pytest.importorskip("bpy")
    import bmesh

    mesh = bmesh.new()
    vertices = [mesh.verts.new(point) for point in result.positions]
    for face in result.faces:
        mesh.faces.new([vertices[index] for index in face])
    mesh.normal_update()
    edges = [e for e in mesh.edges if tuple((e.verts[0].co + e.verts[1].co) / 2) in points]
    bmesh.ops.bevel(mesh, geom=edges, offset=W, segments=segments, profile=0.5, affect="EDGES")
    return np.array([vertex.co for vertex in mesh.verts]), mesh.calc_volume()


@pytest.mark.parametrize(
    ("points", "volume"),
    [
        (AT_A_CORNER[:1], 1 - W**2 / 2),
        (AT_A_CORNER[:2], 1 - W**2 + W**3 / 3),
        (AT_A_CORNER, 1 - 3 * W**2 / 2 + 2 * W**3 / 3),
        (EDGES, 1 - 6 * W**2 + 16 * W**3 / 3),
    ],
)
def test_volumes_of_a_bevelled_cube(points, volume):
    assert solid_volume(bevelled(cube(), points)) == approx(volume)


def test_a_concave_edge_is_filled_and_an_edge_may_end_in_a_concave_corner():
    assert solid_volume(bevelled(ell(), [(1, 1, 0.5)])) == approx(3 + W**2 / 2)
    assert solid_volume(bevelled(ell(), [(1.5, 1, 1)])) == approx(3 - W**2 / 2)


@pytest.mark.parametrize(
    ("solid", "points", "segments"),
    [
        (cube, AT_A_CORNER[:1], 1),
        (cube, AT_A_CORNER[:2], 1),
        (cube, AT_A_CORNER, 1),
        (cube, EDGES, 1),
        (cube, AT_A_CORNER[:1], 4),
        (cube, AT_A_CORNER[:2], 3),
        (ell, [(1, 1, 0.5)], 3),
        (ell, [(1.5, 1, 1), (1, 1.5, 1)], 1),
        (ell, [(1.5, 1, 1), (1, 1.5, 1), (1, 1, 0.5)], 1),
    ],
)
def test_it_equals_blenders_bevel(solid, points, segments):
    positions, volume = by_blender(solid().evaluate(), points, segments)
    model = bevelled(solid(), points, segments=segments)
    ours = model.evaluate().positions
    assert len(ours) == len(positions)
    assert np.linalg.norm(ours[:, None] - positions, axis=2).min(axis=0).max() < 1e-4
    assert solid_volume(model) == approx(volume, abs=1e-5)


def test_a_rounded_cube_lies_on_spheres_and_cylinders():
    model = bevelled(cube(), EDGES, segments=6)
    points = model.evaluate().positions
    assert np.linalg.norm(points - points.clip(W, 1 - W), axis=1) == approx(W)
    core = 1 - 2 * W
    exact = core**3 + 6 * core**2 * W + 3 * core * math.pi * W**2 + 4 / 3 * math.pi * W**3
    assert exact - 1e-3 < solid_volume(model) < exact


def test_one_storeys_edge_ends_in_a_triangle():
    assert solid_volume(bevelled(tower(2), [(1, 1, 0.5)])) == approx(2 - W**2 / 2 - W**3 / 6)


@pytest.mark.parametrize("points", [AT_A_CORNER[:1], EDGES])
@pytest.mark.parametrize(
    ("split", "kind", "point"),
    [
        ("insert", "edge", (0.5, 1, 1)),
        ("triangulate", "face", (0.5, 0.5, 1)),
        ("triangulate", "face", (1, 0.5, 0.5)),
        ("subdivide", "face", (0.5, 0.5, 1)),
    ],
)
def test_a_split_upstream_changes_neither_solid_nor_color(points, split, kind, point):
    model = bevelled(cube(), points)
    model.add("color", model.face_at((0.5, 0.95, 0.95)), color=BLUE)
    before = solid_volume(model), area(model)
    model.cursor = 2
    model.add(split, getattr(model, kind + "_at")(point))
    model.cursor = None
    assert all_ok(model) and (solid_volume(model), area(model)) == approx(before)
    assert shape(loads(model.listing()).evaluate()) == shape(model.evaluate())


def test_later_steps_survive_edits():
    model = bevelled(cube(), AT_A_CORNER)
    model.add("color", model.face_at((1 - 2 * W / 3,) * 3), color=BLUE)
    model.set(3, width=0.3)
    assert centres(model) == [(0.8, 0.8, 0.8)]
    assert exactly(loads(model.dumps()).evaluate()) == exactly(model.evaluate())
    model.set(3, segments=2)
    assert all_ok(model) and len(centres(model)) == 6


def test_faces_and_edges_beside_stay_themselves():
    model = bevelled(cube(), AT_A_CORNER[:1])
    model.add("color", model.face_at((0.5, 0.5, 1)), color=BLUE)
    model.add("insert", model.edge_at((1, 0.5, 1)))
    model.mute(3)
    assert all_ok(model) and area(model) == approx(1)
    assert (1, 0.5, 1) in rounded(model.evaluate().positions)


def test_too_wide_a_bevel_says_what_would_fit():
    model = bevelled(cube(), EDGES)
    model.set(3, width=0.7)
    report = model.evaluate().steps[3]
    assert report.status == "failed" and "width=0.499 would fit" in report.message


@pytest.mark.parametrize(("size", "at"), [(1e-4, 0), (1, 4e6)])
def test_size_and_place_make_no_difference(size, at):
    model = bevelled(cube(), EDGES)
    model.set(1, size=size, at=(at, at, 0))
    model.set(2, distance=size)
    model.set(3, width=W * size)
    assert all_ok(model)
    assert model.evaluate().volume / size**3 == approx(1 - 6 * W**2 + 16 * W**3 / 3)


def test_a_rounded_saddle_is_near_to_blenders():
    points = [(1.5, 1, 1), (1, 1.5, 1), (1, 1, 0.5)]
    _, volume = by_blender(ell().evaluate(), points, 4)
    assert solid_volume(bevelled(ell(), points, segments=4)) == approx(volume, abs=W**3 / 10)


@pytest.mark.parametrize("segments", [1, 2])
@pytest.mark.parametrize("is_split", [False, True])
def test_each_edge_at_an_open_border_has_its_own_name(segments, is_split):
    model = cube()
    if is_split:
        model.add("triangulate", model.face_at((1, 0.5, 0.5)))
        model.add("extrude", model.face_at((0.5, 1, 0.5)))
    model.add("delete", model.face_at((0.5, 0.5, 1)))
    faces = bevelled(model, [(1, 1, 0.5)], segments=segments).evaluate().faces
    for edge in {tuple(sorted((face[k - 1], face[k]))) for face in faces for k in range(len(face))}:
        assert model.indices_of(model.pick_edges([edge]), "edge") == [edge]
