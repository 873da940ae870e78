from types import SimpleNamespace

import bpy
import pytest
from blender_fixtures import BLUE, forget_file, internal, measure, model_of, select
from sidebar_text import ICONS, Layout, sidebar


def test_an_empty_panel_offers_a_start(spolia):
    assert "Square" in sidebar() and "Start from Mesh" in sidebar()
    assert "Temple Chapel Site Eight Steps Import..." in sidebar()


def test_rows_show_statuses_without_a_replay(spolia, box, monkeypatch):
    select("faces", (1, 0.5, 0.5))
    bpy.ops.spolia.color(color=BLUE)
    bpy.ops.spolia.step_mute(step=2)
    forget_file()
    monkeypatch.setattr(spolia.Model, "evaluate", None)
    assert "2 Extrude muted 3 Color paused" in sidebar()


def test_every_status_has_an_icon(spolia):
    assert set(internal("addon.ui.step_list").ICONS.values()) <= set(ICONS)


def test_fields_edit_the_active_step(spolia, box):
    view = box.data.spolia_view
    with spolia.edit(box) as model:
        model.set(2, vector=(1 / 3, 0, 1))
    assert (view.row, view.extrude__) == (1, "vector")
    view.extrude__vector[2] = 0.3
    assert model_of(box).step(2).parameters["vector"] == (1 / 3, 0, 0.3)
    view.extrude__ = "distance"
    view.extrude__distance = 2
    assert "Distance" in sidebar() and "Vector" not in sidebar()
    view.row = 0
    view.square__size = 3
    assert measure(box) == (6, 18, 2)


def test_a_field_does_not_overwrite_hand_edits(box):
    bpy.ops.mesh.poke()
    box.data.spolia_view.extrude__vector = (0, 0, 2)
    assert measure(box) == (9, 2, 2)


def test_a_step_made_by_hand_has_no_fields_and_no_targets_to_change(box):
    bpy.ops.mesh.poke()
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.spolia.rebuild()
    box.data.spolia_view.row = 2
    assert sidebar().endswith("Made by hand. It can be muted, moved or removed.")
    with pytest.raises(RuntimeError, match="edit by hand"):
        bpy.ops.spolia.step_show_targets()


def test_a_damaged_history_is_named(box):
    box.data["spolia"]["history"] = "{"
    assert "history of 'Square'" in sidebar()


def test_a_lost_step_names_its_cause_in_whole(box):
    select("faces", (1, 0.5, 0.5))
    bpy.ops.spolia.color(color=BLUE)
    bpy.ops.spolia.step_remove(step=2)
    cause = model_of(box).evaluate().steps[3].message
    assert "step 2" in cause and f"Lost: {cause}" in sidebar()


def test_a_refused_move_stays_in_the_panel(box):
    with pytest.raises(RuntimeError, match="before step 1"):
        bpy.ops.spolia.step_move(direction="UP")
    assert "cannot move before step 1 (square)" in sidebar()


def test_the_story_is_told_outside_drawing_and_follows_edits(spolia, box, monkeypatch):
    deferring = internal("addon.base.deferred_work")

    def drawn_without_replay():
        with monkeypatch.context() as patch:
            patch.setattr(internal("kernel.history.replay").Replay, "sync", None)
            return sidebar()

    select("faces", (1, 0.5, 0.5))
    bpy.ops.spolia.color(color=BLUE)
    assert "Tracing" in drawn_without_replay() and bpy.app.timers.is_registered(
        deferring.answer_all
    )
    deferring.answer_all()
    assert "side face made by step 2 from an edge of step 1" in drawn_without_replay()
    with spolia.edit(box) as model:
        model.cursor = 1
        model.add("insert", model.edge_at((1, 0.5, 0)))
        model.cursor = None
    drawn_without_replay()
    deferring.answer_all()
    assert "step 4 cut that edge, so there are 2 matches" in drawn_without_replay()


def test_every_operator_stands_in_the_menu_of_its_group(spolia, box):
    assert "[Create] [Grow] [Cut] [Build] [Place] [Refine]" in sidebar()
    for operation in internal("kernel.operations").OPERATIONS.values():
        layout = Layout(bpy.context)
        menu = getattr(bpy.types, f"SPOLIA_MT_group_{operation.group.lower()}")
        menu.draw(SimpleNamespace(layout=layout), bpy.context)
        assert (operation.title in layout.shown) == (operation.name in dir(bpy.ops.spolia))


def test_points_are_listed_and_their_ids_are_not(spolia):
    bpy.ops.spolia.revolve(profile=[{"name": "", "co": (2, z, 0)} for z in (0, 0.5)])
    assert "Profile: 1: 2 0 2: 2 0.5 Radius Height" in sidebar() and "Ids" not in sidebar()


def test_a_material_is_searched_for(box):
    bpy.ops.spolia.material(name="Stone")
    assert "Name among Materials" in sidebar()


def test_the_targets_panel_follows_the_step(box):
    assert "Act On: All Matches" in sidebar() and "Cancel" not in sidebar()
    bpy.ops.spolia.step_show_targets()
    assert "just before step 2" in sidebar() and "Cancel" in sidebar()
    box.data.spolia_view.row = 0
    assert "Re-pick" not in sidebar()
