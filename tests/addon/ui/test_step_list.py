"""Renaming, searching, finding and highlighting steps."""

import bpy
import numpy as np
import pytest
from blender_fixtures import BLUE, internal, model_of, rounded, select
from sidebar_text import sidebar


def found(obj, words):
    rows = internal("addon.ui.step_list").search(obj.data, words)
    return [step.id for step, is_found in zip(model_of(obj).steps, rows, strict=True) if is_found]


def marks(obj):
    internal("addon.viewport.highlight").find_highlight(obj.data)
    internal("addon.base.deferred_work").answer_all()
    return internal("addon.viewport.highlight").find_highlight(obj.data)


def area(triangles):
    a, b, c = triangles.reshape(-1, 3, 3).swapaxes(0, 1)
    return pytest.approx(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2)


def test_a_step_is_renamed_and_an_empty_name_gives_the_old_one(box):
    view = box.data.spolia_view
    view.label = " Nave, été "
    assert model_of(box).step(2).label == "Nave, été" and "2 Nave, été" in sidebar()
    view.label = ""
    assert (model_of(box).step(2).label, view.label) == ("", "Extrude")


def test_steps_are_searched_by_name_operation_number_and_status(box):
    box.data.spolia_view.label = "North Wall"
    bpy.ops.spolia.color(color=BLUE)
    bpy.ops.spolia.step_mute(step=3)
    box.data.spolia_view.row = 0
    assert found(box, "wall NORTH") == found(box, "extr") == found(box, "2") == [1, 2]
    assert (found(box, "muted"), found(box, "south wall")) == ([1, 3], [1])


def test_the_marker_says_where_new_steps_go(box):
    bpy.ops.spolia.roll_back(step=1)
    assert "New steps go after step 1" in sidebar()


def test_find_step_goes_to_the_maker_of_a_face(box):
    bpy.ops.spolia.extrude(vector=(0, 0, 1))
    for centre, row in (((1, 0.5, 0.5), 1), ((1, 0.5, 1.5), 2), ((0.5, 0.5, 0), 0)):
        select("faces", centre)
        bpy.ops.spolia.find_step()
        assert box.data.spolia_view.row == row
    select("faces")
    assert not bpy.ops.spolia.find_step.poll()


def test_find_step_finds_a_face_just_made_by_hand(box):
    bpy.ops.mesh.extrude_region_move(TRANSFORM_OT_translate={"value": (0, 0, 1)})
    select("faces", (1, 0.5, 1.5))
    bpy.ops.spolia.find_step()
    assert box.data.spolia_view.row == 2


def test_the_highlight_is_on_the_target_and_follows_an_edit(spolia, box):
    select("faces", (1, 0.5, 0.5))
    bpy.ops.spolia.color(color=BLUE)
    assert area(marks(box).triangles) == 1 and set(marks(box).triangles[:, 0]) == {1}
    with spolia.edit(box) as model:
        model.set(2, vector=(0, 0, 3))
    assert area(marks(box).triangles) == 3
    box.data.spolia_view.row = 1
    assert area(marks(box).triangles) == 4 * 3 + 1
    bpy.ops.spolia.roll_back(step=1)
    box.data.spolia_view.row = 2
    assert not any(map(len, marks(box)))


def test_an_edge_is_highlighted_in_its_pieces(box):
    select("edges", (1, 0.5, 1))
    bpy.ops.spolia.insert()
    assert rounded(marks(box).edges) == [(1, 0, 1), (1, 0.5, 1), (1, 0.5, 1), (1, 1, 1)]


def test_a_concave_face_is_filled_exactly(spolia):
    model = spolia.Model()
    model.add("outline", points=[(2, 0), (2, 1), (1, 1), (1, 2), (0, 2), (0, 0)])
    assert (
        area(internal("addon.viewport.highlight_geometry").build_highlight(model, 1).triangles) == 3
    )


def test_drawing_never_replays_and_the_highlight_keeps_the_replay(box, monkeypatch):
    box.data.spolia_view.row = 0
    replay = internal("kernel.history.replay").Replay
    with monkeypatch.context() as patch:
        patch.setattr(replay, "sync", None)
        internal("addon.viewport.highlight").find_highlight(box.data)
    monkeypatch.setattr(replay, "_apply", None)
    assert area(marks(box).triangles) == 1


def test_a_thousand_steps_are_drawn_with_the_work_of_twenty(spolia, monkeypatch):
    def calls_to_draw(count):
        text = "\n".join(f"{step}-square(size={step})" for step in range(1, count + 1))
        model = internal("kernel.model").loads(text)
        internal("addon.edit.objects").create_object(model, "Long")
        sidebar()
        calls, steps = [], spolia.Model.steps
        with monkeypatch.context() as patch:
            patch.setattr(
                spolia.Model, "steps", property(lambda m: calls.append(1) or steps.fget(m))
            )
            patch.setattr(internal("kernel.history.replay").Replay, "sync", None)
            patch.setattr(internal("kernel.model"), "read_model", None)
            assert f"{count}  Square" in sidebar()
        return len(calls)

    assert calls_to_draw(1000) == calls_to_draw(20)
