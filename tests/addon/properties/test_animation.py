import bpy
import numpy as np
import pytest
from blender_fixtures import internal, measure, model_of
from sidebar_text import drawn_sidebar


@pytest.fixture
def tower(spolia):
    """A unit cube: step 1 is a square, and step 2 its extrusion by a distance."""
    model = spolia.Model()
    model.add("square", size=1)
    model.add("extrude", model.face_at((0.5, 0.5, 0)), distance=1)
    return internal("addon.edit.objects").create_object(model, "Tower")


def key(obj, step, parameter, values):
    path = obj.data.spolia_view.data_path(step, parameter)
    item, field = path.rsplit(".", 1)
    for frame, value in values.items():
        setattr(obj.data.path_resolve(item), field, value)
        obj.data.keyframe_insert(path, frame=frame)


def seen_at(frame, name="Tower"):
    """The number of faces and the height that Blender evaluates."""
    if frame is not None:
        bpy.context.scene.frame_set(frame)
    mesh = bpy.data.objects[name].evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    return len(mesh.polygons), round(max(vertex.co.z for vertex in mesh.vertices), 4)


def reopen(tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))


def test_the_panels_own_field_takes_keyframes(tower, tmp_path):
    ((item, field),) = [each for each in drawn_sidebar().fields if each[1] == "extrude__distance"]
    assert item.bl_rna.properties[field].is_animatable
    item.keyframe_insert(field, frame=1)
    setattr(item, field, 3)
    assert measure(tower) == (6, 3, 3)
    item.keyframe_insert(field, frame=5)
    for _ in range(2):
        assert [seen_at(frame)[1] for frame in (1, 5, 3, 1)] == [1, 3, 2, 1]
        reopen(tmp_path)


def test_a_curve_stays_with_its_step(spolia, tower):
    key(tower, 2, "distance", {1: 1, 5: 3})
    with spolia.edit(tower) as model:
        model.cursor = 0
        first = model.add("square", size=0.5)
        model.cursor = None
        last = model.add("extrude", model.face_at((0.5, 0.5, 3)), distance=10)
    tower.data.spolia_view.row = 3
    assert (seen_at(1), seen_at(5)) == ((11, 11), (11, 13))
    bpy.ops.spolia.step_move(step=first, direction="DOWN")
    bpy.ops.spolia.step_remove(step=first)
    assert (seen_at(1), seen_at(5)) == ((10, 11), (10, 13))
    bpy.ops.spolia.step_remove(step=2)
    bpy.context.scene.frame_set(1)
    assert model_of(tower).step(last).parameters["distance"] == 10


def test_a_driver_follows_its_source_without_a_change_of_frame(tower):
    handle = bpy.data.objects.new("Handle", None)
    bpy.context.collection.objects.link(handle)
    driver = tower.data.driver_add(tower.data.spolia_view.data_path(2, "distance")).driver
    driver.expression = "2 * z + frame"
    variable = driver.variables.new()
    variable.name, variable.targets[0].id = "z", handle
    variable.targets[0].data_path = "location.z"
    assert seen_at(4) == (6, 4)
    handle.location.z = 1.5
    assert seen_at(None) == (6, 7)


def test_counts_angles_and_vectors_are_animated(spolia):
    model = spolia.Model()
    model.add("polygon", sides=3)
    model.add("extrude", model.pick_faces([0]), vector=(0, 0, 1))
    model.add("rotate", model.pick_faces([0]))
    model.mute(3)
    obj = internal("addon.edit.objects").create_object(model, "Tower")
    key(obj, 1, "sides", {1: 3, 5: 7})
    key(obj, 2, "vector", {1: (0, 0, 1), 5: (0, 0, 2)})
    key(obj, 3, "angle", {1: 0, 5: np.pi / 2})
    assert [seen_at(frame) for frame in (1, 5)] == [(5, 1), (9, 2)]
    assert model_of(obj).step(3).parameters["angle"] == 90


