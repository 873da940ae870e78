import bmesh
import bpy
import numpy as np
import pytest
from blender_fixtures import internal, rounded, select, selected

TOP, SIDE = (0.5, 0.5, 1), (1, 0.5, 0.5)
AFFINE = np.array([[0.3, 0.1], [-0.2, 0.5], [0.7, 0.9]])


@pytest.fixture(params=["OBJECT", "EDIT"])
def edit(request, spolia):
    """Change the history in one mode, and come back to Object Mode."""

    def run(change):
        bpy.ops.object.mode_set(mode=request.param)
        with spolia.edit(bpy.context.object) as model:
            step = change(model)
        assert {each.status for each in model.evaluate().steps.values()} <= {"ok", "muted"}
        bpy.ops.object.mode_set(mode="OBJECT")
        assert not bpy.context.object.data.validate()
        return step

    return run


@pytest.fixture
def mesh(box):
    bpy.ops.object.mode_set(mode="OBJECT")
    return box.data


def points(mesh):
    return np.array([mesh.vertices[loop.vertex_index].co for loop in mesh.loops])


def uvs(mesh, name="UVMap"):
    return np.array([each.vector for each in mesh.uv_layers[name].uv])


def unwrap(mesh, name="UVMap"):
    layer = mesh.uv_layers.get(name) or mesh.uv_layers.new(name=name)
    layer.uv.foreach_set("vector", (points(mesh) @ AFFINE).ravel())


def face(mesh, centre):
    (found,) = (each for each in mesh.polygons if np.allclose(each.center, centre, atol=1e-5))
    return found


def painted(mesh):
    return rounded(each.center for each in mesh.polygons if each.material_index)


def paint(mesh, *centres):
    mesh.materials.append(bpy.data.materials.new("Paint"))
    for centre in centres:
        face(mesh, centre).material_index = 1


def middle(mesh, edge):
    return np.mean([mesh.vertices[each].co for each in edge.vertices], axis=0)


def storey(model, height=1):
    return model.add("extrude", model.face_at((0.5, 0.5, height)), vector=(0, 0, 1))


SPLITS = {
    "triangulate": lambda m: m.add("triangulate", m.face_at(TOP)),
    "subdivide": lambda m: m.add("subdivide", m.face_at(TOP), levels=3),
    "inset": lambda m: m.add("inset", m.face_at(TOP)),
    "loop_cut": lambda m: m.add("loop_cut", m.edge_at((1, 0, 0.5))),
    "insert": lambda m: m.add("insert", m.edge_at((1, 0, 0.5))),
}


@pytest.mark.parametrize("split", SPLITS)
def test_pieces_interpolate_and_inherit(mesh, edit, split):
    unwrap(mesh)
    paint(mesh, TOP)
    group = bpy.context.object.vertex_groups.new(name="Height")
    group.add([each.index for each in mesh.vertices if each.co.z], 1, "REPLACE")
    for edge in mesh.edges:
        edge.use_seam = np.allclose(middle(mesh, edge)[:2], (1, 0))

    def check():
        assert np.allclose(uvs(mesh), points(mesh) @ AFFINE, atol=1e-5)
        assert all(f.material_index == (f.normal.z > 0.9) for f in mesh.polygons)
        assert all(e.use_seam == np.allclose(middle(mesh, e)[:2], (1, 0)) for e in mesh.edges)
        weights = [sum(each.weight for each in vertex.groups) for vertex in mesh.vertices]
        assert np.allclose(weights, [vertex.co.z for vertex in mesh.vertices], atol=1e-5)
        assert bpy.context.object.vertex_groups.keys() == ["Height"]

    step = edit(SPLITS[split])
    assert len(mesh.vertices) > 8
    check()
    edit(lambda model: model.mute(step))
    check()
    edit(lambda model: model.mute(step, False))
    check()


def test_cuts_that_move_are_interpolated_again(mesh, edit):
    step = edit(SPLITS["loop_cut"])
    unwrap(mesh)
    for cuts in (2, 5, 3, 1):
        edit(lambda model, cuts=cuts: model.set(step, cuts=cuts))
        assert np.allclose(uvs(mesh), points(mesh) @ AFFINE, atol=1e-5)


def test_a_cap_inherits_and_new_walls_unfold_from_it(mesh, edit):
    mesh.uv_layers.new().uv.foreach_set("vector", points(mesh)[:, :2].ravel() / 2)
    paint(mesh, TOP)
    face(mesh, TOP).use_smooth = True
    edit(storey)
    for each in mesh.polygons:
        assert each.material_index == each.use_smooth == (each.center.z > 1)
        own = uvs(mesh)[each.loop_indices]
        if each.center.z > 1:
            assert np.allclose(np.linalg.norm(own - np.roll(own, 1, axis=0), axis=1), 0.5)
    cap = face(mesh, (0.5, 0.5, 2)).loop_indices
    assert np.allclose(uvs(mesh)[cap], points(mesh)[cap, :2] / 2)


