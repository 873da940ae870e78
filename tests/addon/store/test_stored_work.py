"""A .blend of each released format version, saved by the oldest Blender, opens whole."""

import bpy
import numpy as np
import pytest
from blender_fixtures import assert_mesh_is_history, measure, model_of
from promises import stored


@pytest.fixture(params=stored.SCENES, ids=stored.title)
def scene(request, spolia):
    bpy.ops.wm.open_mainfile(filepath=str(request.param))
    return request.param


def assert_mesh(obj, wanted):
    assert [list(face.vertices) for face in obj.data.polygons] == wanted["faces"]
    positions = [vertex.co for vertex in obj.data.vertices]
    np.testing.assert_allclose(positions, wanted["positions"], atol=1e-5)
    stored.assert_mesh(model_of(obj).evaluate(), wanted)


def rebuild(obj):
    bpy.context.view_layer.objects.active = obj
    assert bpy.ops.spolia.rebuild() == {"FINISHED"}


@pytest.mark.parametrize(
    ("name", "volume", "edited"),
    [("study", 4 * 3.5, 6.25 * 3.5), ("hand_all", 4 * 3.5, 6.25 * 3.75)],
)
def test_it_opens_rebuilds_and_takes_an_early_edit(spolia, scene, name, volume, edited):
    obj, expected = bpy.data.objects[name], stored.expected(scene.with_name(f"{name}.json"))
    steps = len(model_of(obj).steps)
    assert_mesh(obj, expected["views"][0][1])
    rebuild(obj)
    assert_mesh(obj, expected["views"][0][1])
    assert measure(obj)[1] == pytest.approx(volume)
    with spolia.edit(obj) as model:
        model.set(1, **expected["edit"])
    assert_mesh(obj, expected["edited"])
    assert measure(obj)[1] == pytest.approx(edited)
    assert len(model_of(obj).steps) == steps, "the stored mesh was taken for an edit by hand"


def assert_artist_data(tower, size):
    mesh = tower.data
    for face in mesh.polygons:
        look = mesh.materials[face.material_index].name, face.use_smooth
        assert look == (("Lead", True) if face.center.z > 0.99 else ("Stone", False))
    for edge in mesh.edges:
        assert edge.use_seam == all(mesh.vertices[each].co.z == 1 for each in edge.vertices)
    assert tower.vertex_groups.keys() == ["Top"]
    for vertex in mesh.vertices:
        assert sum(group.weight for group in vertex.groups) == pytest.approx(0.75 * vertex.co.z)
    for uv, loop in zip(mesh.uv_layers["UVMap"].uv, mesh.loops, strict=True):
        x, y, z = mesh.vertices[loop.vertex_index].co
        assert uv.vector[:] == pytest.approx((x / size, y / size / 2 + z / 2), abs=1e-5)


def test_artist_data_follow_an_edit(spolia, scene):
    tower = bpy.data.objects["tower"]
    assert_artist_data(tower, 2)
    rebuild(tower)
    assert_artist_data(tower, 2)
    with spolia.edit(tower) as model:
        model.set(1, size=3)
        model.cursor = 1
        model.add("insert", model.edge_at((3, 1.5, 0)))
        model.cursor = None
    assert measure(tower) == (7, 9, 1)
    assert_artist_data(tower, 3)
    assert_mesh_is_history(tower)


def test_keyframes_still_drive_their_step(spolia, scene):
    tower = bpy.data.objects["tower"]
    for size in (2, 3):
        with spolia.edit(tower) as model:
            model.set(1, size=size)
        for frame, height in ((5, 3), (3, 2), (1, 1)):
            bpy.context.scene.frame_set(frame)
            seen = tower.evaluated_get(bpy.context.evaluated_depsgraph_get())
            assert measure(seen) == (6, size * size * height, height)