def test_a_curve_does_not_bring_back_an_alternative(spolia, tower):
    key(tower, 2, "distance", {1: 1, 5: 3})
    with spolia.edit(tower) as model:
        model.set(2, vector=(0, 0, 7))
    assert seen_at(3) == (6, 7)


def test_an_edit_from_a_script_is_what_gets_keyed(spolia, tower):
    path = tower.data.spolia_view.data_path(2, "distance")
    for frame, height in ((1, 2), (5, 4)):
        with spolia.edit(tower) as model:
            model.set(2, distance=height)
        tower.data.keyframe_insert(path, frame=frame)
    assert seen_at(3) == (6, 3)


def test_an_unkeyed_change_holds_until_the_frame_changes(spolia, tower):
    key(tower, 2, "distance", {1: 1, 5: 3})
    seen_at(1)
    with spolia.edit(tower) as model:
        model.set(2, distance=9)
    assert (seen_at(None), seen_at(5)) == ((6, 9), (6, 3))


def test_a_new_history_is_not_moved_by_the_curves_of_the_old(spolia, tower):
    key(tower, 2, "distance", {1: 3, 5: 1})
    bpy.ops.spolia.apply_history()
    bpy.ops.spolia.from_mesh()
    with spolia.edit(tower) as model:
        assert model.add("extrude", model.face_at((0.5, 0.5, 1)), distance=1) == 2
    assert seen_at(1) == (10, 2)


def test_playback_pushes_no_undo_step(tower):
    key(tower, 2, "distance", {1: 1, 5: 3})
    bpy.ops.ed.undo_push(message="Keyed")
    tower.location.x = 5
    bpy.ops.ed.undo_push(message="Moved")
    for frame in range(1, 6):
        seen_at(frame)
    bpy.ops.ed.undo()
    assert bpy.data.objects["Tower"].location.x == 0
    assert seen_at(3) == (6, 2)


def test_only_a_changed_number_costs_a_rebuild(tower, monkeypatch):
    animation, edits = internal("addon.properties.animation"), []
    with monkeypatch.context() as patch:
        patch.setattr(animation, "find_animated_fields", edits.append)
        tower.keyframe_insert("location")
        seen_at(2)
    assert not edits and not bpy.context.scene.render.use_lock_interface
    key(tower, 2, "distance", {1: 1, 5: 3})
    seen_at(1)
    edit_mesh = animation.edit_mesh
    monkeypatch.setattr(animation, "edit_mesh", lambda mesh: edits.append(1) or edit_mesh(mesh))
    for frame in (5, 6, 7):
        seen_at(frame)
    assert len(edits) == 1 and bpy.context.scene.render.use_lock_interface


def test_a_wrong_name_is_refused(spolia, tower):
    with pytest.raises(spolia.SpoliaError, match="no number 'distanse'.*distance"):
        tower.data.spolia_view.data_path(2, "distanse")
    with pytest.raises(spolia.SpoliaError, match="no step 9"):
        tower.data.spolia_view.data_path(9, "distance")


def render(tmp_path):
    """Save, reopen and render three frames of x from -2 to 2 and z from 0 to 4: their alphas."""
    scene = bpy.context.scene
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.location, scene.camera.rotation_euler = (0, -5, 2), (np.pi / 2, 0, 0)
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 4  # 4 pixels to a unit
    scene.render.engine, scene.render.film_transparent = "CYCLES", True
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.filter_width = 1, False, 0.01
    scene.render.resolution_x = scene.render.resolution_y = 16
    scene.render.filepath, scene.frame_end = str(tmp_path / "#"), 3
    reopen(tmp_path)
    bpy.ops.render.render(animation=True)
    pictures = [bpy.data.images.load(str(tmp_path / f"{frame}.png")) for frame in (1, 2, 3)]
    return [picture.pixels[:][3::4] for picture in pictures]


def test_each_rendered_frame_has_its_own_height_after_reopening(tower, tmp_path):
    key(tower, 2, "distance", {1: 1, 3: 3})
    assert [round(sum(alphas)) for alphas in render(tmp_path)] == [16, 32, 48]