def test_data_comes_back_with_its_faces_after_reopening(mesh, edit, tmp_path):
    step = edit(storey)
    unwrap(mesh)
    paint(mesh, (1, 0.5, 1.5))
    edit(lambda model: model.mute(step))
    assert painted(mesh) == []
    face(mesh, TOP).material_index = 1
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    edit(lambda model: model.mute(step, False))
    mesh = bpy.context.object.data
    assert painted(mesh) == [(0.5, 0.5, 2), (1, 0.5, 1.5)]
    assert np.allclose(uvs(mesh), points(mesh) @ AFFINE, atol=1e-6)
    assert "spolia_archive" not in mesh


def test_a_rollback_to_nothing_loses_nothing(mesh, edit):
    unwrap(mesh)
    mesh.shade_smooth()
    paint(mesh, SIDE)
    for cursor in (0, 1, None):
        edit(lambda model, cursor=cursor: setattr(model, "cursor", cursor))
    assert painted(mesh) == [SIDE] and all(each.use_smooth for each in mesh.polygons)
    assert np.allclose(uvs(mesh), points(mesh) @ AFFINE, atol=1e-6)


@pytest.mark.parametrize("operation", ["array", "mirror"])
def test_copies_take_after_their_originals(mesh, edit, operation):
    paint(mesh, TOP)
    unwrap(mesh)
    original = rounded(uvs(mesh))
    edit(lambda model: model.add(operation, model.face_at(SIDE)))
    assert len(mesh.polygons) > 6 and set(rounded(uvs(mesh))) == set(original)
    assert all(each.material_index == (each.normal.z > 0.9) for each in mesh.polygons)


def test_marks_follow_a_smoothing(mesh, edit):
    paint(mesh, TOP)
    for edge in mesh.edges:
        edge.use_seam = bool(middle(mesh, edge)[2] == 1)
    edit(lambda model: model.add("catmull_clark", model.face_at(TOP)))
    top = [key for each in mesh.polygons if each.material_index for key in each.edge_keys]
    rim = {key for key in top if top.count(key) == 1}
    assert len(top) * 6 == len(mesh.loops) and rim == {e.key for e in mesh.edges if e.use_seam}


def test_attributes_of_every_type_and_domain_stay(mesh, edit):
    layouts = internal("addon.attributes.artist_data")._LAYOUTS
    kinds = bpy.types.Attribute.bl_rna.properties["data_type"].enum_items.keys()

    def snapshot():
        places = {
            "POINT": [tuple(each.co) for each in mesh.vertices],
            "EDGE": [tuple(middle(mesh, each)) for each in mesh.edges],
            "FACE": [tuple(each.center) for each in mesh.polygons],
            "CORNER": [
                (*mesh.vertices[v].co, *f.center) for f in mesh.polygons for v in f.vertices
            ],
        }
        return {
            (each.name, place): np.array(getattr(item, layouts[each.data_type][0])).tolist()
            for each in mesh.attributes
            if each.name.startswith("my")
            for place, item in zip(places[each.domain], each.data, strict=True)
        }

    random = np.random.default_rng(1)
    for domain in ("POINT", "EDGE", "FACE", "CORNER"):
        for kind in kinds:
            items = mesh.attributes.new(f"my {kind} {domain}", kind, domain).data
            name, dtype, width = layouts[kind]
            if kind == "STRING":
                for index, item in enumerate(items):
                    item.value = b"n%d" % index
            else:
                items.foreach_set(name, (random.random(len(items) * width) * 3 - 1).astype(dtype))
    before = snapshot()
    step = edit(lambda model: model.add("delete", model.face_at(TOP)))
    assert snapshot().items() < before.items()
    edit(lambda model: model.remove(step))
    assert snapshot() == before


def test_active_and_render_marks_stay(mesh, edit):
    for name in "CAB":
        unwrap(mesh, name)
    mesh.uv_layers["A"].active, mesh.uv_layers["B"].active_render = True, True
    mesh.color_attributes.active_color = mesh.color_attributes.new("Dirt", "BYTE_COLOR", "POINT")
    edit(storey)
    marks = [(each.name, each.active, each.active_render) for each in mesh.uv_layers]
    assert marks == [("C", False, False), ("A", True, False), ("B", False, True)]
    assert mesh.color_attributes.active_color_name == "Dirt"


def test_selection_and_hiding_stay(mesh, edit):
    select("faces", SIDE)
    bpy.ops.mesh.hide()
    select("faces", TOP)
    edit(storey)
    assert rounded(each.center for each in mesh.polygons if each.hide) == [SIDE]
    bpy.ops.object.mode_set(mode="EDIT")
    assert selected("faces") == [(0.5, 0.5, 2)]
    assert [z for *_, z in selected("verts")] == [2] * 4


