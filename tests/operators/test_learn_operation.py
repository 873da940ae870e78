import bmesh
import bpy
import pytest
from blender_fixtures import internal, measure, select

ops = bpy.ops.spolia


def plain_cube(x, offset=None):
    """A cube of side 2, with each face poked if there is an offset."""
    bpy.ops.mesh.primitive_cube_add(location=(x, 0, 0))
    obj = bpy.context.object
    if offset is not None:
        copy = bmesh.new()
        copy.from_mesh(obj.data)
        bmesh.ops.poke(copy, faces=copy.faces, offset=offset)
        copy.to_mesh(obj.data)
        copy.free()
    return obj


def choose(before, after):
    for obj in bpy.data.objects:
        obj.select_set(obj in (before, after))
    bpy.context.view_layer.objects.active = after


def test_two_plain_meshes_side_by_side_teach_an_operation(spolia):
    before = plain_cube(0)
    assert not ops.learn_operation.poll()
    choose(before, plain_cube(5, offset=0))
    ops.learn_operation(name="Poke All")
    assert 'name = "Poke_All"' in bpy.data.texts["Poke_All.toml"].as_string()
    assert "spolia" not in before.data
    ops.polygon(sides=5)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    ops.poke_all()
    assert measure(bpy.context.object)[0] == 5


def test_two_histories_teach_an_operation(spolia):
    model, create = spolia.Model(), internal("addon.edit.objects").create_object
    model.add("square", size=1)
    before = create(model.copy(), "Before")
    model.add("triangulate", model.face_at((0.5, 0.5, 0)))
    choose(before, create(model, "After"))
    ops.learn_operation(name="fan")
    ops.box()
    select("faces", (0.5, 0.5, 1))
    ops.fan()
    assert measure(bpy.context.object) == (9, 1, 1)


def test_the_error_says_what_does_not_fit(spolia):
    choose(plain_cube(0), plain_cube(5))
    with pytest.raises(RuntimeError, match="'Cube' to 'Cube.001'.*nothing to learn"):
        ops.learn_operation()
    assert not bpy.data.texts


@pytest.mark.parametrize("neighbour", [(1, -1, 1), (-1, 1, 1)])
def test_selected_corners_are_paired(spolia, monkeypatch, neighbour):
    before, after = plain_cube(0), plain_cube(5, offset=0)
    for obj, others in (
        (before, [(-1, 1, 1), (-1, -1, 1), (1, -1, 1)]),
        (after, [(0, 0, 1), neighbour]),
    ):
        choose(obj, obj)
        select("verts", *others, (1, 1, 1))
        bpy.ops.object.mode_set(mode="OBJECT")
    inferring, seen = internal("kernel.inference.pipeline"), []
    infer = inferring.infer

    def watched(one, other, name, corners):
        for model, (face, vertex) in zip((one, other), corners or (), strict=False):
            result = model.evaluate()
            heights = set(result.positions[list(result.faces[face]), 2])
            seen.append((tuple(result.positions[vertex]), heights))
        return infer(one, other, name, corners=corners)

    monkeypatch.setattr(inferring, "infer", watched)
    choose(before, after)
    ops.learn_operation()
    assert seen == [((1, 1, 1), {1})] * 2 and "learned" in dir(ops)
