"""Survey coordinates, and meshes that are tiny, huge or degenerate."""

import json
import struct
import subprocess
import sys

import bmesh
import bpy
import numpy as np
import pytest
from blender_fixtures import as_bmesh, internal, measure, model_of, operations_of, select

ops = bpy.ops.spolia

AT = np.array((512_345.678, 5_432_109.876, 231.123))
SIZE = np.array((4.002, 6.004, 3.006))
ORIGIN = (512_300, 5_432_100, 200)
LOCAL = AT - ORIGIN
TOP = LOCAL + SIZE * (0.5, 0.5, 1)
MODES = pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])


@pytest.fixture
def listing(spolia, tmp_path):
    path = tmp_path / "relevé de l'église.txt"
    path.write_text(f"1-box(size={tuple(SIZE.tolist())}, at={tuple(AT.tolist())})\n", "utf-8")
    return path


@pytest.fixture
def house(listing):
    ops.import_model(filepath=str(listing))
    return bpy.context.object


def world_bounds(obj):
    bpy.context.view_layer.update()
    copy, matrix = as_bmesh(obj), np.array(obj.matrix_world, float)
    points = np.array([each.co for each in copy.verts], float) @ matrix[:3, :3].T + matrix[:3, 3]
    copy.free()
    return np.array((points.min(axis=0), points.max(axis=0)))


def assert_near(found, wanted):
    np.testing.assert_allclose(found, wanted, rtol=0, atol=2e-5)


def assert_stands(obj, low=AT, high=AT + SIZE):
    assert_near(world_bounds(obj), (low, high))


def test_an_ordinary_model_has_no_origin(box):
    assert "origin" not in box.data["spolia"] and tuple(box.location) == (0, 0, 0)


def test_clearing_the_location_as_advised_leaves_the_history_in_place(house):
    assert (
        "clear the object's location"
        in internal("addon.store.history_cache").get_entry(house.data).notice
    )
    bpy.ops.object.location_clear()
    select("faces", TOP)
    ops.extrude(distance=1)
    assert_stands(house, LOCAL, LOCAL + SIZE + (0, 0, 1))
    assert_near(model_of(house).evaluate().positions.min(axis=0), AT)


def test_the_viewports_can_draw_so_far(house):
    spaces = [area.spaces[0] for screen in bpy.data.screens for area in screen.areas]
    # float32 has steps of 0.5 from 2**22 to 2**23.
    assert {each.clip_start for each in spaces if each.type == "VIEW_3D"} == {1}


@MODES
def test_the_origin_stays_through_ordinary_edits(spolia, house, mode):
    assert_stands(house)
    bpy.ops.object.mode_set(mode=mode)
    with spolia.edit(house) as model:
        model.set(1, at=AT + 300.001)
    assert tuple(house.location) == ORIGIN
    assert_stands(house, AT + 300.001, AT + SIZE + 300.001)
    for cursor in (0, None):
        with spolia.edit(house) as model:
            model.cursor = cursor
        assert tuple(house.location) == ORIGIN


@MODES
def test_the_origin_follows_a_model_that_moves_far_and_is_undone_with_it(spolia, mode):
    ops.box(size=SIZE)
    obj, child = bpy.context.object, bpy.data.objects.new("Child", None)
    twin = bpy.data.objects.new("Twin", obj.data)
    for each in (child, twin):
        bpy.context.collection.objects.link(each)
    child.parent, twin.scale = obj, (2, 2, 2)
    bpy.ops.ed.undo_push()
    bpy.ops.object.mode_set(mode=mode)
    ops.rebuild("EXEC_DEFAULT", True)
    with spolia.edit(obj) as model:
        model.set(1, at=AT)
    bpy.ops.ed.undo_push()
    assert_stands(obj)
    assert tuple(twin.location) == tuple(2 * each for each in ORIGIN)
    assert tuple(child.matrix_world.translation) == (0, 0, 0)
    bpy.ops.ed.undo()
    assert_stands(bpy.context.object, np.zeros(3), SIZE)
    bpy.ops.ed.redo()
    assert_stands(bpy.context.object)
    with spolia.edit(bpy.context.object) as model:
        model.set(1, at=(0, 0, 0))
    assert tuple(bpy.context.object.location) == (0, 0, 0)


