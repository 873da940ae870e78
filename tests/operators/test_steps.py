import bpy
import pytest
from blender_fixtures import BLUE, blue_faces, measure, model_of, select

ops = bpy.ops.spolia


def order(obj):
    return [step.id for step in model_of(obj).steps]


def test_mute_acts_on_the_active_step_and_toggles(box):
    ops.step_mute()
    assert measure(box) == (1, 0, 0)
    ops.step_mute()
    assert measure(box) == (6, 1, 1)


def test_move_up_and_down(box):
    ops.color(color=BLUE)
    select("faces", (1, 0.5, 0.5))
    ops.triangulate()
    ops.step_move(direction="UP")
    assert order(box) == [1, 2, 4, 3]
    ops.step_move(direction="DOWN")
    assert order(box) == [1, 2, 3, 4]
    assert measure(box) == (9, 1, 1) and blue_faces(box) == [(0.5, 0.5, 1)]
    with pytest.raises(RuntimeError, match="already last"):
        ops.step_move(direction="DOWN")
    with pytest.raises(RuntimeError, match="already first"):
        ops.step_move(step=1, direction="UP")


def test_removing_a_step_reports_what_is_lost(box, capfd):
    select("faces", (1, 0.5, 0.5))
    ops.color(color=BLUE)
    ops.step_remove(step=2)
    assert order(box) == [1, 3] and blue_faces(box) == []
    assert "Step 3 (color) lost" in "".join(capfd.readouterr())


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_rolling_back_to_nothing_and_forward(box, mode):
    ops.color(color=BLUE)
    bpy.ops.object.mode_set(mode=mode)
    ops.roll_back(to="START")
    assert measure(box) == (0, 0, 0)
    bpy.ops.object.editmode_toggle()
    ops.roll_back(to="END")
    assert measure(box) == (6, 1, 1) and blue_faces(box) == [(0.5, 0.5, 1)]


def test_removing_every_step(box):
    ops.step_remove()
    ops.step_remove()
    assert measure(box) == (0, 0, 0)
    with pytest.raises(RuntimeError, match="no steps"):
        ops.step_remove()


def test_an_unknown_step_is_refused(box):
    with pytest.raises(RuntimeError, match="77"):
        ops.step_mute(step=77)
