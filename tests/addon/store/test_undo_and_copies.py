import json
import random

import bmesh
import bpy
import pytest
from blender_fixtures import (
    BLUE,
    assert_mesh_is_history,
    internal,
    measure,
    operations_of,
    set_height,
)

ops, tools = bpy.ops.spolia, bpy.ops.mesh
PUSHED = ("EXEC_DEFAULT", True)
undo, redo, push = bpy.ops.ed.undo, bpy.ops.ed.redo, bpy.ops.ed.undo_push


def tab():
    bpy.ops.object.editmode_toggle(*PUSHED)


def state():
    return measure(bpy.context.object)[0], len(operations_of(bpy.context.object))


@pytest.fixture
def undoable(box):
    bpy.ops.object.mode_set(mode="OBJECT")
    push()
    tab()


def test_undo_and_redo_across_leaving_edit_mode(undoable):
    tools.poke(*PUSHED)
    tab()
    tab()
    ops.step_mute(*PUSHED, step=3)
    states = [(6, 2), (9, 2), (9, 3), (9, 3), (6, 3)]
    for action, expected in ((undo, states[-2::-1]), (redo, states[1:])):
        for each in expected:
            action()
            assert state() == each


def test_one_undo_takes_back_an_operator_and_its_capture(undoable):
    tools.poke(*PUSHED)
    ops.color(*PUSHED, color=BLUE)
    for action, expected in ((undo, (9, 2)), (undo, (6, 2)), (redo, (9, 2)), (redo, (9, 4))):
        action()
        assert state() == expected


def test_a_capture_without_an_undo_step_is_undone_with_its_edit(undoable):
    tools.poke(*PUSHED)
    internal("addon.edit.transaction").capture_hand_edits(bpy.context.object.data)
    undo()
    assert state() == (6, 2)
    assert_mesh_is_history(bpy.context.object)


def test_an_applied_scale_is_still_one_after_undo_and_redo(spolia, undoable):
    tab()
    bpy.context.object.scale.z = 2
    push()
    bpy.ops.object.transform_apply(*PUSHED)
    undo()
    assert state() == (6, 2)
    redo()
    set_height(spolia, bpy.context.object, 3)
    assert measure(bpy.context.object) == (6, 6, 6)


def test_an_undone_step_never_comes_back_from_the_cache(spolia, undoable):
    ops.inset(*PUSHED, thickness=0.2)
    undo()
    set_height(spolia, bpy.context.object, 2)
    assert state() == (6, 2)


def test_undo_past_the_first_step(spolia):
    push()
    ops.square(*PUSHED)
    undo()
    assert not bpy.data.objects
    redo()
    ops.rebuild()
    assert state() == (1, 1)


def test_append_and_renaming(spolia, box, tmp_path):
    bpy.ops.object.mode_set(mode="OBJECT")
    path = str(tmp_path / "library.blend")
    bpy.data.libraries.write(path, {box})
    with bpy.data.libraries.load(path) as (source, target):
        target.objects = source.objects
    (appended,) = target.objects
    appended.name, appended.data.name = box.name, box.data.name
    set_height(spolia, appended, 2)
    assert measure(appended) == (6, 2, 2) and measure(box) == (6, 1, 1)


def test_a_deleted_object_is_refused(spolia, box):
    bpy.ops.object.mode_set(mode="OBJECT")
    with pytest.raises(spolia.SpoliaError, match="deleted"), spolia.edit(box):
        bpy.data.meshes.remove(box.data)
    with pytest.raises(spolia.SpoliaError, match="deleted"):
        set_height(spolia, box, 2)


def test_a_newer_history_is_left_alone(spolia, box):
    newer = json.dumps(json.loads(box.data["spolia"]["history"]) | {"version": 999})
    box.data["spolia"]["history"] = newer
    tools.poke()
    bpy.ops.object.mode_set(mode="OBJECT")
    with pytest.raises(spolia.SpoliaError, match="newer"):
        set_height(spolia, box, 2)
    assert measure(box) == (9, 1, 1) and box.data["spolia"]["history"] == newer


@pytest.mark.parametrize("in_object_mode", [False, True])
def test_apply_history_gives_a_plain_mesh_and_can_be_undone(undoable, in_object_mode):
    tools.poke(*PUSHED)
    if in_object_mode:
        tab()
    ops.apply_history(*PUSHED)
    mesh = bpy.context.object.data
    assert not [name for name in (*mesh.keys(), *mesh.attributes.keys()) if "spolia" in name]
    assert measure(bpy.context.object) == (9, 1, 1)
    undo()
    ops.rebuild()
    assert state() == (9, 3)


def on_a_face(action):
    def act(chance):
        if bpy.context.mode == "OBJECT":
            tab()
        faces = list(bmesh.from_edit_mesh(bpy.context.object.data).faces)
        if faces:
            tools.select_all(action="DESELECT")
            chance.choice(faces).select_set(True)
            action(chance.uniform(0.05, 0.2))

    return act


def duplicate(chance):
    if bpy.context.mode != "OBJECT":
        tab()
    bpy.ops.object.duplicate(*PUSHED, linked=chance.random() < 0.3)


def resize(chance):
    set_height(internal("addon.edit.transaction"), bpy.context.object, chance.uniform(1, 2))
    push()


def there_and_back(_):
    if undo.poll() and not redo.poll():
        before = measure(bpy.context.object), operations_of(bpy.context.object)
        undo()
        if redo.poll():  # The first step of a file opened in Edit Mode cannot be undone.
            redo()
        assert (measure(bpy.context.object), operations_of(bpy.context.object)) == before


@pytest.mark.parametrize("seed", range(8))
def test_any_mix_ends_with_the_mesh_of_the_stored_history(undoable, tmp_path, seed):
    def reopen(_):
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "mix.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "mix.blend"))
        push()

    def lift(length):
        return {"value": (0, length / 2, length)}

    actions = [
        on_a_face(lambda x: ops.extrude(*PUSHED, distance=x)),
        on_a_face(lambda x: ops.triangulate(*PUSHED)),
        on_a_face(lambda x: tools.poke(*PUSHED, offset=x)),
        on_a_face(lambda x: tools.inset(*PUSHED, thickness=x / 4)),
        on_a_face(lambda x: tools.subdivide(*PUSHED)),
        on_a_face(lambda x: tools.extrude_region_move(*PUSHED, TRANSFORM_OT_translate=lift(x))),
        on_a_face(lambda x: bpy.ops.transform.translate(*PUSHED, **lift(x))),
        *[lambda _: undo.poll() and undo()] * 3,
        lambda _: redo.poll() and redo(),
        lambda _: tab(),
        there_and_back,
        duplicate,
        resize,
        reopen,
    ]
    chance = random.Random(seed)
    for _ in range(30):
        chance.choice(actions)(chance)
    shape = measure(bpy.context.object)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert measure(bpy.context.object) == pytest.approx(shape, abs=1e-4)
    for obj in bpy.data.objects:
        assert_mesh_is_history(obj)
