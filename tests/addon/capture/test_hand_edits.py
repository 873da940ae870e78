import bmesh
import bpy
import pytest
from blender_fixtures import (
    BLUE,
    as_bmesh,
    assert_mesh_is_history,
    blue_faces,
    internal,
    measure,
    model_of,
    operations_of,
    select,
    selected,
    set_height,
)

ops, tools = bpy.ops.spolia, bpy.ops.mesh
both_modes = pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
UP = {"value": (0, 0, 1)}


def set_mode(mode):
    bpy.ops.object.mode_set(mode=mode)


def bevel():
    select("edges", (0.5, 0, 1))
    tools.bevel(offset=0.2, affect="EDGES")


def cut_off_a_corner():
    tools.select_all(action="SELECT")
    tools.bisect(plane_co=(1, 1, 0.5), plane_no=(1, 1, 1), use_fill=True, clear_outer=True)


def cut_the_top():
    select("verts", (0, 0, 1), (1, 1, 1))
    tools.vert_connect_path()


@both_modes
@pytest.mark.parametrize(
    ("by_hand", "taller"),
    [
        (lambda: bpy.ops.transform.translate(**UP), (6, 4, 4)),
        (lambda: tools.poke(offset=0.6), (9, 3.2, 3.6)),
        (lambda: tools.extrude_region_move(TRANSFORM_OT_translate=UP), (10, 4, 4)),
        (lambda: tools.inset(thickness=0.2), (10, 3, 3)),
        (lambda: tools.subdivide(), (9, 3, 3)),
        (cut_the_top, (7, 3, 3)),
    ],
)
def test_a_hand_edit_rises_with_its_wall(spolia, box, mode, by_hand, taller):
    by_hand()
    set_mode(mode)
    assert len(operations_of(box)) == (3 if mode == "OBJECT" else 2)
    set_height(spolia, box, 3)
    assert measure(box) == taller
    ops.step_mute(step=3)
    assert measure(box) == (6, 3, 3)


@pytest.mark.parametrize(
    "by_hand",
    [
        bevel,
        cut_off_a_corner,
        lambda: tools.delete(type="FACE"),
        lambda: tools.flip_normals(),
        lambda: tools.merge(type="CENTER"),
        lambda: tools.primitive_uv_sphere_add(segments=6, ring_count=4, location=(3, 0, 0)),
        lambda: (tools.select_all(action="SELECT"), tools.delete(type="VERT")),
    ],
)
def test_capture_keeps_the_shape(box, by_hand):
    by_hand()
    edited = measure(box)
    set_mode("OBJECT")
    assert measure(box) == edited and len(operations_of(box)) == 3
    assert_mesh_is_history(box)


def test_an_operator_reads_the_selection_made_before_the_capture(box):
    tools.poke()
    select("faces", (0.5, 1 / 6, 1), (1, 0.5, 0.5))
    ops.color(color=BLUE)
    assert operations_of(box)[2:] == ["hand_patch", "color"]
    assert blue_faces(box) == [(0.5, 0.1667, 1), (1, 0.5, 0.5)]


def test_the_order_of_clicks_is_kept(box):
    tools.subdivide()
    clicks = [(0.5, 1, 1), (0, 0, 0), (0.5, 0.5, 1)]
    select("verts", *clicks)
    ops.rebuild()
    assert selected("verts") == sorted(clicks)
    assert [tuple(each.co) for each in bmesh.from_edit_mesh(box.data).select_history] == clicks


def test_capture_leaves_the_active_step(box):
    box.data["spolia"]["active"] = 0
    tools.poke()
    ops.rebuild()
    assert internal("addon.store.storage").find_active_step(box.data).id == 2


def test_a_patch_that_cannot_follow_is_kept(box):
    select("faces", (1, 0.5, 0.5))
    tools.poke(offset=0.6)
    ops.step_mute(step=2)
    assert measure(box)[0] == 1
    ops.step_mute(step=2)
    assert measure(box) == (9, 1.2, 1)


def test_interpolated_and_foreign_numbers_are_unknown(box):
    ids, corners = internal("addon.mesh.element_ids"), model_of(box).evaluate().faces.corners
    tools.subdivide(number_cuts=3)
    with internal("addon.mesh.reader").open_plain(box.data) as plain:
        numbers = ids.read(plain, ids.VERTEX, corners, 8)
        assert ids.read(plain, ids.VERTEX, corners[::-1], 8) is None
    assert numbers.tolist() == [*range(8), *[-1] * 21]