def test_loose_vertices_and_wires_stay(spolia, edit):
    bpy.ops.mesh.primitive_cube_add(size=1, location=(0.5, 0.5, 0.5))
    bpy.ops.object.transform_apply()
    mesh, made = bpy.context.object.data, bmesh.new()
    made.verts.new((7, 7, 7))
    made.from_mesh(mesh)
    origin = next(each for each in made.verts if not each.co.length)
    made.edges.new((origin, made.verts.new((-2, 0, 0)))).seam = True
    made.to_mesh(mesh)
    made.free()
    unwrap(mesh)
    bpy.ops.spolia.from_mesh()
    assert np.allclose(uvs(mesh), points(mesh) @ AFFINE)
    step = edit(storey)
    edit(lambda model: model.set(step, vector=(0, 0, 2)))
    assert len(mesh.vertices) == 14 and (7, 7, 7) in rounded(each.co for each in mesh.vertices)
    assert rounded(middle(mesh, each) for each in mesh.edges if each.use_seam) == [(-1, 0, 0)]


def test_keys_are_made_only_for_data_and_old_states_are_replayed_once(mesh, edit, monkeypatch):
    module, calls = internal("addon.store.corner_keys"), []
    find_corner_keys = module.find_corner_keys
    monkeypatch.setattr(
        module, "find_corner_keys", lambda *given: calls.append(1) or find_corner_keys(*given)
    )
    select("faces")
    step = edit(storey)
    assert not calls and "spolia_archive" not in mesh
    unwrap(mesh)
    edit(SPLITS["insert"])
    calls.clear()
    edit(lambda model: model.set(step, vector=(0, 0, 2)))
    assert not calls
    edit(lambda model: model.mute(step))
    assert len(calls) == 1


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: "text"])
def test_a_damaged_archive_is_reported_and_harms_nothing_visible(mesh, edit, damage):
    step = edit(storey)
    paint(mesh, SIDE)
    edit(lambda model: model.mute(step))
    mesh["spolia_archive"] = damage(mesh["spolia_archive"])
    with internal("addon.edit.transaction").edit_mesh(mesh) as model:
        model.mute(step, False)
    assert "damaged" in internal("addon.store.history_cache").get_entry(mesh).notice
    assert painted(mesh) == [SIDE]


def test_undo_brings_back_the_archive_of_its_time(mesh, edit):
    step = edit(storey)
    paint(mesh, (1, 0.5, 1.5))
    edit(lambda model: model.mute(step))
    bpy.ops.ed.undo_push()
    edit(lambda model: model.mute(step, False))
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    assert painted(bpy.context.object.data) == []
    edit(lambda model: model.mute(step, False))
    assert painted(bpy.context.object.data) == [(1, 0.5, 1.5)]


def test_a_hand_edit_keeps_its_data_when_it_becomes_a_step(mesh, edit):
    select("faces", TOP)
    bpy.ops.mesh.poke()
    bpy.ops.object.mode_set(mode="OBJECT")
    unwrap(mesh)
    paint(mesh, (0.5, 1 / 6, 1))
    edit(lambda model: model.add("triangulate", model.face_at(SIDE)))
    assert painted(mesh) == rounded([(0.5, 1 / 6, 1)]) and len(mesh.polygons) == 12
    assert np.allclose(uvs(mesh), points(mesh) @ AFFINE, atol=1e-5)


def test_an_opening_keeps_the_wall_around_it(mesh, edit):
    unwrap(mesh)
    paint(mesh, SIDE)
    window = {"width": 0.4, "height": 0.4, "sill": 0.3}
    step = edit(lambda model: model.add("opening", model.face_at(SIDE), **window))
    for muted in (False, True, False):
        edit(lambda model, muted=muted: model.mute(step, muted))
        wall = [each for each in mesh.polygons if each.center.x > 0.9999]
        own = [corner for each in wall for corner in each.loop_indices]
        assert wall and all(each.material_index for each in wall)
        assert np.allclose(uvs(mesh)[own], points(mesh)[own] @ AFFINE, atol=1e-5)


@pytest.mark.parametrize("has_group", [False, True])
def test_shape_keys_outlast_the_recording_of_a_cut(spolia, box, mesh, has_group):
    if has_group:
        box.vertex_groups.new().add([0], 1, "REPLACE")
    box.shape_key_add()
    box.shape_key_add().data[0].co.z = -5
    select("faces", (0.5, 0.5, 0))
    bpy.ops.mesh.quads_convert_to_tris()
    bpy.ops.object.mode_set(mode="OBJECT")
    with spolia.edit(box) as model:
        assert len(model.steps) == 3
    basis, key = ([point.co for point in each.data] for each in mesh.shape_keys.key_blocks)
    assert basis == [each.co for each in mesh.vertices] and max(co.z for co in basis) == 1
    assert sorted(b.z - a.z for a, b in zip(basis, key, strict=True)) == [-5] + [0] * 7
