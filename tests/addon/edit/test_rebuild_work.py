"""A rebuild does work in proportion to what changed, and gives what the long way gives."""

import bmesh
import bpy
import numpy as np
import pytest
from blender_fixtures import assert_mesh_is_history, internal, operations_of, select, selected

SIDE = 30


@pytest.fixture
def calls(monkeypatch):
    """Start to record the arguments of a function of the package."""

    def record(module, name):
        owner, seen = internal(module), []
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: seen.append(given) or original(*given))
        return seen

    return record


def new_grid():
    """Unit squares, with random data on every domain, a selection and a wire."""
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=SIDE, y_subdivisions=SIDE, size=SIDE)
    obj, random = bpy.context.object, np.random.default_rng(1)
    select("faces", (0.5, 0.5, 0), (9.5, 9.5, 0))
    bpy.ops.object.mode_set(mode="OBJECT")
    for domain in ("POINT", "EDGE", "FACE", "CORNER"):
        items = obj.data.attributes.new(domain, "FLOAT", domain).data
        items.foreach_set("value", random.random(len(items)))
    obj.data.edges[3].use_seam = True
    bpy.ops.spolia.from_mesh()
    wired = bmesh.new()
    wired.from_mesh(obj.data)
    wired.edges.new((next(iter(wired.verts)), wired.verts.new((0, 0, 9))))
    wired.to_mesh(obj.data)
    wired.free()
    return obj


@pytest.fixture
def grid(spolia):
    obj = new_grid()
    with spolia.edit(obj) as model:
        model.add("inset", model.face_at((5.5, 5.5, 0)), thickness=0.1)
    return obj


EDITS = [
    lambda m: m.add("inset", m.face_at((0.5, 0.5, 0)), thickness=0.1),
    lambda m: m.add("extrude", m.face_at((0.5, 0.5, 0)), distance=1),
    lambda m: m.add("triangulate", m.face_at((1.5, 0.5, 0))),
    lambda m: m.add("insert", m.edge_at((4, 4.5, 0))),
    lambda m: m.add("loop_cut", m.edge_at((-7, -7.5, 0))),
    lambda m: m.add("delete", m.face_at((8.5, 2.5, 0))),
    lambda m: m.add("push_pull", m.face_at((-3.5, 5.5, 0)), distance=1),
    lambda m: m.mute(m.steps[-6].id),
    lambda m: m.mute(m.steps[-2].id),
    lambda m: setattr(m, "cursor", 1),
    lambda m: setattr(m, "cursor", None),
    lambda m: m.mute(m.steps[-6].id, muted=False),
]


def test_leaving_out_untouched_faces_changes_nothing(spolia, monkeypatch):
    def states():
        obj, found = new_grid(), []
        for change in EDITS:
            with spolia.edit(obj) as model:
                change(model)
            layers = internal("addon.attributes.artist_data").read_layers(obj.data, [])
            found.append({name: layer.values for name, layer in layers.items()})
            found[-1]["ends"] = internal("addon.mesh.reader").read_edge_ends(obj.data)
        return found

    quick = states()
    find_corner_keys = internal("kernel.model").find_corner_keys
    monkeypatch.setattr(internal("kernel.attributes.unchanged_faces"), "FEW_CORNERS", np.inf)
    monkeypatch.setattr(
        internal("addon.store.corner_keys"), "find_corner_keys", lambda m, *_: find_corner_keys(m)
    )
    for number, (ours, expected) in enumerate(zip(quick, states(), strict=True)):
        assert ours.keys() == expected.keys()
        for name, values in expected.items():
            np.testing.assert_array_equal(ours[name], values, f"{name} after edit {number}")


def test_a_local_step_pairs_and_keys_only_its_surroundings(spolia, grid, calls):
    transfers = calls("addon.attributes.transfer", "Transfer")
    keyed = calls("kernel.naming.ancestry", "_hand_down")
    with spolia.edit(grid) as model:
        step = model.add("inset", model.face_at((-5.5, -5.5, 0)), thickness=0.1)
    ((old, new, _),) = transfers
    # Two insets with their eight neighbours, and at most a face for each layer.
    assert len(old) < len(new) <= 2 * (5 + 8) + len(old.layers)
    assert {application.step for _, application, _ in keyed} == {step}


