import bpy
import numpy as np
import pytest
import sidebar_text
from blender_fixtures import assert_mesh_is_history, internal, measure, model_of, select

ops = bpy.ops.spolia

HOUSE = """
height = 2
PERIOD "Early" start=50 BC end=99
PERIOD "Late" start=100 end=200
HYPOTHESIS "Tall" (height=5)
1-square(size=1) start="Early" certainty=extant
2-extrude(face_at(0.5, 0.5, 0), distance=height) start="Early" certainty=inferred
3-extrude(face_at(0.5, 0.5, 2), distance=1) period="Late" certainty=conjectural
"""


@pytest.fixture
def house(spolia):
    """A unit square, a storey of `height`, and a late storey of 1."""
    yield internal("addon.edit.objects").create_object(spolia.loads(HOUSE), "House")
    bpy.context.window_manager.spolia_color_by = "NONE"


class Layout(sidebar_text.Layout):
    def template_node_socket(self, color):
        assert len(color) == 4


def panels():
    """The text of the whole sidebar, with the closed panels."""
    usual = sidebar_text.drawn_sidebar()
    layout = Layout(usual.context)
    for panel in internal("addon.ui.study_panels").CLASSES:
        panel.draw(sidebar_text.SimpleNamespace(layout=layout), usual.context)
    return " ".join(filter(None, usual.shown + layout.shown))


def top(obj):
    return measure(obj)[2]


def field(obj, step):
    obj.data.spolia_view.row = step - 1
    return obj.data.spolia_steps[str(step)]


def attribute(obj, name):
    return sorted(item.value for item in obj.data.attributes[name].data)


def top_at(frame):
    bpy.context.scene.frame_set(frame)
    mesh = bpy.data.objects["House"].evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    return round(max((vertex.co.z for vertex in mesh.vertices), default=-1), 4)


def test_a_plain_model_has_closed_panels_and_no_attributes(box):
    assert all("DEFAULT_CLOSED" in p.bl_options for p in internal("addon.ui.study_panels").CLASSES)
    assert "spolia_step" not in box.data.attributes and "Showing" not in panels()


def test_variables_are_added_dragged_typed_and_removed(house):
    variables = house.data.spolia_study.variables
    variables["height"].value = 3.1
    assert top(house) == 4.1 and model_of(house).variables["height"] == 3.1
    ops.variable_add(variable="Unit", value="2")
    ops.variable_set(variable="height", value="unit * 3")
    assert top(house) == 7 and "height = 6" in panels()
    variables["height"].value = 1
    assert top(house) == 7 and "follows unit * 3" in panels()
    variables["unit"].text = "height"
    assert "cycle" in panels()
    variables["unit"].text = "wdth"
    assert "'wdth'" in panels()
    with pytest.raises(RuntimeError, match="in use"):
        ops.variable_remove(variable="unit")
    with pytest.raises(RuntimeError, match="already"):
        ops.variable_add(variable="unit")
    variables["height"].text = "4"
    ops.variable_remove(variable="unit")
    assert dict(model_of(house).variables) == {"height": 4} and top(house) == 5


def test_a_field_switches_to_an_expression_and_back(house):
    field(house, 3)
    ops.step_expression(parameter="distance", expression="height / 4")
    assert top(house) == 2.5 and "Distance = 0.5" in panels()
    ((study, slot),) = [f for f in sidebar_text.drawn_sidebar().fields if "expression" in f[1]]
    setattr(study, slot, "hieght")
    assert top(house) == 2.5 and "hieght" in panels()
    setattr(study, slot, "height * 2")
    ops.step_number(parameter="distance")
    study.variables["height"].value = 1
    assert top(house) == 5 and not model_of(house).step(3).expressions


def test_nothing_that_sets_a_number_drops_an_expression(house):
    field(house, 2).extrude__distance = 9
    assert field(house, 2).extrude__distance == 2 and "follows height" in panels()
    house.data.spolia_view.extrude__distance = 9
    house.data.spolia_view.extrude__ = "vector"
    with pytest.raises(RuntimeError, match="follows height"):
        ops.step_drag(value=9)
    field(house, 3).keyframe_insert("extrude__distance", frame=1)
    ops.step_expression(parameter="distance", expression="height")
    assert top_at(2) == 4 and "follows height" in panels()
    assert [model_of(house).step(k).expressions for k in (2, 3)] == [{"distance": "height"}] * 2