def test_picks_highlight_arrow_and_colors_are_where_the_mesh_is(house):
    select("faces", TOP)
    ops.extrude(distance=0.003)
    assert_stands(house, AT, AT + SIZE + (0, 0, 0.003))
    highlight, coloring = (
        internal("addon.viewport.highlight"),
        internal("addon.viewport.color_view_geometry"),
    )
    bpy.context.window_manager.spolia_color_by = "STEP"
    highlight.find_highlight(house.data), coloring.find_coloring(house.data)
    internal("addon.base.deferred_work").answer_all()
    for points in (
        highlight.find_highlight(house.data).outlines,
        coloring.find_coloring(house.data).points,
    ):
        assert_near(points.max(axis=0), LOCAL + SIZE + (0, 0, 0.003))
    bpy.context.window_manager.spolia_color_by = "NONE"
    arrow = internal("addon.viewport.gizmos").locate_arrow(house).translation
    np.testing.assert_allclose(arrow, TOP + ORIGIN + (0, 0, 0.003), rtol=1e-7)
    slicing = model_of(house).operation("slice")
    offered = internal("addon.edit.first_values").propose_for_selection(house.data, slicing)
    assert_near(offered["point"], TOP + ORIGIN + (0, 0, 0.003))


def test_a_hand_edit_of_a_millimetre_is_recorded_and_follows(spolia, house):
    select("faces", TOP)
    bpy.ops.mesh.extrude_region_move(TRANSFORM_OT_translate={"value": (0, 0.001, 1)})
    with spolia.edit(house) as model:
        model.set(1, at=AT + 1)
    assert_near(model_of(house).evaluate().positions.max(axis=0), AT + SIZE + (1, 1.001, 2))
    assert_stands(house, AT + 1, AT + SIZE + (1, 1.001, 2))


def test_a_new_shape_goes_to_the_cursor(house):
    bpy.context.scene.cursor.location = place = (512_360.03125, 5_432_120.5, 240)
    bpy.ops.object.mode_set(mode="EDIT")
    ops.box(size=(1, 1, 1))
    assert_stands(house, AT, np.add(place, 1))


def test_an_outline_from_edges_keeps_their_places(house):
    select("faces", TOP)
    ops.outline()
    result = model_of(house).evaluate()
    points = result.positions[list(result.faces[len(result.faces) - 1])]
    assert_near((points.min(axis=0), points.max(axis=0)), (AT + SIZE * (0, 0, 1), AT + SIZE))


def test_the_artists_data_is_carried(house):
    values = house.data.attributes.new("Age", "FLOAT", "POINT").data
    values.foreach_set("value", [each.co.x for each in house.data.vertices])
    select("faces", TOP)
    ops.inset(thickness=0.5)
    bpy.ops.object.mode_set(mode="OBJECT")
    ages = [each.value for each in house.data.attributes["Age"].data]
    assert len(ages) == 12
    assert_near(ages, [each.co.x for each in house.data.vertices])


def test_shape_keys_follow(spolia, house):
    house.shape_key_add()
    key = house.shape_key_add()
    with spolia.edit(house) as model:
        model.set(1, at=AT + 0.002)
    assert_near(np.min([each.co for each in key.data], axis=0), LOCAL + 0.002)


def test_applying_the_location_is_taken_back(house):
    bpy.ops.object.transform_apply(location=True)
    assert_stands(house)
    assert operations_of(house) == ["box"]
    assert "cannot be applied" in internal("addon.store.history_cache").get_entry(house.data).notice


def test_applying_a_scale_is_a_step(house):
    house.scale = (2, 2, 2)
    bounds = world_bounds(house)
    bpy.ops.object.transform_apply(location=False, scale=True)
    assert_stands(house, *bounds)
    assert operations_of(house) == ["box", "hand_transform"]


def test_compared_hypotheses_stand_beside_the_model(spolia, house):
    with spolia.edit(house) as model:
        model.add_hypothesis("A")
    internal("addon.edit.comparison").lay_out(bpy.context.scene, house)
    low, high = world_bounds(bpy.data.objects["A"])
    assert_near(high - low, SIZE)
    assert_near(low[1:], AT[1:])
    assert SIZE[0] < low[0] - AT[0] < 3 * SIZE[0]