def test_a_geometric_edit_writes_and_hashes_only_the_shape(spolia, grid, calls):
    with spolia.edit(grid) as model:
        model.add("material", model.face_at((0.5, 0.5, 0)), name="Stone")
    written = [
        calls(f"addon.{each}", "attribute_data")
        for each in ("edit.mesh_writer", "mesh.element_ids")
    ]
    slots, digests = (
        calls("addon.attributes.step_materials", "_write"),
        calls("addon.mesh.reader", "_digest"),
    )
    applied = model._replay.applied
    with spolia.edit(grid) as model:
        model.set(2, thickness=0.2)
    assert [name for each in written for _, name in each] == ["position"]
    assert (len(slots), len(digests), model._replay.applied) == (0, 1, applied)


def test_a_drag_in_edit_mode_copies_the_mesh_once_and_never_loads_it(box, calls):
    select("faces", (0.5, 0.5, 1))
    edited = bmesh.from_edit_mesh(box.data)
    top = edited.select_history.active
    reads = calls("addon.edit.transaction", "read_arrays")
    loads = calls("addon.edit.mesh_writer", "load_into_edit_mode")
    with internal("addon.edit.transaction").edit_mesh(box.data) as model:
        model.set(2, vector=(1, 0, 1))
    assert (len(reads), len(loads)) == (1, 0)
    assert top.is_valid and selected("faces") == [(1.5, 0.5, 1)]
    slopes = sorted(round(face.normal.z, 3) for face in edited.faces)
    assert slopes == [-1, -0.707, 0, 0, 0.707, 1]
    assert_mesh_is_history(box)


def test_the_normals_around_a_few_moved_vertices_follow_in_edit_mode(spolia, grid):
    with spolia.edit(grid) as model:
        step = model.add("extrude", model.face_at((0.5, 0.5, 0)), vector=(0, 0, 1))
    bpy.ops.object.mode_set(mode="EDIT")
    with spolia.edit(grid) as model:
        model.set(step, vector=(1, 0, 1))
    edited = bmesh.from_edit_mesh(grid.data)
    elements = [*edited.faces, *(each for each in edited.verts if each.link_faces)]
    normals = np.array([each.normal for each in elements])
    edited.normal_update()
    np.testing.assert_allclose(normals, [each.normal for each in elements], atol=1e-5)


def test_a_slight_hand_edit_is_noticed_without_an_update(spolia, grid):
    grid.data.vertices[40].co.z = 2**-12
    with spolia.edit(grid) as model:
        model.set(2, thickness=0.2)
    assert operations_of(grid)[-1] == "hand_move" and grid.data.vertices[40].co.z == 2**-12


def test_a_local_hand_edit_walks_no_piece_and_few_faces(spolia, grid, calls):
    partitions = calls("kernel.history.capture.recorder", "partition")
    cycles = calls("kernel.history.capture.mesh_diff", "normalise_loop")
    grid.data.vertices[40].co.z = 1
    select("faces", (-9.5, 9.5, 0))
    bpy.ops.mesh.poke()
    assert internal("addon.edit.transaction").capture_hand_edits(grid.data)
    assert operations_of(grid)[-2:] == ["hand_move", "hand_patch"]
    assert not partitions and not cycles


@pytest.mark.parametrize("scale", [(2, 2, 2), (1, 3, 1), (-1, 1, 1)])
def test_a_large_mesh_that_moved_whole_is_one_transform(spolia, scale):
    bpy.ops.mesh.primitive_uv_sphere_add(segments=64, ring_count=40)
    bpy.ops.spolia.from_mesh()
    obj = bpy.context.object
    for vertex in obj.data.vertices:
        vertex.co = np.multiply(vertex.co, scale)
    assert internal("addon.edit.transaction").capture_hand_edits(obj.data)
    assert operations_of(obj) == ["mesh", "hand_transform"]


def test_other_objects_cause_no_reading(grid, calls):
    bpy.ops.mesh.primitive_cube_add()
    reads = [calls("addon.mesh.reader", "read_values"), calls("addon.store.storage", "read_text")]
    bpy.context.object.location.x = 1
    bpy.context.object.data.vertices[0].co.x = 3
    bpy.context.view_layer.update()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.object.mode_set(mode="OBJECT")
    assert reads == [[], []]