def test_points_keep_their_expressions(spolia):
    model = spolia.loads("w = 2\n1-outline(points=((0, 0), (w, 0), (w, 1), (0, 1)))")
    obj = internal("addon.edit.objects").create_object(model, "Plan")
    obj.data.spolia_view.outline__points = (-2, 0, 0)
    ops.step_point(action="ADD")
    obj.data.spolia_view.outline__points__row = 2
    obj.data.spolia_view.outline__points = (9, 0, 0)
    assert "follows (w, 0)" in panels()
    obj.data.spolia_study.variables["w"].value = 3
    assert model_of(obj).evaluate().area == pytest.approx(4)


def test_a_step_is_dated_and_periods_are_edited(house):
    study = house.data.spolia_study
    field(house, 3)
    study.start, study.certainty, study.source, study.note = "20 BC", "ANALOGY", "Plan 4", "<b>"
    assert model_of(house).step(3).annotation == (-20, "Late", "analogy", "Plan 4", "<b>")
    study.end = "30 BC"
    assert "before it starts" in panels() and (study.start, study.end) == ("20 BCE", "Late")
    ops.period_set(period="Late", title="Later", end="300 CE")
    assert model_of(house).periods["Later"] == (100, 300) and study.end == "Later"
    ops.period_set(title="Ruin", start="301")
    with pytest.raises(RuntimeError, match="already"):
        ops.period_set(title="ruin")
    ops.period_remove(period="Later")
    assert list(model_of(house).periods) == ["Early", "Ruin"] and study.end == "300 CE"


def test_the_year_leaves_steps_out_and_the_list_says_why(house):
    study = house.data.spolia_study
    study.use_year = True
    assert (study.year, top(house)) == (200, 3)
    study.year = 50
    assert top(house) == 2 and "not yet" in panels()
    study.year = 201
    assert top(house) == 2 and "gone" in panels()
    study.use_year = False
    assert top(house) == 3


def test_the_timeline_plays_years_and_variables_after_reopening(house, tmp_path):
    bpy.context.scene.frame_end = 251
    ops.key_years()
    height = house.data.spolia_study.variables["height"]
    for frame, value in ((1, 1), (100, 4)):
        height.value = value
        height.keyframe_insert("value", frame=frame)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    assert [top_at(frame) for frame in (1, 149, 152, 1)] == [1, 4, 5, 1]


def test_each_rendered_frame_has_its_year(house, tmp_path):
    scene = bpy.context.scene
    scene.frame_end = 2
    ops.key_years()
    bpy.ops.object.camera_add(location=(0.5, -5, 2), rotation=(np.pi / 2, 0, 0))
    scene.camera = bpy.context.object
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 4
    scene.render.engine, scene.render.film_transparent, scene.cycles.samples = "CYCLES", True, 1
    scene.cycles.use_denoising, scene.cycles.filter_width = False, 0.01
    scene.render.resolution_x = scene.render.resolution_y = 16
    scene.render.filepath = str(tmp_path / "#")
    bpy.ops.render.render(animation=True)
    pictures = [bpy.data.images.load(str(tmp_path / f"{frame}.png")) for frame in (1, 2)]
    assert [round(sum(each.pixels[:][3::4]) / 16) for each in pictures] == [2, 3]


def test_hypotheses_are_added_duplicated_renamed_and_removed(house):
    ops.hypothesis_show(hypothesis="Tall")
    assert top(house) == 6 and field(house, 2).extrude__distance == 5
    ops.hypothesis_add(duplicate=True)
    ops.hypothesis_rename(title="Taller", note="Why not")
    assert top(house) == 6 and "Why not" in panels()
    ops.hypothesis_add()
    assert list(model_of(house).hypotheses) == ["Tall", "Taller", "Hypothesis 1"]
    ops.hypothesis_remove()
    assert top(house) == 3 and model_of(house).hypothesis is None


