"""A rebuild that is stopped half way is known as such, and done again without any loss."""

import sys
import threading
from contextlib import contextmanager
from inspect import CO_GENERATOR
from pathlib import Path

import bpy
import numpy as np
import pytest
from blender_fixtures import (
    assert_mesh_is_history,
    empty_scene,
    internal,
    measure,
    model_of,
    operations_of,
)

LISTING = """
1-box()
2-array(face_at(0.5, 0.5, 1), count=2, offset=(0, 0, 2))
3-material(face_at(0.5, 0.5, 1), name="Stone") certainty=extant
"""
REFUSAL = "Writing to ID classes in this context is not allowed: Mesh datablock"


def dressed(spolia):
    """Two cubes with UVs, weights, paint, a wire, and a child on a vertex."""
    obj = internal("addon.edit.objects").create_object(spolia.loads(LISTING), "Cubes")
    mesh, random = obj.data, np.random.default_rng(0)
    mesh.uv_layers.new(name="UV").data.foreach_set("uv", random.random(96))
    mesh.color_attributes.new("Dirt", "FLOAT_COLOR", "POINT")
    mesh.attributes["Dirt"].data.foreach_set("color", random.random(64))
    mesh.color_attributes.default_color_name = "Dirt"
    obj.vertex_groups.new(name="Top").add([3, 9], 0.5, "REPLACE")
    mesh.vertices.add(1)
    child = bpy.data.objects.new("Child", None)
    child.parent, child.parent_type, child.parent_vertices = obj, "VERTEX", (12, 0, 0)
    internal("addon.edit.transaction").rebuild(mesh)
    return obj


def change(spolia, obj):
    """New vertex numbers, a new material, and a new origin."""
    with spolia.edit(obj) as model:
        model.cursor = 0
        model.add("square", at=(500_000, 9, 0))
        model.cursor = None
        model.set(1, at=(500_000, 0, 0))
        model.set(2, count=3)
        model.set(3, name="Brick")


def state(obj):
    bpy.ops.object.mode_set(mode="OBJECT")
    mesh = obj.data
    layers = internal("addon.attributes.artist_data").read_layers(mesh, ["Top"])
    slots = layers.pop("material_index").values.ravel()
    return {
        "history": mesh["spolia"]["history"],
        "positions": [tuple(vertex.co) for vertex in mesh.vertices],
        "faces": [tuple(face.vertices) for face in mesh.polygons],
        "layers": {
            name: each.values.tolist() for name, each in layers.items() if each.values.any()
        },
        "materials": [mesh.materials[slot].name for slot in slots],
        "look": (
            len(mesh.materials["Brick"].node_tree.links),
            *mesh.materials["Brick"].diffuse_color,
        ),
        "rendered": mesh.color_attributes.default_color_name,
        "location": tuple(obj.location),
        "parent": bpy.data.objects["Child"].parent_vertices[0],
    }


@contextmanager
def stopping(at, error=MemoryError):
    """Raise at the line of that number among those that the add-on runs to write a mesh."""
    rebuilding, lines = internal("addon.edit.rebuild"), []
    folder = str(Path(rebuilding.__file__).parents[1])

    def count(frame, event, _):
        if event == "line":
            lines.append(frame.f_code.co_name)
            if len(lines) - 1 == at:
                raise error
        return count

    def enter(frame, *_):
        # A context manager or a callback would not be left by an error at just any line.
        is_plain = not frame.f_code.co_flags & CO_GENERATOR and frame.f_code.co_filename.startswith(
            folder
        )
        if is_plain and frame.f_code.co_name not in ("write_patiently", "_write_pending"):
            while frame and frame.f_code.co_name not in ("_write_pending", "refresh"):
                frame = frame.f_back
            return count if frame and frame.f_code.co_name == "_write_pending" else None

    previous = sys.gettrace()
    sys.settrace(enter)
    try:
        yield lines
    finally:
        sys.settrace(previous)


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_a_rebuild_stopped_anywhere_ends_as_one_that_was_not(spolia, mode):
    def begin():
        empty_scene()
        obj = dressed(spolia)
        bpy.ops.object.mode_set(mode=mode)
        return obj

    obj = begin()
    with stopping(-1) as lines:
        change(spolia, obj)
    whole = state(obj)
    assert len(whole["faces"]) == 3 * 6 + 1 and whole["location"][0] == 500_000
    # The first and the last line of each function.
    places = {*map(lines.index, set(lines)), *{name: at for at, name in enumerate(lines)}.values()}
    assert len(places) > 50
    for at in sorted(places):
        obj = begin()
        with stopping(at), pytest.raises(MemoryError):
            change(spolia, obj)
        assert not internal("addon.edit.transaction").capture_hand_edits(obj.data), lines[at]
        assert state(obj) == whole, lines[at]