@pytest.mark.parametrize("with_bmesh", [False, True])
def test_a_script_is_captured_before_an_edit(spolia, box, with_bmesh):
    set_mode("OBJECT")
    if with_bmesh:
        copy = as_bmesh(box)
        bmesh.ops.poke(copy, faces=[f for f in copy.faces if f.normal.z > 0.5], offset=0.6)
        copy.to_mesh(box.data)
        copy.free()
    else:
        for vertex in box.data.vertices:
            vertex.co.z *= 2
    set_height(spolia, box, 3)
    assert measure(box) == ((9, 3.2, 3.6) if with_bmesh else (6, 4, 4))


def test_leaving_sculpt_mode_captures(box):
    set_mode("SCULPT")
    box.data.vertices[0].co.z -= 1
    set_mode("OBJECT")
    assert operations_of(box)[2:] == ["hand_move"]


@pytest.mark.parametrize(("scale", "volume"), [((1, 1, 2), 6), ((2, 3, 2), 36), ((-1, 1, 2), -6)])
def test_an_applied_scale_scales_later_edits(spolia, box, scale, volume):
    set_mode("OBJECT")
    box.scale = scale
    bpy.ops.object.transform_apply()
    sign = 1 if measure(box)[1] > 0 else -1  # Some versions of Blender turn mirrored faces.
    assert operations_of(box)[2:] == ["hand_transform"]
    set_height(spolia, box, 3)
    assert measure(box) == (6, sign * abs(volume), 6)


@pytest.mark.parametrize(
    ("add", "faces", "volume"),
    [
        (lambda: tools.primitive_cube_add(size=1), 12, 4),
        (lambda: bpy.ops.object.duplicate(), 12, 4),
        (lambda: (ops.box(), ops.step_mute(step=1), ops.step_mute(step=1)), 12, 4),
    ],
)
def test_joining_keeps_the_active_history_and_the_other_geometry(spolia, box, add, faces, volume):
    set_mode("OBJECT")
    add()
    bpy.context.object.location.x = 5
    box.select_set(True)
    bpy.context.view_layer.objects.active = box
    bpy.ops.object.join()
    set_height(spolia, box, 3)
    assert operations_of(box) == ["square", "extrude", "mesh"]
    assert measure(box) == (faces, volume, 3)
    assert model_of(box).evaluate().colors[:, :3] == pytest.approx(0.8)


def test_separating_leaves_both_whole(spolia, box):
    tools.separate(type="SELECTED")
    set_mode("OBJECT")
    (lid,) = (obj for obj in bpy.data.objects if obj != box)
    for obj, faces, height in ((box, 5, 2), (lid, 1, 3)):
        assert_mesh_is_history(obj)
        set_height(spolia, obj, height)
        assert measure(obj)[::2] == (faces, height)


def paint_the_top(box, corners):
    edited = bmesh.from_edit_mesh(box.data)
    (top,) = (face for face in edited.faces if face.select)
    for loop in top.loops[:corners]:
        loop[edited.loops.layers.float_color["Spolia Color"]] = BLUE


@both_modes
def test_a_filled_face_becomes_a_color_step(spolia, box, mode):
    paint_the_top(box, 4)
    set_mode(mode)
    set_height(spolia, box, 2)
    assert operations_of(box)[2:] == ["color"] and blue_faces(box) == [(0.5, 0.5, 2)]


@both_modes
def test_a_stroke_becomes_an_attribute(spolia, box, mode):
    paint_the_top(box, 1)
    set_mode(mode)
    set_height(spolia, box, 2)
    set_mode("OBJECT")
    colors = [tuple(each.color) for each in box.data.attributes["Painted Color"].data]
    assert len(operations_of(box)) == 2 and colors.count(BLUE) == 1


def test_copied_and_blended_colors_are_no_painting(box):
    ops.color(color=BLUE)
    select("faces", (0.5, 0.5, 1))
    tools.poke()
    bevel()
    set_mode("OBJECT")
    assert "Painted Color" not in box.data.attributes and len(blue_faces(box)) >= 4