def drive_by_height(obj, other, expression):
    driver = obj.data.driver_add(obj.data.spolia_view.data_path(2, "distance")).driver
    variable = driver.variables.new()
    variable.name, variable.targets[0].id = "height", other
    variable.targets[0].data_path = "dimensions[2]"
    driver.expression = expression


def another(tower, name):
    return internal("addon.edit.objects").create_object(model_of(tower), name)


def test_a_chain_of_driven_models_shows_one_frame(spolia, tower):
    # Blender lists them by name, which here is against the order of the chain.
    chain = [tower, *(another(tower, name) for name in "CBA")]
    for other, obj in zip(chain, chain[1:], strict=False):
        drive_by_height(obj, other, "height + 1")
    with spolia.edit(tower) as model:
        model.set(2, distance=7)
    assert [seen_at(None, name)[1] for name in "ABC"] == [10, 9, 8]
    key(tower, 2, "distance", {1: 1, 5: 3})
    for frame, height in ((5, 3), (1, 1), (3, 2)):
        bpy.context.scene.frame_set(frame)
        assert [seen_at(None, obj.name)[1] - height for obj in chain] == [0, 1, 2, 3]


def test_models_that_drive_each_other_do_not_hang(tower):
    other = another(tower, "Other")
    drive_by_height(other, tower, "height + frame")
    drive_by_height(tower, other, "height + frame")
    assert seen_at(2)[1] > 1


@pytest.mark.parametrize("is_persistent", [False, True])
def test_a_driven_model_is_rendered_in_its_frame(tower, tmp_path, is_persistent):
    driven, moving = another(tower, "Driven"), another(tower, "Moving")
    for frame, depth in ((1, -9), (2, 0)):  # The tower starts behind the camera.
        tower.location.y = depth
        tower.keyframe_insert("location", index=1, frame=frame)
    key(tower, 2, "distance", {1: 1, 3: 3})
    drive_by_height(driven, tower, "4 - height")
    tower.location.x, moving.location.x = -2, 1
    for frame in (1, 2, 3):
        moving.location.z = frame
        moving.keyframe_insert("location", frame=frame)
    bpy.context.scene.render.use_persistent_data = is_persistent
    covered = [np.reshape(each, (16, 4, 4)).mean(axis=2) for each in render(tmp_path)]
    assert [(each.sum(axis=0) / 4).round(1).tolist() for each in covered] == [
        [0, 0, 3, 1],
        [2, 0, 2, 1],
        [3, 0, 1, 1],
    ]
    assert [each[:, 3].argmax() // 4 for each in covered] == [1, 2, 3]


def test_the_bounds_follow_the_animation(tower):
    key(tower, 2, "distance", {1: 1, 5: 3})
    for frame, height in ((1, 1), (5, 3), (3, 2)):
        bpy.context.scene.frame_set(frame)
        assert tower.dimensions.z == pytest.approx(height)


def test_an_animation_plays_in_edit_mode(tower):
    key(tower, 2, "distance", {1: 1, 5: 3})
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.context.scene.frame_set(3)
    assert measure(tower) == (6, 2, 2)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert seen_at(5) == (6, 3) and len(model_of(tower).steps) == 2


def test_a_mesh_has_only_the_curves_of_its_own_slot(tower):
    key(tower, 2, "distance", {1: 1, 11: 3})
    other = bpy.data.meshes.new("Other")
    action = tower.data.animation_data.action
    if bpy.app.version >= (4, 4):
        other.animation_data_create().action = action
        other.animation_data.action_slot = action.slots.new("MESH", "Other")
    other["age"] = 1.0
    other.keyframe_insert('["age"]')
    curves = internal("addon.store.channels").list_curves
    assert [each.data_path for each in curves(other)] == ['["age"]']
    assert [each.data_path[-8:] for each in curves(tower.data)] == ["distance"]
