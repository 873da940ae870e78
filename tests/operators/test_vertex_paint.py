"""An artist's vertex paint stays what is shown, rendered and exported."""

import bpy
import numpy as np
import pytest
from blender_fixtures import BLUE, select

ops = bpy.ops.spolia
RED, BLACK = (1, 0, 0, 1), (0, 0, 0, 1)


def paint(mesh, name, domain="POINT", kind="FLOAT_COLOR"):
    """Red where x is positive, and else black."""
    layer = mesh.color_attributes.get(name) or mesh.color_attributes.new(name, kind, domain)
    vertices = [loop.vertex_index for loop in mesh.loops] if domain == "CORNER" else range(4)
    for item, vertex in zip(layer.data, vertices, strict=True):
        item.color = RED if mesh.vertices[vertex].co.x > 0 else BLACK
    mesh.color_attributes.active_color_name = mesh.color_attributes.default_color_name = name


def marks(mesh):
    return mesh.color_attributes.active_color_name, mesh.color_attributes.default_color_name


def assert_renders_a_gradient(tmp_path):
    """Seen from above, the plane goes from black to red."""
    scene = bpy.context.scene
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    sun = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.data.energy, sun.rotation_euler.x = 3, 1
    for each in (scene.camera, sun):
        scene.collection.objects.link(each)
    scene.camera.location.z, scene.camera.data.type, scene.camera.data.ortho_scale = 5, "ORTHO", 2
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 4, False
    scene.render.resolution_x = scene.render.resolution_y = 8
    scene.render.filepath = str(tmp_path / "top.png")
    bpy.ops.render.render(write_still=True)
    reds = np.reshape(bpy.data.images.load(scene.render.filepath).pixels[:], (8, 8, 4))[4, :, 0]
    assert reds[6] > reds[1] + 0.15


@pytest.fixture
def plane(spolia):
    bpy.ops.mesh.primitive_plane_add()
    return bpy.context.object


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
@pytest.mark.parametrize(("domain", "kind"), [("POINT", "FLOAT_COLOR"), ("CORNER", "BYTE_COLOR")])
def test_paint_outlasts_a_history(plane, tmp_path, mode, domain, kind):
    paint(plane.data, "Col", domain, kind)
    bpy.ops.object.mode_set(mode=mode)
    ops.from_mesh()
    assert marks(plane.data) == ("Col", "Col")
    select("faces", (0, 0, 0))
    ops.triangulate()
    bpy.ops.object.mode_set(mode=mode)
    ops.apply_history()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert marks(plane.data) == ("Col", "Col") and len(plane.data.polygons) == 4
    assert_renders_a_gradient(tmp_path)


def test_paint_is_exported(plane, tmp_path):
    paint(plane.data, "Col")
    ops.from_mesh()
    bpy.ops.wm.ply_export(filepath=str(tmp_path / "a.ply"), ascii_format=True)
    header, body = (tmp_path / "a.ply").read_text().split("end_header")
    assert "property float z\nproperty uchar red" in header
    rows = np.array([line.split()[:4] for line in body.strip().splitlines()[:4]], float)
    assert rows[:, 3] == pytest.approx(255 * (rows[:, 0] > 0), abs=1)  # Blender rounds down.


def test_the_painted_and_the_rendered_attribute_may_differ(plane):
    paint(plane.data, "Col")
    paint(plane.data, "Mask")
    plane.data.color_attributes.default_color_name = "Col"
    ops.from_mesh()
    assert marks(plane.data) == ("Mask", "Col")


def test_paint_on_the_attribute_of_an_applied_history_is_kept(plane, tmp_path):
    ops.from_mesh()
    ops.apply_history()
    paint(plane.data, "Spolia Color", "CORNER")
    ops.from_mesh()
    assert marks(plane.data) == ("Painted Color", "Painted Color")
    assert_renders_a_gradient(tmp_path)


def test_a_new_history_on_unpainted_colors_adds_no_attribute(plane):
    ops.from_mesh()
    select("faces", (0, 0, 0))
    ops.color(color=BLUE)
    ops.apply_history()
    ops.from_mesh()
    assert plane.data.color_attributes.keys() == ["Spolia Color"]


def test_strokes_on_the_models_colors_stay_in_sight(plane, tmp_path):
    ops.from_mesh()
    paint(plane.data, "Spolia Color", "CORNER")
    ops.rebuild()
    assert_renders_a_gradient(tmp_path)


def test_removing_the_models_colors_leaves_the_paint_rendered(plane):
    paint(plane.data, "Col")
    ops.from_mesh()
    plane.data.color_attributes.remove(plane.data.color_attributes["Spolia Color"])
    ops.rebuild()
    assert marks(plane.data) == ("Col", "Col")


def test_a_color_step_under_paint_tells_how_to_see_it(plane, capfd):
    paint(plane.data, "Col")
    ops.from_mesh()
    select("faces", (0, 0, 0))
    ops.color(color=BLUE)
    assert "shows 'Col'" in "".join(capfd.readouterr())
    assert marks(plane.data) == ("Col", "Col")


def test_paint_that_comes_after_the_history_is_rendered(plane, tmp_path):
    ops.from_mesh()
    paint(plane.data, "Col")
    assert_renders_a_gradient(tmp_path)


def test_the_material_of_an_older_file_shows_the_paint(plane, tmp_path):
    ops.from_mesh()
    ops.apply_history()
    nodes = bpy.data.materials["Spolia Colors"].node_tree.nodes
    next(each for each in nodes if each.type == "VERTEX_COLOR").layer_name = "Spolia Color"
    paint(plane.data, "Col")
    ops.from_mesh()
    assert_renders_a_gradient(tmp_path)


def test_an_older_file_shows_paint_that_follows_apply_history(plane, tmp_path):
    ops.from_mesh()
    nodes = bpy.data.materials["Spolia Colors"].node_tree.nodes
    next(each for each in nodes if each.type == "VERTEX_COLOR").layer_name = "Spolia Color"
    ops.apply_history()
    paint(plane.data, "Col")
    assert_renders_a_gradient(tmp_path)


def test_the_plain_colors_of_an_applied_history_are_no_painting(plane):
    ops.from_mesh()
    ops.apply_history()
    paint(plane.data, "Col")
    ops.from_mesh()
    assert sorted(plane.data.color_attributes.keys()) == ["Col", "Spolia Color"]
