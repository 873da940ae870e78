import bmesh
import bpy
import pytest
from blender_fixtures import (
    BLUE,
    blue_faces,
    internal,
    measure,
    model_of,
    select,
    selected,
    set_height,
)

ops = bpy.ops.spolia
both_modes = pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])


@both_modes
def test_edit_rebuilds_flat_faces_with_visible_colors(spolia, box, mode):
    bpy.ops.object.mode_set(mode=mode)
    with spolia.edit(box) as model:
        model.add("color", model.face_at((1, 0.5, 0.5)), color=BLUE)
        model.add("triangulate", model.face_at((0.5, 0.5, 1)))
        model.set(2, vector=(0, 0, 3))
    assert measure(box) == (9, 3, 3) and blue_faces(box) == [(1, 0.5, 1.5)]
    bpy.ops.object.mode_set(mode="OBJECT")
    assert box.data.color_attributes.active_color.domain == "CORNER"
    assert not any(face.use_smooth for face in box.data.polygons)
    (viewport,) = (a for a in bpy.data.screens["Layout"].areas if a.type == "VIEW_3D")
    assert viewport.spaces.active.shading.color_type == "VERTEX"


def test_a_new_length_keeps_the_selection_uvs_and_weights(spolia, box):
    bpy.ops.mesh.uv_texture_add()
    bpy.ops.object.vertex_group_assign_new()
    set_height(spolia, box, 2)
    assert selected("faces") == [(0.5, 0.5, 2)]
    bpy.ops.object.mode_set(mode="OBJECT")
    assert len(box.data.uv_layers) == 1
    assert [vertex.co.z for vertex in box.data.vertices if vertex.groups] == [2] * 4


def test_a_failed_block_and_a_late_edit_change_nothing(spolia, box):
    with pytest.raises(ZeroDivisionError), spolia.edit(box) as model:
        model.set(1, size=5)
        raise ZeroDivisionError
    model.mute(2)
    set_height(spolia, box, 2)
    assert measure(box) == (6, 2, 2)


def test_what_cannot_be_edited(spolia, box):
    with pytest.raises(spolia.SpoliaError, match="already being edited"), spolia.edit(box):
        set_height(spolia, box, 2)
    for thing, message in [
        (None, "expected a Blender object"),
        (bpy.data.objects.new("Empty", None), "not a mesh"),
        (bpy.data.objects.new("Plain", bpy.data.meshes.new("Plain")), "no history"),
    ]:
        with pytest.raises(spolia.SpoliaError, match=message):
            set_height(spolia, thing, 2)


def paint():
    edited = bmesh.from_edit_mesh(bpy.context.object.data)
    next(iter(edited.faces)).loops[0][edited.loops.layers.float_color[0]] = BLUE


def add_loose_edge():
    select("verts", (0, 0, 0), (1, 1, 1))
    bpy.ops.mesh.edge_face_add()


@both_modes
@pytest.mark.parametrize(
    "by_hand",
    [
        lambda: bpy.ops.transform.translate(value=(0, 0, 1)),
        lambda: bpy.ops.mesh.poke(),
        lambda: bpy.ops.mesh.flip_normals(),
        add_loose_edge,
        paint,
    ],
)
def test_hand_edits_can_be_discarded(spolia, box, mode, by_hand):
    by_hand()
    ops.rebuild(discard_hand_edits=True)
    bpy.ops.object.mode_set(mode=mode)
    set_height(spolia, box, 5)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert measure(box) == (6, 5, 5) and len(box.data.edges) == 12


def test_the_history_survives_reopening_even_without_the_addon(spolia, box, tmp_path):
    path = str(tmp_path / "box.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    spolia.unregister()
    bpy.ops.wm.open_mainfile(filepath=path)
    bpy.ops.wm.save_mainfile()
    spolia.register()
    bpy.ops.wm.open_mainfile(filepath=path)
    set_height(spolia, bpy.context.object, 4)
    assert measure(bpy.context.object) == (6, 4, 4)


@pytest.mark.parametrize(("linked", "height"), [(False, 1), (True, 2)])
def test_duplicates(spolia, box, linked, height):
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.object.duplicate(linked=linked)
    set_height(spolia, bpy.context.object, 2)
    assert measure(bpy.context.object)[2] == 2 and measure(box)[2] == height
    assert model_of(box).step(2).parameters["vector"] == (0, 0, height)


def test_a_linked_mesh_is_read_only(spolia, box, tmp_path):
    bpy.ops.object.mode_set(mode="OBJECT")
    path = str(tmp_path / "library.blend")
    bpy.data.libraries.write(path, {box})
    with bpy.data.libraries.load(path, link=True) as (source, target):
        target.objects = source.objects
    with pytest.raises(spolia.SpoliaError, match="read-only"):
        set_height(spolia, target.objects[0], 2)


@both_modes
def test_undo_and_redo_keep_history_and_mesh_together(spolia, box, mode):
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.ed.undo_push()
    bpy.ops.object.mode_set(mode=mode)
    bpy.ops.ed.undo_push()
    ops.step_mute("EXEC_DEFAULT", True, step=2)  # noqa: FBT003
    for action, faces in ((bpy.ops.ed.undo, 6), (bpy.ops.ed.redo, 1), (bpy.ops.ed.undo, 6)):
        action()
        obj = bpy.context.object
        assert measure(obj)[0] == len(model_of(obj).evaluate().faces) == faces
    set_height(spolia, obj, 2)
    assert measure(obj) == (6, 2, 2)


@pytest.mark.parametrize("stored", [{"history": '{"format": '}, {"history": 3}, "text"])
def test_a_damaged_history_leaves_the_mesh_alone(spolia, box, stored):
    box.data["spolia"] = stored
    with pytest.raises(RuntimeError, match="history of 'Square'"):
        ops.rebuild(discard_hand_edits=True)
    assert measure(box) == (6, 1, 1)


def test_the_replay_is_kept_between_edits(spolia, box, monkeypatch):
    monkeypatch.setattr(internal("addon.store.storage"), "loads", None)
    with spolia.edit(box) as first:
        pass
    with spolia.edit(box) as second:
        assert second is first