def test_edits_go_to_the_hypothesis_alone_and_are_reverted(house):
    ops.hypothesis_add(title="Other")
    field(house, 3).extrude__distance = 2
    ops.step_drag(value=3)
    house.data.spolia_study.variables["height"].value = 4
    assert top(house) == 7 and "Revert to Shared" in panels()
    house.data.spolia_study.only_hypothesis = False
    field(house, 3).extrude__distance = 4  # It has its own already.
    assert top(house) == 8 and model_of(house).evaluate(hypothesis="").height == 3
    house.data.spolia_study.only_hypothesis = True
    ops.step_mute()
    assert top(house) == 4 and model_of(house).evaluate(hypothesis="").height == 3
    with pytest.raises(RuntimeError, match="mute it here"):
        ops.step_remove()
    ops.hypothesis_revert(step=3)
    ops.hypothesis_revert(variable="height")
    assert top(house) == 3 and field(house, 3).extrude__distance == 1


@pytest.mark.parametrize("only", [False, True])
@pytest.mark.parametrize("by_hand", [False, True])
def test_new_steps_are_shared_unless_the_hypothesis_alone_is_edited(house, only, by_hand):
    ops.hypothesis_show(hypothesis="Tall")
    house.data.spolia_study.only_hypothesis = only
    select("faces", (0.5, 0.5, 6))
    if by_hand:
        bpy.ops.transform.translate(value=(0, 0, 1))
        ops.rebuild()
    else:
        ops.extrude(distance=1)
    assert top(house) == 7
    ops.hypothesis_show(hypothesis="")
    assert top(house) == (3 if only else 4) and ("not here" in panels()) == only
    assert_mesh_is_history(house)


def test_compare_is_replaced_and_removed_and_spares_the_users_objects(house):
    for _ in range(2):
        ops.compare()
    (collection,) = bpy.data.collections
    copies = sorted((o for o in collection.objects if o.type == "MESH"), key=lambda o: o.location.x)
    assert [top(each) for each in copies] == [3, 6] and "spolia" not in copies[0].data
    assert 1 < copies[0].location.x < copies[1].location.x - 1
    assert {each.body for each in bpy.data.curves} == {"Shared history", "Tall"}
    assert "Volume 3 6 Area 14 26 Height 3 6 Variable height 2 5" in panels()
    house.data.spolia_study.variables["height"].value = 1
    assert "Out of date" in panels()
    collection.objects.link(bpy.data.objects.new("Mine", None))
    ops.compare_remove()
    assert sorted(bpy.context.scene.objects.keys()) == ["House", "Mine"]
    assert (len(bpy.data.meshes), len(bpy.data.curves), len(bpy.data.collections)) == (1, 0, 0)


def test_the_color_view_has_a_legend_and_leaves_the_mesh_alone(house):
    coloring, names = internal("addon.viewport.color_view_geometry"), house.data.attributes.keys()
    bpy.context.window_manager.spolia_color_by = "PERIOD"
    panels()
    internal("addon.base.deferred_work").answer_all()
    assert "Late (100 CE to 200 CE)" in panels()
    house.data.spolia_study.variables["height"].value = 4
    assert coloring.find_coloring(house.data).points[:, 2].max() == 5
    assert len(coloring.find_coloring(house.data).points) == 10 * 2 * 3
    assert house.data.attributes.keys() == names
    assert not internal("addon.edit.transaction").is_hand_edited(house.data)


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_face_attributes_follow_the_evidence_but_not_a_drag(spolia, house, mode, monkeypatch):
    evidence, written = internal("addon.mesh.evidence"), []
    write = evidence.write
    monkeypatch.setattr(evidence, "write", lambda *given: written.append(write(*given)))
    bpy.ops.object.mode_set(mode=mode)
    field(house, 3).extrude__distance = 2
    assert not written
    house.data.spolia_study.certainty = "ANALOGY"
    bpy.ops.object.mode_set(mode="OBJECT")
    assert attribute(house, "spolia_step") == [1] + [2] * 4 + [3] * 5
    assert attribute(house, "spolia_certainty") == [1] + [2] * 4 + [3] * 5
    assert attribute(house, "spolia_period") == [1] * 5 + [2] * 5
    assert house.data["Spolia Periods"] == "Early\nLate" and len(model_of(house).steps) == 3
    bpy.ops.object.mode_set(mode=mode)
    with spolia.edit(house) as model:
        model.annotate([1, 2, 3], period=None, certainty=None)
    assert "spolia_step" not in house.data.attributes


def test_the_dossier_is_exported(house, tmp_path):
    ops.export_dossier(filepath=str(tmp_path / "house"))
    assert "Tall" in (tmp_path / "house.html").read_text("utf-8")
