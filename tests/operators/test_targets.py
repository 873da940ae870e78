from types import SimpleNamespace
from xml.etree import ElementTree

import bpy
import pytest
from blender_fixtures import BLUE, blue_faces, internal, measure, model_of, select, selected

ops = bpy.ops.spolia
EAST, NORTH, TOP = (1, 0.5, 0.5), (0.5, 1, 0.5), (0.5, 0.5, 1)
HALVES = [(1, 0.25, 0.5), (1, 0.75, 0.5)]


@pytest.fixture
def painted(box):
    """Step 3, the active one, colors the east wall."""
    select("faces", EAST)
    ops.color(color=BLUE)
    return box


@pytest.fixture
def split(spolia, painted):
    """Step 4, before the extrusion, cuts that wall in two."""
    with spolia.edit(painted) as model:
        model.cursor = 1
        model.add("insert", model.edge_at((1, 0.5, 0)))
        model.cursor = None
    return painted


def status(obj, step):
    return model_of(obj).evaluate().steps[step].status


def test_strategies(split):
    ops.step_strategy(strategy="ORIGINAL")
    assert blue_faces(split) in (HALVES[:1], HALVES[1:])
    ops.step_strategy(strategy="EXACT")
    assert blue_faces(split) == [] and status(split, 3) == "failed"
    ops.step_strategy(strategy="ALL")
    assert blue_faces(split) == HALVES


@pytest.mark.parametrize("half", HALVES)
def test_choosing_starts_from_all_the_matches(split, half):
    bpy.ops.object.mode_set(mode="OBJECT")
    ops.step_strategy(strategy="CHOICE")
    assert selected("faces") == HALVES and blue_faces(split) == []
    select("faces", NORTH)
    with pytest.raises(RuntimeError, match="not among the matches"):
        ops.step_targets(action="CHOOSE")
    select("faces", half)
    ops.step_targets(action="CHOOSE")
    assert blue_faces(split) == [half] and model_of(split).cursor is None


def test_repick_add_and_take_on_the_finished_mesh(painted):
    for action, face, blue in (
        ("REPICK", NORTH, [NORTH]),
        ("ADD", TOP, [TOP, NORTH]),
        ("TAKE", NORTH, [TOP]),
    ):
        select("faces", face)
        ops.step_targets(action=action)
        assert blue_faces(painted) == blue


def test_later_steps_follow_a_repick(box):
    select("faces", EAST)
    ops.extrude(distance=1)
    ops.color(color=BLUE)
    ops.step_show_targets(step=3)
    assert selected("faces") == [EAST] and measure(box) == (6, 1, 1)
    select("faces", NORTH)
    ops.step_targets(action="REPICK")
    assert blue_faces(box) == [(0.5, 2, 0.5)]


def test_refusals_change_nothing(painted):
    select("faces", TOP)
    ops.extrude(distance=1)
    before = model_of(painted).dumps()
    select("faces", (1, 0.5, 1.5))
    with pytest.raises(RuntimeError, match="does not exist at this point"):
        ops.step_targets(step=3, action="REPICK")
    select("faces")
    with pytest.raises(RuntimeError, match="select one or more faces"):
        ops.step_targets(step=3, action="TAKE")
    bpy.ops.object.mode_set(mode="OBJECT")
    with pytest.raises(RuntimeError, match="In Edit Mode"):
        ops.step_targets(step=3, action="ADD")
    with pytest.raises(RuntimeError, match="has no target"):
        ops.step_show_targets(step=1)
    assert model_of(painted).dumps() == before


@pytest.mark.parametrize(
    ("operation", "kind", "points"),
    [
        ("insert", "edges", [(1, 0.5, 1)]),
        ("chamfer", "verts", [(1, 1, 1)]),
        ("insert_edge", "verts", [(0, 0, 1), (1, 1, 1)]),
    ],
)
def test_edges_and_vertices_are_shown_and_cancel_restores(box, operation, kind, points):
    select(kind, *points)
    getattr(ops, operation)()
    before = model_of(box).dumps()
    select("faces")
    ops.step_show_targets()
    assert selected(kind) == points
    ops.step_hide_targets()
    assert model_of(box).dumps() == before


def test_cancel_returns_to_the_marker_after_reopening(painted, tmp_path):
    ops.roll_back(step=3)
    ops.step_show_targets(step=3)
    ops.step_show_targets(step=2)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    ops.step_hide_targets()
    assert model_of(bpy.context.object).cursor == 3


def test_moving_the_marker_ends_the_selecting(painted):
    ops.step_show_targets()
    ops.roll_back(to="END")
    ops.roll_back(step=2)
    with pytest.raises(RuntimeError, match="being shown"):
        ops.step_hide_targets()


def test_missing_targets_are_dropped_and_a_lost_step_is_repicked(painted):
    ops.step_remove(step=2)
    ops.step_show_targets(step=3)
    assert selected("faces") == []
    select("faces", (0.5, 0.5, 0))
    ops.step_targets(action="ADD")
    assert status(painted, 3) == "partial"
    ops.step_targets(action="DROP_LOST")
    assert status(painted, 3) == "ok" and blue_faces(painted) == [(0.5, 0.5, 0)]


@pytest.mark.parametrize(("step", "lost"), [(2, ["3  Color"]), (3, None)])
def test_a_removal_asks_only_if_steps_would_be_lost(painted, step, lost):
    # Without a window Blender never calls `invoke`.
    operator = SimpleNamespace(
        require_step=lambda _: model_of(painted).step(step), execute=lambda _: {"FINISHED"}
    )
    manager = SimpleNamespace(invoke_props_dialog=lambda *_, **__: {"RUNNING_MODAL"})
    context = SimpleNamespace(object=painted, window_manager=manager)
    answer = internal("operators.steps").SPOLIA_OT_step_remove.invoke(operator, context, None)
    assert answer == {"RUNNING_MODAL" if lost else "FINISHED"}
    assert getattr(operator, "_lost", None) == lost


def test_saving_the_picture(split, tmp_path):
    ops.step_save_picture(filepath=str(tmp_path / "a.svg"))
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")
    ops.step_save_picture(filepath=str(tmp_path / "a.DOT"))
    assert "digraph" in (tmp_path / "a.DOT").read_text("utf-8")
    with pytest.raises(RuntimeError, match="must end in"):
        ops.step_save_picture(filepath=str(tmp_path / "a.png"))
    with pytest.raises(RuntimeError, match="absent"):
        ops.step_save_picture(filepath=str(tmp_path / "absent" / "a.svg"))
    assert len(list(tmp_path.iterdir())) == 2
