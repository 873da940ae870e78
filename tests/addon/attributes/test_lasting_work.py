"""Work that is held by numbers, or done while faces are away, outlasts rebuilds."""

import bmesh
import bpy
import numpy as np
import pytest
from blender_fixtures import (
    assert_mesh_is_history,
    internal,
    measure,
    operations_of,
    rounded,
    select,
    set_height,
)

ops, objects, tools = bpy.ops.spolia, bpy.ops.object, bpy.ops.mesh
TOP, BOTTOM, RIGHT, LEFT = (0.5, 0.5, 1), (0.5, 0.5, 0), (1, 0.5, 0.5), (0, 0.5, 0.5)
MODES = pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])


def assign(obj, name, *centres):
    obj.data.materials.append(bpy.data.materials.new(name))
    obj.active_material_index = len(obj.data.materials) - 1
    select("faces", *centres)
    objects.material_slot_assign()


def assigned(obj):
    objects.mode_set(mode="OBJECT")
    faces = [each for each in obj.data.polygons if each.material_index]
    return {rounded([f.center])[0]: obj.data.materials[f.material_index].name for f in faces}


def toggle(step, mode="OBJECT"):
    objects.mode_set(mode=mode)
    ops.step_mute(step=step)
    objects.mode_set(mode="OBJECT")


def vertex_at(obj, place):
    (index,) = (each.index for each in obj.data.vertices if tuple(each.co) == place)
    return index


def places(obj, indices):
    return rounded(obj.data.vertices[each].co for each in indices)


def split_upstream(spolia, obj, mode="OBJECT"):
    objects.mode_set(mode=mode)
    with spolia.edit(obj) as model:
        model.cursor = 1
        model.add("insert", model.edge_at((0.5, 0, 0)))
        model.cursor = None
    objects.mode_set(mode="OBJECT")


def evaluated(obj):
    return rounded(
        each.co for each in obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices
    )


@pytest.fixture
def sculpted(box):
    objects.mode_set(mode="OBJECT")
    box.modifiers.new("Detail", "MULTIRES")
    objects.multires_subdivide(modifier="Detail", mode="LINEAR")
    return box


@MODES
def test_multires_refuses_a_step_but_allows_a_length(spolia, sculpted, mode):
    before = evaluated(sculpted)
    with pytest.raises(spolia.SpoliaError, match="Multires"):
        split_upstream(spolia, sculpted, mode)
    objects.mode_set(mode="OBJECT")
    assert evaluated(sculpted) == before and len(operations_of(sculpted)) == 2
    set_height(spolia, sculpted, 2)
    assert measure(sculpted) == (6, 2, 2)


def test_multires_outlasts_a_hand_edit(sculpted):
    select("faces", BOTTOM)
    tools.poke()
    objects.mode_set(mode="OBJECT")
    assert (1, 1, 1) in evaluated(sculpted) and len(sculpted.data.polygons) == 9
    assert "Multires" in internal("addon.store.history_cache").get_entry(sculpted.data).notice


@pytest.mark.parametrize("is_target", [False, True])
def test_a_bound_modifier_refuses_a_change_of_topology(spolia, box, is_target):
    objects.mode_set(mode="OBJECT")
    tools.primitive_cube_add()
    bound, target = (bpy.context.object, box) if is_target else (box, bpy.context.object)
    bound.modifiers.new("Cling", "SURFACE_DEFORM").target = target
    bpy.context.view_layer.objects.active = bound
    objects.surfacedeform_bind(modifier="Cling")
    with pytest.raises(spolia.SpoliaError, match="Cling"):
        split_upstream(spolia, box)
    objects.surfacedeform_bind(modifier="Cling")
    split_upstream(spolia, box)
    assert len(box.data.vertices) == 10