@both_modes
def test_loose_parts_stay_beside_the_history(spolia, box, mode):
    select("verts", (0, 0, 0))
    tools.extrude_vertices_move(TRANSFORM_OT_translate={"value": (-1, 0, 0)})
    select("faces", (0.5, 0.5, 1))
    tools.poke(offset=0.6)
    select("verts", (-1, 0, 0))
    set_mode(mode)
    set_height(spolia, box, 3)
    set_mode("EDIT")
    assert measure(box) == (9, 3.2, 3.6) and selected("verts") == [(-1, 0, 0)]
    (wire,) = (edge for edge in bmesh.from_edit_mesh(box.data).edges if edge.is_wire)
    assert sorted(end.co[:] for end in wire.verts) == [(-1, 0, 0), (0, 0, 0)]


def test_shape_keys_allow_a_loose_vertex(spolia, box):
    set_mode("OBJECT")
    box.data.vertices.add(1)
    box.data.vertices[8].co = (5, 0, 0)
    box.shape_key_add()
    set_height(spolia, box, 3)
    assert measure(box) == (6, 3, 3)
    assert box.data.shape_keys.reference_key.data[8].co[:] == (5, 0, 0)


def test_a_fault_in_capture_leaves_the_mesh_alone(spolia, box, monkeypatch, capsys):
    tools.poke(offset=0.6)
    with monkeypatch.context() as patch:
        patch.setattr(internal("addon.capture.vertex_paint"), "add_steps", lambda *_: 1 / 0)
        set_mode("OBJECT")
    assert "cannot become steps" in capsys.readouterr().out
    assert "cannot become steps" in internal("addon.store.history_cache").get_entry(box.data).notice
    assert measure(box) == (9, 1.2, 1.6) and len(operations_of(box)) == 2
    set_height(spolia, box, 3)
    assert measure(box) == (9, 3.2, 3.6)


def test_shape_keys_follow_positions_and_refuse_topology(spolia, box):
    set_mode("OBJECT")
    box.shape_key_add()
    for point in box.shape_key_add(name="Lean").data:
        point.co.x += point.co.z
    set_height(spolia, box, 3)
    lean = box.data.shape_keys.key_blocks["Lean"]
    assert {(p.co.x, p.co.z) for p in lean.data} == {(0, 0), (1, 0), (1, 3), (2, 3)}
    with pytest.raises(spolia.SpoliaError, match="shape keys"), spolia.edit(box) as model:
        model.mute(2)
    set_mode("EDIT")
    set_mode("OBJECT")
    assert measure(box) == (6, 3, 3) and len(operations_of(box)) == 2


def test_shape_keys_stay_on_their_vertices_through_a_capture(spolia, box):
    set_mode("OBJECT")
    box.shape_key_add()
    for point in box.shape_key_add(name="Lean").data:
        point.co.x += point.co.z
    select("faces", (0.5, 0.5, 1))
    tools.subdivide()
    tools.sort_elements(type="REVERSE", elements={"VERT", "FACE"})
    with pytest.raises(spolia.SpoliaError, match="leave Edit Mode"):
        set_height(spolia, box, 3)
    set_mode("OBJECT")
    set_height(spolia, box, 3)
    assert measure(box) == (9, 3, 3)
    for vertex, point in zip(
        box.data.vertices, box.data.shape_keys.key_blocks[1].data, strict=True
    ):
        assert (point.co - vertex.co)[:] == pytest.approx((vertex.co.z / 3, 0, 0))


def test_an_edit_made_without_the_addon_is_captured(spolia, box):
    spolia.unregister()
    try:
        tools.poke(offset=0.6)
        set_mode("OBJECT")
    finally:
        spolia.register()
    set_height(spolia, box, 3)
    assert measure(box) == (9, 3.2, 3.6)


def test_a_plain_mesh_takes_hand_edits_after_its_history_starts(spolia):
    tools.primitive_cube_add(size=2)
    ops.from_mesh()
    select("faces", (0, 0, 1))
    tools.extrude_region_move(TRANSFORM_OT_translate=UP)
    set_mode("OBJECT")
    cube = bpy.context.object
    assert operations_of(cube) == ["mesh", "hand_patch"] and measure(cube) == (10, 12, 2)
    assert ".spolia_vertex" in cube.data.attributes and "UVMap" in cube.data.uv_layers


def test_uvs_and_a_selection_alone_are_no_hand_edit(box):
    tools.select_all(action="SELECT")
    bpy.ops.uv.smart_project()
    tools.mark_seam()
    tools.hide()
    set_mode("OBJECT")
    assert len(operations_of(box)) == 2