@pytest.fixture
def stopped(spolia, monkeypatch):
    """Three cubes in the history, and a mesh that has just been emptied."""
    obj = internal("addon.edit.objects").create_object(spolia.loads(LISTING), "Cubes")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(internal("addon.edit.mesh_writer"), "_write_topology", lambda *_: 1 / 0)
        with spolia.edit(obj) as model:
            model.set(2, count=3)
    assert not obj.data.polygons
    return obj


def assert_three_cubes(obj):
    assert measure(obj) == (18, 3, 5) and operations_of(obj) == ["box", "array", "material"]
    assert_mesh_is_history(obj)


def test_a_timer_finishes_it(stopped):
    assert "did not finish" in internal("addon.edit.panel_edits").find_notice(stopped.data)
    internal("addon.base.deferred_work").answer_all()
    assert_three_cubes(stopped)
    assert not internal("addon.edit.panel_edits").find_notice(stopped.data)


def test_it_is_finished_before_a_save(stopped, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "whole.blend"))
    assert_three_cubes(stopped)


def test_it_is_finished_when_its_file_is_opened(stopped, tmp_path):
    # Like an automatic save, this calls no handler.
    bpy.data.libraries.write(str(tmp_path / "half.blend"), {bpy.context.scene})
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "half.blend"))
    assert_three_cubes(bpy.data.objects["Cubes"])


def test_it_is_finished_when_an_undo_comes_back_to_it(stopped):
    bpy.ops.ed.undo_push(message="Half")
    stopped.location.x = 1
    bpy.ops.ed.undo_push(message="Moved")
    bpy.ops.ed.undo()
    assert_three_cubes(bpy.data.objects["Cubes"])


def test_apply_history_finishes_it(stopped):
    bpy.ops.spolia.apply_history()
    assert measure(stopped) == (18, 3, 5)


def test_a_hand_edit_of_the_half_written_mesh_is_neither_a_step_nor_erased(spolia, stopped):
    stopped.data.from_pydata([(0, 0, 0), (1, 0, 0), (0, 1, 0)], [], [(0, 1, 2)])
    with pytest.raises(spolia.SpoliaError, match="did not finish"), spolia.edit(stopped):
        pass
    assert len(stopped.data.polygons) == 1
    bpy.ops.spolia.rebuild(discard_hand_edits=True)
    assert_three_cubes(stopped)


def while_writes_are_forbidden(work):
    """Blender forbids writes in a poll, as it does while a panel is drawn."""

    class Probe(bpy.types.Operator):
        bl_idname, bl_label = "test.probe", "Probe"

        @classmethod
        def poll(cls, context):
            work()
            return True

    bpy.utils.register_class(Probe)
    try:
        assert bpy.ops.test.probe.poll()
    finally:
        bpy.utils.unregister_class(Probe)


def test_a_frame_that_blender_refuses_changes_nothing_and_is_built_later(spolia):
    obj = internal("addon.edit.objects").create_object(spolia.loads(LISTING), "Cubes")
    path = obj.data.spolia_view.data_path(2, "count")
    for frame, count in ((2, 3), (1, 2)):
        obj.data.spolia_steps["2"].array__count = count
        obj.data.keyframe_insert(path, frame=frame)
    while_writes_are_forbidden(lambda: bpy.context.scene.frame_set(2))
    assert measure(obj) == (12, 2, 3) and model_of(obj).step(2).parameters["count"] == 2
    assert "does not allow" in internal("addon.edit.panel_edits").find_notice(obj.data)
    internal("addon.base.deferred_work").answer_all()
    bpy.context.view_layer.update()
    assert_three_cubes(obj)


def test_the_thread_of_a_render_waits_until_it_may_write(spolia, monkeypatch):
    obj = dressed(spolia)
    with stopping(-1) as lines:
        change(spolia, obj)
    whole = state(obj)
    empty_scene()
    obj = dressed(spolia)
    monkeypatch.setattr(threading, "main_thread", object)
    with stopping(lines.index("cover"), AttributeError(REFUSAL)) as seen:
        change(spolia, obj)
    assert seen[-1] == "cover" and state(obj) == whole
