"""Creations: in an existing model, and with points from curves, edges and the panel."""

from math import pi, radians, sin

import bpy
import pytest
from blender_fixtures import measure, model_of, rounded, select, selected

ops = bpy.ops.spolia
L_SHAPE = [(0, 0, 0), (3, 0, 0), (3, 1, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0)]
CONE = ((0, 0, 0), (2, 0, 0), (0, 3, 0))


def last_step():
    return model_of(bpy.context.object).steps[-1].parameters


def in_world():
    obj = bpy.context.object
    bpy.context.view_layer.update()
    return rounded(obj.matrix_world @ vertex.co for vertex in obj.data.vertices)


def poly_curve(points, *, cyclic=False):
    curve = bpy.data.curves.new("Line", "CURVE")
    curve.dimensions = "3D"
    spline = curve.splines.new("POLY")
    spline.points.add(len(points) - 1)
    spline.points.foreach_set("co", [value for point in points for value in (*point, 1)])
    spline.use_cyclic_u = cyclic
    obj = bpy.data.objects.new("Line", curve)
    bpy.context.collection.objects.link(obj)
    obj.select_set(state=True)
    return obj


def test_a_creation_in_edit_mode_is_a_step_at_the_cursor(box):
    box.location, box.scale, box.rotation_euler.z = (10, 0, 0), (2, 2, 2), radians(90)
    bpy.context.view_layer.update()
    bpy.context.scene.cursor.location = (10, 6, 0)
    ops.box(size=(1, 1, 2))
    assert list(bpy.data.objects) == [box] and measure(box) == (12, 3, 2)
    assert last_step()["at"] == pytest.approx((3, 0, 0), abs=1e-5)
    assert len(selected("faces")) == 6 and min(selected("verts"))[0] == 3
    ops.square(at=(0, 0, 5))
    assert selected("faces") == [(0.5, 0.5, 5)]


def test_points_come_from_python_or_the_default(spolia):
    ops.outline(points=[{"name": "", "co": point} for point in ((0, 0, 0), (0.1, 0, 0), (0, 1, 0))])
    assert last_step()["points"] == ((0, 0, 0), (0.1, 0, 0), (0, 1, 0))
    ops.outline()
    declared = spolia.Model().operation("outline").parameter("points")
    assert last_step()["points"] == declared.clean(declared.default)


def test_an_outline_lies_on_its_curve(spolia):
    curve = poly_curve(L_SHAPE, cyclic=True)
    curve.location, curve.scale, curve.rotation_euler.x = (0, 5, 0), (2, 2, 2), radians(90)
    curve.data.bevel_depth = 0.2
    bpy.context.view_layer.update()
    ops.outline()
    assert last_step()["points"] == tuple((2 * x, 2 * y, 0) for x, y, _ in L_SHAPE)
    assert in_world() == rounded((2 * x, 5, 2 * y) for x, y, _ in L_SHAPE)
    assert len(bpy.data.curves) == 1 and len(bpy.data.objects) == 2


def test_a_bezier_is_taken_as_evaluated(spolia):
    bpy.ops.curve.primitive_bezier_circle_add(radius=1)
    bpy.context.object.data.resolution_u = 6
    ops.outline()
    assert len(last_step()["points"]) == 24
    area = bpy.context.object.data.polygons[0].area
    assert area == pytest.approx(12 * sin(2 * pi / 24), rel=0.002)


@pytest.mark.parametrize(
    ("points", "tilt"),
    [
        ([(r, 0, h) for r, h, _ in CONE], 0),
        ([(-r, 0, h) for r, h, _ in CONE], 0),
        ([(0, r, h) for r, h, _ in CONE], 0),
        ([(0.6 * r, 0.8 * r, h) for r, h, _ in CONE], 0),
        (CONE, 0),
        (CONE, 90),
    ],
)
def test_a_profile_is_radius_and_height_however_it_was_drawn(spolia, points, tilt):
    poly_curve(points).rotation_euler.x = radians(tilt)
    bpy.context.view_layer.update()
    ops.revolve(segments=4)
    assert last_step()["profile"] == CONE
    assert measure(bpy.context.object)[1:] == (8, 3) and (0, 0, 3) in in_world()


def test_a_cyclic_profile_gives_a_ring(spolia):
    poly_curve([(1, 0, 0), (2, 0, 0), (2, 0, 1), (1, 0, 1)], cyclic=True)
    bpy.context.view_layer.update()
    ops.revolve(segments=4)
    assert measure(bpy.context.object) == (16, 8 - 2, 1)


def test_an_edge_loop_of_a_model_gives_a_step_in_place(box):
    bpy.context.scene.cursor.location = (4, 0, 0)
    select("edges", (0.5, 0, 1), (1, 0.5, 1), (0.5, 1, 1), (0, 0.5, 1))
    ops.outline()
    assert measure(box)[0] == 7 and selected("faces") == [(0.5, 0.5, 1)]


def test_a_chain_of_a_plain_mesh_gives_a_new_object(spolia):
    bpy.ops.mesh.primitive_plane_add(size=2, location=(0, 0, 3))
    select("edges", (1, 0, 0), (0, 1, 0))
    ops.outline()
    assert in_world() == [(-1, 1, 3), (1, -1, 3), (1, 1, 3)]


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([(0.5, 0, 0), (0, 0.5, 0), (0, 0, 0.5)], "branch"),
        ([(0.5, 0, 0), (0.5, 1, 1)], "not connected"),
    ],
)
def test_edges_that_are_no_line_are_refused(box, edges, message):
    select("edges", *edges)
    with pytest.raises(RuntimeError, match=message):
        ops.outline()
    assert len(model_of(box).steps) == 2


def test_the_panel_edits_adds_and_removes_points(spolia):
    ops.outline(points=[{"name": "", "co": point} for point in L_SHAPE])
    view = bpy.context.object.data.spolia_view
    view.outline__points__row = 5
    view.outline__points[1] = 2.1
    ops.step_point(action="ADD")
    assert view.outline__points__row == 6
    assert last_step()["points"][5:] == ((0, 2.1, 0), (0, 1.05, 0))
    ops.step_point(action="REMOVE", index=3)
    assert last_step()["points"][2:4] == ((3, 1, 0), (1, 2, 0))
    with pytest.raises(RuntimeError, match="from 0 to 5"):
        ops.step_point(action="REMOVE", index=6)


def test_angles_are_radians_in_blender_and_whole_degrees_in_the_history(spolia):
    ops.revolve(angle=radians(100))
    view = bpy.context.object.data.spolia_view
    assert view.bl_rna.properties["revolve__angle"].subtype == "ANGLE"
    assert last_step()["angle"] == 100 and view.revolve__angle == pytest.approx(radians(100))
    view.revolve__angle = radians(22.5)
    assert last_step()["angle"] == 22.5
    view.revolve__angle = view.bl_rna.properties["revolve__angle"].hard_max
    assert last_step()["angle"] == 360