@MODES
def test_skin_masks_and_face_sets_stay(spolia, box, mode):
    objects.mode_set(mode="OBJECT")
    mesh, corner = box.data, vertex_at(box, (1, 1, 1))
    box.vertex_groups.new().add([corner], 1, "REPLACE")
    box.modifiers.new("Skin", "SKIN")
    mesh.skin_vertices[0].data[corner].radius = 0.5, 0.75
    mesh.attributes.new(".sculpt_mask", "FLOAT", "POINT").data[corner].value = 1
    top = next(each.index for each in mesh.polygons if each.center.z == 1)
    mesh.attributes.new(".sculpt_face_set", "INT", "FACE").data[top].value = 5
    split_upstream(spolia, box, mode)
    corner, skin = vertex_at(box, (1, 1, 1)), mesh.skin_vertices[0].data
    assert tuple(skin[corner].radius) == (0.5, 0.75) and sum(e.use_root for e in skin) == 1
    assert mesh.attributes[".sculpt_mask"].data[corner].value == 1
    assert mesh.vertices[corner].groups[0].weight == 1
    sets = [each.value for each in mesh.attributes[".sculpt_face_set"].data]
    assert sets == [5 * (each.center.z == 1) for each in mesh.polygons]


def test_freestyle_marks_stay(spolia, box):
    select("edges", (1, 1, 0.5))
    tools.mark_freestyle_edge()
    split_upstream(spolia, box)
    marks = box.data.attributes.get("freestyle_edge")
    edges = box.data.edges
    (edge,) = (e for e in edges if (marks.data[e.index].value if marks else e.use_freestyle_mark))
    assert places(box, edge.vertices) == [(1, 1, 0), (1, 1, 1)]


@pytest.mark.parametrize("change", ["move", "remove", "rename"])
def test_faces_that_are_away_follow_their_slots(box, change):
    assign(box, "Unused")
    assign(box, "Red", RIGHT)
    assign(box, "Green", LEFT)
    toggle(2)
    if change == "remove":
        box.active_material_index = 1
        objects.material_slot_remove()
    else:
        objects.material_slot_move(direction="UP")
    if change == "rename":
        box.data.materials["Green"].name = "Moss"
    toggle(2)
    assert assigned(box) == {RIGHT: "Red", LEFT: "Moss" if change == "rename" else "Green"}


def test_a_covered_assignment_follows_its_slot(box):
    assign(box, "Red", TOP)
    assign(box, "Green", RIGHT)
    ops.material(name="Stone")
    objects.mode_set(mode="OBJECT")
    box.active_material_index = 1
    objects.material_slot_remove()
    ops.rebuild()
    assert assigned(box) == {RIGHT: "Stone"}
    toggle(3)
    assert assigned(box) == {RIGHT: "Green"}


def test_vertices_that_are_away_follow_their_groups(box):
    objects.mode_set(mode="OBJECT")
    for name, place in (("A", (0, 0, 1)), ("B", (1, 0, 1)), ("C", (1, 1, 1))):
        box.vertex_groups.new(name=name).add([vertex_at(box, place)], 1, "REPLACE")
    toggle(2)
    objects.vertex_group_move(direction="UP")
    box.vertex_groups.remove(box.vertex_groups["A"])
    toggle(2)
    members = {
        box.vertex_groups[each.group].name: tuple(vertex.co)
        for vertex in box.data.vertices
        for each in vertex.groups
    }
    assert members == {"B": (1, 0, 1), "C": (1, 1, 1)}


@MODES
def test_pieces_take_what_was_changed_while_they_were_away_and_keep_the_rest(box, mode):
    select("faces", RIGHT)
    ops.inset(thickness=0.2)
    assign(box, "Glass", RIGHT)
    tools.select_all(action="SELECT")
    bpy.ops.uv.smart_project(island_margin=0.05)
    objects.mode_set(mode="OBJECT")
    before = np.array([each.vector for each in box.data.uv_layers[0].uv])
    toggle(3, mode)
    assign(box, "Brick", RIGHT)
    toggle(3, mode)
    assert list(assigned(box).values()) == ["Brick"] * 5
    assert np.array_equal([each.vector for each in box.data.uv_layers[0].uv], before)
    assign(box, "Lead", RIGHT)
    toggle(3, mode)
    for each in box.data.uv_layers[0].uv:
        each.vector.x += 10
    toggle(3, mode)
    after = [each.vector for each in box.data.uv_layers[0].uv]
    assert np.allclose(after, before + np.array([10, 0]), atol=1e-4)
    assert sorted(assigned(box).values()) == ["Brick"] * 4 + ["Lead"]


