from types import SimpleNamespace

import bpy
import pytest
from blender_fixtures import BLUE, internal, measure, model_of, select

ICONS = bpy.types.UILayout.bl_rna.functions["label"].parameters["icon"].enum_items.keys()


class Layout:
    """Stands in for a layout, which needs a window. It checks names and records what is shown."""

    def __init__(self, context):
        self.context, self.shown = context, []

    def row(self, **_):
        return self

    column = box = grid_flow = row

    def label(self, text="", icon="NONE", **_):
        assert icon in ICONS
        self.shown.append(text)

    def operator(self, name, text=None, icon="NONE", **_):
        group, operator = name.split(".")
        label = getattr(getattr(bpy.ops, group), operator).get_rna_type().name
        self.label(label if text is None else text, icon)
        return SimpleNamespace()

    def operator_menu_enum(self, name, _property, text):
        self.operator(name, text)

    def prop(self, owner, name, text=None, **_):
        title = owner.bl_rna.properties[name].name
        self.label(title if text is None else text)

    def prop_search(self, owner, name, data, collection, **_):
        self.prop(owner, name)
        self.label(f"among {data.bl_rna.properties[collection].name}")

    def separator(self):
        pass

    def menu(self, name, icon="NONE"):
        menu = getattr(bpy.types, name)
        self.label(f"[{menu.bl_label}]", icon)

    def template_list(self, name, _id, owner, items, view, active, **_):
        for index, row in enumerate(getattr(owner, items)):
            draw = getattr(bpy.types, name).draw_item
            draw(None, self.context, self, owner, row, 0, view, active, index)


def sidebar():
    """All the text in the sidebar."""
    names = ("object", "mode", "preferences", "window_manager", "scene")
    context = SimpleNamespace(**{name: getattr(bpy.context, name) for name in names})
    context.region = SimpleNamespace(width=280)
    layout, drawn = Layout(context), {None}
    for panel in internal("addon.panels").CLASSES[2:]:
        if getattr(panel, "bl_parent_id", None) not in drawn:
            continue
        if not hasattr(panel, "poll") or panel.poll(context):
            drawn.add(panel.__name__)
            panel.draw(SimpleNamespace(layout=layout), context)
    return " ".join(filter(None, layout.shown))


def test_an_empty_panel_offers_a_start(spolia):
    assert "Square" in sidebar() and "Start from Mesh" in sidebar()


def test_rows_show_statuses_without_a_replay(spolia, box, monkeypatch):
    select("faces", (1, 0.5, 0.5))
    bpy.ops.spolia.color(color=BLUE)
    bpy.ops.spolia.step_mute(step=2)
    internal("addon.storage").forget_all()
    monkeypatch.setattr(spolia.Model, "evaluate", None)
    assert "2  Extrude muted 3  Color paused" in sidebar()


def test_every_status_has_an_icon(spolia):
    assert set(internal("addon.panels")._ICONS.values()) <= set(ICONS)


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
    assert measure(box) == (9, 1, 1)
    assert "Discard Hand Edits" in sidebar()


def test_hand_edits_show_on_leaving_edit_mode(box):
    bpy.ops.mesh.poke()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert "Discard Hand Edits" in sidebar()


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
    stories = internal("addon.stories")

    def drawn_without_replay():
        with monkeypatch.context() as patch:
            patch.setattr(internal("kernel.history.replay").Replay, "sync", None)
            return sidebar()

    select("faces", (1, 0.5, 0.5))
    bpy.ops.spolia.color(color=BLUE)
    assert "Tracing" in drawn_without_replay() and bpy.app.timers.is_registered(stories.tell)
    stories.tell()
    assert "side face made by step 2 from an edge of step 1" in drawn_without_replay()
    with spolia.edit(box) as model:
        model.cursor = 1
        model.add("insert", model.edge_at((1, 0.5, 0)))
        model.cursor = None
    drawn_without_replay()
    stories.tell()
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