def test_the_command_line_keeps_the_place(listing, tmp_path, monkeypatch):
    for name in ("WIDTH", "HEIGHT"):
        monkeypatch.setattr(internal("cli.blender.picture"), name, 96)
    main, near = internal("cli").main, tmp_path / "near.txt"
    near.write_text(f"1-box(size={tuple(SIZE.tolist())})\n")
    for source, name in ((listing, "a.blend"), (listing, "a.png"), (near, "b.png")):
        assert main(["build", str(source), "-o", str(tmp_path / name)]) == 0
    # In this process, a glTF export would make bpy 4.2 crash at exit.
    command = [sys.executable, "-m", "spolia", "build", listing, "-o", "a.glb"]
    subprocess.run(command, cwd=tmp_path, check=True)
    binary = (tmp_path / "a.glb").read_bytes()
    document = json.loads(binary[20 : 20 + struct.unpack_from("<I", binary, 12)[0]])
    box = document["accessors"][document["meshes"][0]["primitives"][0]["attributes"]["POSITION"]]
    x, y, z = np.add(document["nodes"][0]["translation"], box["min"])
    assert_near((x, -z, y), AT + SIZE * (0, 1, 0))  # Y is up in glTF.
    far, close = (
        np.array(bpy.data.images.load(str(tmp_path / f"{n}.png")).pixels[:]) for n in "ab"
    )
    assert np.abs(far - close).mean() < 1e-4 < far.std()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert_stands(bpy.context.object)


def cube(size, shift=0.0):
    bpy.ops.mesh.primitive_cube_add(size=2)
    for vertex in bpy.context.object.data.vertices:
        vertex.co = np.multiply(vertex.co, size / 2) + shift
    return bpy.context.object


def select_top(obj):
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_mode(type="FACE")
    bpy.ops.mesh.select_all(action="DESELECT")
    faces = bmesh.from_edit_mesh(obj.data).faces
    max(faces, key=lambda face: sum(each.co.z for each in face.verts)).select_set(True)


def test_a_far_mesh_is_started_in_its_place_with_its_data(spolia):
    obj = cube(2, 5e6)
    uvs = [each.vector[:] for each in obj.data.uv_layers[0].uv]
    ops.from_mesh()
    assert [each.vector[:] for each in obj.data.uv_layers[0].uv] == uvs
    select_top(obj)
    ops.extrude(distance=0.001)
    assert_stands(obj, np.full(3, 5e6 - 1), 5e6 + np.array((1, 1, 1.001)))


@pytest.mark.parametrize("size", [1e-9, 1e-5, 1e6, 1e12])
def test_tiny_and_huge_meshes_are_picked_and_edited(spolia, size):
    obj = cube(size)
    ops.from_mesh()
    select_top(obj)
    ops.extrude(distance=size)
    for vertex in bmesh.from_edit_mesh(obj.data).verts:
        vertex.co.z += size * vertex.select
    ops.inset(thickness=size / 4)
    assert operations_of(obj) == ["mesh", "extrude", "hand_move", "inset"]
    assert measure(obj)[0] == 14 and tuple(obj.location) == (0, 0, 0)
    np.testing.assert_allclose(world_bounds(obj)[1] / size, (0.5, 0.5, 2.5), rtol=1e-6)


@pytest.mark.parametrize("scale", [(1, 1, 0), (1, 0, 0), (0, 0, 0)])
def test_degenerate_meshes_are_picked_and_edited(spolia, scale):
    obj = cube(np.array(scale, float))
    ops.from_mesh()
    select_top(obj)
    ops.extrude(vector=(0, 0, 1))
    assert internal("addon.viewport.gizmos").locate_arrow(obj).translation.z == 1
    assert np.isfinite(
        internal("addon.viewport.highlight_geometry").build_highlight(model_of(obj), 2).triangles
    ).all()
    assert measure(obj)[::2] == (10, 1)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_mesh_without_finite_positions_is_refused(spolia, value):
    obj = cube(1)
    obj.data.attributes["position"].data.foreach_set("vector", np.full(24, value, np.float32))
    with pytest.raises(RuntimeError, match="no finite position"):
        ops.from_mesh()
    assert "spolia" not in obj.data


def test_a_model_too_large_for_a_mesh_is_refused(spolia, house):
    with pytest.raises(spolia.SpoliaError, match="too far"), spolia.edit(house) as model:
        model.add("scale", model.pick_faces(range(6)), factor=1e20)
        model.set(1, size=(1e20, 1, 1))
    assert_stands(house)