@pytest.mark.parametrize("tool", ["subdivide", "flip_normals", "bevel"])
def test_muting_a_hand_edit_keeps_the_tops_data(box, tool):
    def top_uvs():
        objects.mode_set(mode="OBJECT")
        (top,) = (each for each in box.data.polygons if each.center.z == 1)
        uv = box.data.uv_layers[0].uv
        return rounded(
            (*box.data.vertices[vertex].co, *uv[corner].vector)
            for vertex, corner in zip(top.vertices, top.loop_indices, strict=True)
        )

    tools.select_all(action="SELECT")
    bpy.ops.uv.smart_project(island_margin=0.05)
    before = top_uvs()
    assign(box, "Tiles", TOP)
    getattr(tools, tool)(**({"offset": 0.1, "affect": "EDGES"} if tool == "bevel" else {}))
    toggle(3)
    assert assigned(box) == {TOP: "Tiles"}
    assert np.allclose(top_uvs(), before, atol=2e-4)


@MODES
def test_an_assignment_over_a_material_step_stays_until_a_step_says_otherwise(spolia, box, mode):
    select("faces", BOTTOM, TOP)
    ops.material(name="Stone")
    assign(box, "Moss", BOTTOM)
    objects.mode_set(mode=mode)
    set_height(spolia, box, 2)
    split_upstream(spolia, box, mode)
    assert sorted(assigned(box).values()) == ["Moss", "Stone"]
    with spolia.edit(box) as model:
        model.add("material", model.face_at(BOTTOM), name="Stone")
    assert list(assigned(box).values()) == ["Stone"] * 2


def test_deleting_only_faces_leaves_the_history_editable(spolia, box):
    tools.select_all(action="SELECT")
    tools.delete(type="ONLY_FACE")
    toggle(3)
    assert len(box.data.polygons) == 6


@pytest.fixture
def hooked(box):
    objects.mode_set(mode="OBJECT")
    hook, child = box.modifiers.new("Hook", "HOOK"), bpy.data.objects.new("Lamp", None)
    bpy.context.collection.objects.link(child)
    child.parent, child.parent_type = box, "VERTEX"
    child.parent_vertices[0] = vertex_at(box, (1, 1, 1))
    hook.vertex_indices_set([vertex_at(box, (1, 1, 1))])
    return lambda: places(box, [*hook.vertex_indices, child.parent_vertices[0]])


@MODES
def test_hooks_and_vertex_parents_keep_their_vertices(spolia, box, hooked, mode):
    split_upstream(spolia, box, mode)
    assert hooked() == [(1, 1, 1)] * 2


def test_hooks_outlast_a_deletion_that_is_recorded_in_edit_mode(spolia, box, hooked):
    select("verts", (0, 0, 0))
    tools.delete(type="VERT")
    assert internal("addon.edit.transaction").capture_hand_edits(box.data)
    objects.mode_set(mode="OBJECT")
    assert hooked() == [(1, 1, 1)] * 2


def test_a_hook_gets_back_a_vertex_that_was_away_and_a_child_is_reported(box, hooked):
    toggle(2)
    assert "Lamp" in internal("addon.store.history_cache").get_entry(box.data).notice
    toggle(2)
    assert places(box, box.modifiers["Hook"].vertex_indices) == [(1, 1, 1)]


def test_a_cancelled_drag_puts_hooks_back(spolia, box, hooked):
    snapshot = internal("addon.edit.snapshots").Snapshot(box.data)
    split_upstream(spolia, box)
    snapshot.restore()
    assert hooked() == [(1, 1, 1)] * 2


def test_the_slightest_move_is_recorded(box):
    objects.mode_set(mode="OBJECT")
    box.data.vertices[vertex_at(box, (0, 0, 0))].co.z = 2**-22
    ops.rebuild()
    assert operations_of(box)[-1] == "hand_move" and vertex_at(box, (0, 0, 2**-22)) >= 0
    assert_mesh_is_history(box)


def test_a_capture_that_misplaces_a_vertex_leaves_the_mesh_alone(spolia, box, monkeypatch):
    step = internal("kernel.history.capture.patch_step")
    monkeypatch.setattr(step, "measure_placement", lambda *_: (0.0, np.zeros(3)))
    tools.poke(offset=0.5)
    with pytest.raises(spolia.SpoliaError, match="elsewhere"):
        internal("addon.edit.transaction").capture_hand_edits(box.data)
    assert max(each.co.z for each in bmesh.from_edit_mesh(box.data).verts) == 1.5
    assert len(operations_of(box)) == 2
